namespace Fwi;

/// <summary>
/// The short way to an <see cref="ISimulation"/>. Write the modelling, its derivative J and the transpose of J.
/// Gradients and Gauss-Newton products follow from those three.
/// </summary>
/// <remarks>
/// Every rank of a cluster does all of the work. To spread it, or to keep wavefields between the steps, implement the
/// interface.
/// </remarks>
/// <param name="engine">The engine whose data these are.</param>
public abstract class Simulation(Engine engine) : ISimulation
{
    private readonly SeismicData _layout = engine.NewData();

    /// <inheritdoc/>
    public virtual IReadOnlyCollection<string> Warnings => [];

    /// <inheritdoc/>
    public abstract void Simulate(
        EarthModel model,
        double[] data,
        IProgress<double>? progress,
        CancellationToken cancellation
    );

    /// <inheritdoc/>
    public abstract void Scatter(
        EarthModel model,
        double[] perturbation,
        double[] data,
        CancellationToken cancellation
    );

    /// <inheritdoc/>
    public abstract void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation);

    /// <inheritdoc/>
    /// <remarks>The pseudo-Hessian is the same in every cell, so the illumination is not compensated.</remarks>
    public virtual void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(response);
        double[] modelled = Modelled(model, cancellation),
            source = new double[modelled.Length];
        foreach (var (shots, part) in OwnPanels())
            response.AdjointSource(shots, modelled.AsSpan(part), source.AsSpan(part));
        engine.Cluster.Sum(source);
        Migrate(model, source, gradient, cancellation);
        pseudoHessian.Fill(1);
    }

    /// <inheritdoc/>
    public virtual void ApplyHessian(
        EarthModel model,
        IDataResponse response,
        HessianKind kind,
        double[] direction,
        Span<double> result,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(response);
        if (kind != HessianKind.GaussNewton)
            throw new ArgumentException("This engine has Gauss-Newton products, but not those of the full Hessian.");
        double[] modelled = Modelled(model, cancellation),
            change = new double[modelled.Length],
            source = new double[modelled.Length];
        Scatter(model, direction, change, cancellation);
        foreach (var (shots, part) in OwnPanels())
            response.AdjointSourceChange(shots, modelled.AsSpan(part), change.AsSpan(part), kind, source.AsSpan(part));
        engine.Cluster.Sum(source);
        Migrate(model, source, result, cancellation);
    }

    /// <summary>Frees what it holds.</summary>
    public virtual void Dispose() => GC.SuppressFinalize(this);

    private double[] Modelled(EarthModel model, CancellationToken cancellation)
    {
        double[] data = new double[_layout.Values.Length];
        Simulate(model, data, null, cancellation);
        return data;
    }

    // The ranks' misfits are summed, so each panel is compared on only one of them.
    private IEnumerable<(ShotRange Shots, Range Part)> OwnPanels()
    {
        var (first, end) = engine.Cluster.ShareOf(_layout.Panels);
        int shots = _layout.Survey.Shots.Length;
        for (int panel = first; panel < end; panel++)
            yield return (new ShotRange(panel, 0, shots), _layout.Offset(panel, 0).._layout.Offset(panel, shots));
    }
}
