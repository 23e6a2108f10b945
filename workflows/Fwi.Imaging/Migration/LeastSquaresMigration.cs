using System.Numerics.Tensors;

namespace Fwi.Imaging;

/// <summary>A least-squares image.</summary>
/// <param name="Change">The change of the parameter, in its own unit, that scatters the data.</param>
/// <param name="Residuals">
/// The residual's norm as a fraction of the scattered data's, at the start and after each iteration.
/// </param>
public sealed record LeastSquaresImage(Field Change, IReadOnlyList<double> Residuals);

/// <summary>
/// Finds the perturbation dm of a smooth model whose single scattering explains the data. It minimises
/// |W (J dm - (d - F(m)))|^2, where J is the Born operator and W the fit's weights. The first iteration is a migration.
/// Later ones remove the wavelet, the survey's footprint and the loss of amplitude with depth.
/// </summary>
/// <remarks>
/// The model's travel times must be right. Multiples are imaged as if they were reflectors. Each iteration costs about
/// 1.5 gradients.
/// </remarks>
/// <param name="Engine">Any engine.</param>
/// <param name="Data">The data that were recorded with its survey.</param>
public sealed record LeastSquaresMigration(Engine Engine, SeismicData Data)
{
    /// <summary>
    /// The band, mutes and weights, and whether the source is first estimated. The misfit is always least squares.
    /// </summary>
    public DataFit Fit { get; init; } = new();

    /// <summary>The number of conjugate-gradient iterations. Stopping early damps the noise.</summary>
    public int Iterations
    {
        get;
        init =>
            field =
                value > 0 ? value : throw new ArgumentException($"There must be at least one iteration, not {value}.");
    } = 10;

    /// <summary>The parameter that scatters: vp by default.</summary>
    public Parameter Parameter { get; init; }

    /// <summary>A mask that is nonzero where the image must stay zero, such as in the water.</summary>
    public Field? Frozen { get; init; }

    /// <summary>The illumination weighting, which speeds up convergence.</summary>
    public Illumination Illumination { get; init; } = new();

    /// <summary>Returns the least-squares image, migrated in the given smooth model.</summary>
    public LeastSquaresImage Image(
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Engine engine = Engine.ForStage(new Stage { Fit = Fit });
        engine.Validate(model);
        Data.RequireFinite();
        var (data, fit) = engine.Observe(Data, Fit);

        // The inner products of the iterations need the whole data on every rank.
        data = data.Collect();
        bool estimates = fit.SourceEstimation != SourceEstimation.None;
        if (estimates && engine is ITraceEngine traces)
            engine = traces.WithEstimatedSource(model, data, fit, cancellation).Engine;
        SeismicData background = engine.Model(model, null, cancellation);
        ILinearOperator sources =
            estimates && data is FrequencyData spectra
                ? InPlace(data, new SourceFactors(spectra, background, fit).Multiply)
                : Operators.Identity(data.Values.Length);
        var weighting = new DataWeighting(data, fit);
        ILinearOperator weights = InPlace(data, (values, adjoint) =>
        {
            if (adjoint)
                weighting.ApplyAdjoint(values, 0);
            else
                weighting.Apply(values, 0);
        });

        double[] scattered = sources.Times(background.Values);
        TensorPrimitives.Subtract(data.Values, scattered, scattered);
        ILinearOperator scaling = Scaling(engine, data, model, cancellation);
        using Jacobian born = engine.Jacobian(model, Parameter);
        born.Cancellation = cancellation;
        var found = LeastSquares.Solve(
            weights * sources * born * scaling,
            weights.Times(scattered),
            Iterations,
            progress,
            cancellation
        );
        return new LeastSquaresImage(Field.Own(model.Grid, scaling.Times(found.Solution.Span)), found.Residuals);
    }

    private static LinearOperator InPlace(SeismicData layout, Action<Span<double>, bool> change)
    {
        int size = layout.Values.Length;
        return new LinearOperator(
            size,
            size,
            (input, output) => Apply(input, output, false),
            (input, output) => Apply(input, output, true)
        );

        void Apply(ReadOnlySpan<double> input, Span<double> output, bool adjoint)
        {
            input.CopyTo(output);
            change(output, adjoint);
        }
    }

    // The unknowns are dm * sqrt(illumination), so that deep cells converge as fast as shallow ones.
    private ILinearOperator Scaling(Engine engine, SeismicData data, EarthModel model, CancellationToken cancellation)
    {
        Frozen?.RequireGrid(model.Grid, "The frozen mask");
        bool[] frozen =
        [
            .. Enumerable.Range(0, model.Grid.Size).Select(cell => Frozen is not null && Frozen.Values[cell] != 0),
        ];
        if (!frozen.Contains(false))
            throw new ArgumentException("Every cell is frozen. The mask must be zero where the image is wanted.");
        double[] lit = new double[model.Grid.Size];
        using ISimulation simulation = engine.Start(model, engine.CheckedParameters(model, [Parameter]));
        simulation.Gradient(
            model,
            new TraceGroup(data, new int[data.Survey.TraceCount], 0),
            new double[lit.Length],
            lit,
            cancellation
        );
        return Operators.Diagonal(Illumination.RootWeights(lit, frozen, model.Grid));
    }
}
