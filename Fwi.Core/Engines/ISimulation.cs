namespace Fwi;

/// <summary>
/// A running engine, for a fixed list of unknown parameters. It owns the factors and wavefields, reuses their memory,
/// and keeps what it can while the model is unchanged. Model vectors are laid out as by
/// <see cref="EarthModel.ToVector"/>. One call runs at a time.
/// </summary>
public interface ISimulation : IDisposable
{
    /// <summary>What the user should know about the calls so far, each once.</summary>
    IReadOnlyCollection<string> Warnings { get; }

    /// <summary>Overwrites <paramref name="data"/> with the modelled data.</summary>
    void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation);

    /// <summary>data = J perturbation.</summary>
    void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation);

    /// <summary>image = J^T data.</summary>
    void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation);

    /// <summary>Makes an image for each group of traces, and the pseudo-Hessian. Group -1 is left out.</summary>
    void MigrateGroups(
        EarthModel model,
        SeismicData data,
        int[] groups,
        double[][] images,
        double[] pseudoHessian,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        foreach (var (group, image) in images.Index())
        {
            Gradient(model, new TraceGroup(data, groups, group), image, group == 0 ? pseudoHessian : [], cancellation);
            progress?.Report((group + 1.0) / images.Length);
        }
    }

    /// <summary>gradient = J^T (adjoint source), and the diagonal pseudo-Hessian unless its span is empty.</summary>
    void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    );

    /// <summary>result = H direction.</summary>
    void ApplyHessian(
        EarthModel model,
        IDataResponse response,
        HessianKind kind,
        double[] direction,
        Span<double> result,
        CancellationToken cancellation
    );
}
