using System.Numerics;
using System.Runtime.InteropServices;

namespace Fwi;

/// <summary>
/// The misfit of an engine's data as a function of model parameters, with its exact gradient and Hessians. Its points
/// are laid out as by <see cref="EarthModel.ToVector"/>.
/// </summary>
/// <remarks>It holds the engine's factors and wavefields between calls. Dispose of it to free them at once.</remarks>
public sealed class WaveformObjective : ISecondOrderObjective, IDisposable
{
    private readonly Parameter[] _parameters;
    private readonly Cluster _cluster;
    private readonly ISimulation _simulation;
    private readonly Lock _turn = new();
    private readonly EarthModel _background;
    private readonly Func<DataFit, DataComparison> _compare;
    private EarthModel _model;

    /// <summary>Creates the objective.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="observed">The data to fit, which may hold more frequencies than the engine.</param>
    /// <param name="background">
    /// Supplies the parameters that are not unknown. Wavelets are estimated, and amplitudes balanced, in it.
    /// </param>
    /// <param name="parameters">The unknown parameters; vp by default.</param>
    /// <param name="fit">How data are compared; plain least squares by default.</param>
    public WaveformObjective(
        Engine engine,
        SeismicData observed,
        EarthModel background,
        IReadOnlyList<Parameter>? parameters = null,
        DataFit? fit = null
    )
        : this(
            Validated(engine, background, fit ??= new DataFit()),
            observed,
            background,
            parameters ?? [],
            fit,
            CancellationToken.None
        ) { }

    internal WaveformObjective(
        Engine engine,
        SeismicData observed,
        EarthModel background,
        IReadOnlyList<Parameter> parameters,
        DataFit fit,
        CancellationToken cancellation,
        StagePlan? plan = null
    )
    {
        _parameters = engine.CheckedParameters(background, parameters);
        (_model, _background, Size) = (background, background, _parameters.Length * engine.Grid.Size);
        (observed, fit) = StreamedTraces.Observe(engine, observed, fit);
        observed.RequireFinite();
        (engine, _cluster) = (engine.Holding(observed), engine.Cluster);
        if (fit.SourceEstimation != SourceEstimation.None && engine is ITraceEngine traces)
            (engine, EstimatedWavelets) = traces.WithEstimatedSource(background, observed, fit, cancellation);
        else if (fit.SourceEstimation != SourceEstimation.None && observed.PanelFrequencies.Count == 0)
            throw new ArgumentException("This engine has no source to estimate.");
        _compare = Bind;
        Comparison = Bind(fit);
        _simulation = engine.Start(background, _parameters);

        DataComparison Bind(DataFit how)
        {
            var comparison = new DataComparison(observed, how);
            if (how.BalanceAmplitudes)
                comparison.Balance(Modelled());
            comparison.Calibrate(Modelled);
            return comparison;
        }

        SeismicData Modelled() =>
            plan?.Model(engine, background, cancellation) ?? engine.Model(background, null, cancellation);
    }

    /// <inheritdoc/>
    public int Size { get; }

    /// <summary>For spectra: the last evaluation's source factors, shot by shot within each frequency.</summary>
    public IReadOnlyList<Complex> EstimatedSources { get; private set; } = [];

    /// <summary>
    /// For traces: the wavelet that was estimated in the background model, or one for each shot; empty if the source
    /// was known.
    /// </summary>
    public IReadOnlyList<SampledWavelet> EstimatedWavelets { get; } = [];

    internal DataComparison Comparison { get; }

    internal ISimulation Simulation => _simulation;

    /// <inheritdoc/>
    public double Evaluate(
        ReadOnlySpan<double> point,
        Span<double> gradient,
        CancellationToken cancellation = default
    ) => Evaluate(point, gradient, [], cancellation);

    /// <summary>Shin's pseudo-Hessian: for each unknown, the energy of the virtual sources that it scatters.</summary>
    public double[] PseudoHessian(ReadOnlySpan<double> point, CancellationToken cancellation = default)
    {
        double[] diagonal = new double[Size];
        Evaluate(point, new double[Size], diagonal, cancellation);
        return diagonal;
    }

    /// <inheritdoc/>
    /// <remarks>While this objective lives, its products reuse the factors if the memory budget allows.</remarks>
    public ILinearOperator Hessian(
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation = default
    )
    {
        EarthModel model = ModelAt(point);
        return LinearOperator.Symmetric(Size, (direction, result) =>
        {
            lock (_turn)
                _simulation.ApplyHessian(model, Comparison, kind, direction.ToArray(), result, cancellation);
        });
    }

    /// <summary>Frees the factors and wavefields.</summary>
    public void Dispose() => _simulation.Dispose();

    internal double Evaluate(
        ReadOnlySpan<double> point,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        Lengths.Require(gradient, Size, "The gradient");
        lock (_turn)
        {
            Comparison.Forget();
            _simulation.Gradient(ModelAt(point), Comparison, gradient, pseudoHessian, cancellation);
            Complex[] sources = [.. Comparison.Sources];
            _cluster.Sum(MemoryMarshal.Cast<Complex, double>(sources.AsSpan()));
            EstimatedSources = sources;
            return _cluster.Sum(Comparison.Misfit);
        }
    }

    /// <summary>Another fit, bound to the same data.</summary>
    internal DataComparison Compare(DataFit fit) => _compare(fit);

    /// <summary>Signs, at the last evaluation, that the data are not what the engine takes them for.</summary>
    internal IEnumerable<string> DataWarnings() => Comparison.Warnings(_cluster);

    /// <summary>Returns the same object for the same point, so the simulation knows its factors are valid.</summary>
    internal EarthModel ModelAt(ReadOnlySpan<double> point)
    {
        Lengths.Require(point, Size, "The point");
        EarthModel last = _model;
        for (int p = 0, size = last.Grid.Size; p < _parameters.Length; p++)
        {
            if (!point.Slice(p * size, size).SequenceEqual(last[_parameters[p]].Values))
                return _model = _background.WithVector(point, _parameters);
        }

        return last;
    }

    private static Engine Validated(Engine engine, EarthModel model, DataFit fit)
    {
        ArgumentNullException.ThrowIfNull(engine);
        engine = engine.ForStage(new Stage { Fit = fit });
        engine.Validate(model);
        return engine;
    }
}
