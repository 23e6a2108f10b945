using System.Collections.Immutable;
using System.Numerics;
using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>
/// The visco-acoustic engine in the frequency domain. In isotropic rock it solves -omega^2 p / (rho v^2) - div(grad p /
/// rho) = w delta(x - xs), with v = vp (1 - i / (2 Q)), on the mixed-grid stencil. In VTI and TTI rock it solves the
/// time engine's system. One factorisation at each frequency serves every shot and the adjoint.
/// </summary>
/// <remarks>
/// In a uniform medium a unit source gives (i / 4) rho H0(k r) in 2D, and rho exp(i k r) / (4 pi r) in 3D. Q causes no
/// dispersion, unless there is a <see cref="ReferenceFrequency"/>.
/// </remarks>
public sealed partial class FrequencyEngine : Engine, ISpectralEngine, ITimedEngine, IWavefieldEngine
{
    private const string StencilFact = "the stencil";

    // The source spectrum as the user gave it, and that of the wavelet once it has been asked for.
    private readonly IReadOnlyList<Complex>? _givenSpectrum;
    private IReadOnlyList<Complex>? _waveletSpectrum;
    private StencilWeights? _stencil;

    /// <summary>Creates an engine for some frequencies, in Hz.</summary>
    public FrequencyEngine(Grid grid, Survey survey, IEnumerable<double> frequencies)
        : base(grid, survey)
    {
        if (grid.Rank < 2 || grid.Z.Count < 2)
            throw new ArgumentException(
                $"The frequency engine needs a 2D or 3D grid with at least two rows, not one of {grid}."
            );
        Frequencies = FrequencyData.Checked(frequencies);
        _ = DataLength;
    }

    /// <summary>The frequencies, in Hz.</summary>
    public ImmutableArray<double> Frequencies { get; }

    /// <summary>The Laplace constant in 1/s: the data are those of traces multiplied by exp(-damping t).</summary>
    public double Damping
    {
        get;
        init => field = Sign.NotNegative(value, "The damping must be zero or more");
    }

    /// <summary>The source's time function. Without one its spectrum is 1.</summary>
    public Wavelet? Wavelet { get; init; }

    /// <summary>
    /// The source's spectrum w at each frequency: the wavelet's, unless it is set. Null stands for ones.
    /// </summary>
    public IReadOnlyList<Complex>? SourceSpectrum
    {
        get =>
            _givenSpectrum
            ?? (
                Wavelet is null ? null : _waveletSpectrum ??= [.. Frequencies.Select(f => Wavelet.Spectrum(f, Damping))]
            );
        init =>
            _givenSpectrum =
                value is null || (value.Count == Frequencies.Length && value.All(Complex.IsFinite))
                    ? value?.ToImmutableArray()
                    : throw new ArgumentException(
                        $"The source spectrum needs one finite value for each of the {Frequencies.Length} frequencies."
                    );
    }

    /// <summary>
    /// The stencil's weights. If they are not set they are adaptive, which is far more accurate at long offsets, but an
    /// inversion resumes with those that wrote its checkpoint.
    /// </summary>
    public StencilWeights? Stencil
    {
        get => _stencil;
        init => _stencil = value;
    }

    /// <summary>
    /// If set, Q follows the causal law of <see cref="ConstantQ"/>, as in the time engine, and vp is the velocity at
    /// this frequency in Hz.
    /// </summary>
    public double? ReferenceFrequency
    {
        get;
        init => field = value is double hertz ? Sign.Positive(hertz, "The reference frequency must be positive") : null;
    }

    /// <summary>
    /// In 2D, whether the sources are lines or points. A unit point source gives rho exp(i k r) / (4 pi r), as in 3D,
    /// for four times the work and the memory. If it is not set they are lines, and the automatic plan may choose.
    /// </summary>
    public Spreading? Spreading
    {
        get;
        init =>
            field =
                value == Fwi.Spreading.Line && Grid.Rank == 3
                    ? throw new ArgumentException("In 3D every source is a point. Leave out the spreading.")
                    : value;
    }

    /// <summary>The direct solver.</summary>
    public IDirectSolver Solver { get; init; } = new MultifrontalSolver();

    /// <summary>
    /// If set, each frequency is solved on the coarsest of a few grids that has this many nodes in its shortest
    /// wavelength, in the model averaged onto that grid. That is faster and less accurate; the derivatives stay exact.
    /// A stage chooses its grids in its starting model. Give no weight to traces within two coarse cells of their
    /// source.
    /// </summary>
    public double? NodesPerWavelength
    {
        get;
        init =>
            field = value is null or (>= 4 and < double.PositiveInfinity)
                ? value
                : throw new ArgumentException(
                    Invariant($"A coarser grid must keep at least 4 nodes a wavelength, not {value}.")
                );
    }

    /// <summary>Whether sources and receivers may change places, where that is faster.</summary>
    internal bool MaySwap { get; init; } = true;

    /// <summary>The problems that are solved at each frequency.</summary>
    internal int Terms => Spreading == Fwi.Spreading.Point && Grid.Rank == 2 ? CrosslineQuadrature.Count : 1;

    private double Compression => (Solver as MultifrontalSolver)?.Compression ?? 0;

    internal bool HasSingleFactors => Solver is MultifrontalSolver { DoublePrecision: false };

    /// <inheritdoc/>
    public override double RoundingMisfit =>
        Math.Max(HasSingleFactors ? 1e-8 : base.RoundingMisfit, Math.Pow(10 * Compression, 2));

    /// <inheritdoc/>
    public double HighestFrequency => Frequencies.Max();

    /// <inheritdoc/>
    public override IReadOnlyList<Parameter> Differentiable =>
        [Parameter.Vp, Parameter.Density, Parameter.Q, Parameter.Epsilon, Parameter.Delta, Parameter.Tilt];

    /// <inheritdoc/>
    public override IReadOnlyList<Stage> DefaultStages => base.DefaultStages;

    /// <inheritdoc/>
    /// <remarks>In 3D the work grows as the sixth power of the grid's side, so the layers are thinner.</remarks>
    protected override int DefaultPmlCells => Grid.Rank == 3 ? 8 : base.DefaultPmlCells;

    /// <inheritdoc/>
    /// <remarks>That is in an isotropic medium in 2D.</remarks>
    protected override bool ModelsRelief => Grid.Rank == 2;

    internal WorkShare Work => new(Cluster, Frequencies.Length, Survey.Shots.Length);

    /// <summary>This engine at some of its frequencies.</summary>
    public FrequencyEngine SelectFrequencies(IEnumerable<double> frequencies) =>
        Copy(frequencies: [.. frequencies.Select(f => Frequencies[FrequencyData.IndexOf(Frequencies, f)])]);

    /// <summary>This engine with line sources or with point sources.</summary>
    public FrequencyEngine WithSpreading(Spreading spreading) => Copy(spreading: spreading);

    /// <summary>This engine with coarser grids that keep so many <see cref="NodesPerWavelength"/>.</summary>
    public FrequencyEngine WithNodesPerWavelength(double nodes) => Copy(nodes: nodes);

    /// <inheritdoc/>
    public override FrequencyEngine SelectShots(IEnumerable<int> shots) => (FrequencyEngine)base.SelectShots(shots);

    /// <inheritdoc/>
    public override FrequencyData Simulate(
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Validate(model);
        return (FrequencyData)Model(model, progress, cancellation);
    }

    /// <summary>
    /// The factorised matrix at one frequency in Hz, with its derivative by some parameters; by vp if none is named.
    /// </summary>
    /// <remarks>
    /// It is on the engine's own grid, and on this rank alone. A source spectrum that was given as values must hold the
    /// frequency.
    /// </remarks>
    public HelmholtzSystem Factorize(EarthModel model, double frequency, params IReadOnlyList<Parameter> parameters) =>
        Terms > 1
            ? throw new InvalidOperationException("A point source in 2D has no single matrix. Use line sources.")
            : new(
                AtFrequency(model, frequency),
                model,
                CheckedParameters(model, parameters),
                CrosslineTerm.Line,
                default
            );

    /// <inheritdoc/>
    public void Watch(
        EarthModel model,
        int shot,
        IEnumerable<double> at,
        Action<Snapshot> observer,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(observer);
        Shot fired = Survey.SelectShots([shot]).Shots[0];
        foreach (double frequency in at.Order())
        {
            FrequencyEngine one = AtFrequency(model, frequency);
            CrosslineTerm[] terms = Terms > 1 ? CrosslineQuadrature.For(one, model)[0].Terms : [CrosslineTerm.Line];
            observer(terms.Select(term => HelmholtzSystem.Watch(one, model, fired, term, cancellation)).Aggregate(Sum));
        }

        static Snapshot Sum(Snapshot a, Snapshot b)
        {
            Field? imaginary = b.Imaginary is { } other ? a.Imaginary?.Combine(other, (x, y) => x + y) : null;
            return new(a.At, a.Real.Combine(b.Real, (x, y) => x + y), imaginary);
        }
    }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Validate(EarthModel model)
    {
        foreach (FrequencyEngine level in Levels(model, []))
            level.Plan(model, [], Workload.Modelling);
        IReadOnlyList<string> warnings = CheckSampling(model, HighestFrequency);
        if (model.Q?.Min is double q && Frequencies.Select((_, f) => Attenuation(f).Loss.Real).Min() < -q / 2)
        {
            throw new ArgumentException(
                Invariant($"A Q of {q:G4} is too low for the causal law at {Frequencies.Min():G4} Hz, where it would ")
                    + "take over half of the modulus. Raise Q, or lower the reference frequency."
            );
        }

        return warnings;
    }

    /// <inheritdoc/>
    public override IEnumerable<Fact> Facts() =>
        [
            .. base.Facts(),
            new(
                "the engine's frequencies",
                string.Join(", ", Frequencies.Select(frequency => Invariant($"{frequency}")))
            ),
            new("the factors", HasSingleFactors ? "float32" : "float64"),
            Fact.Of("the compression", $"{Compression}"),
            Fact.Of(StencilFact, $"{Stencil ?? StencilWeights.Adaptive}"),
            Fact.Of("the reference frequency", $"[{ReferenceFrequency}]"),
            Fact.Of("the nodes a wavelength", $"[{NodesPerWavelength}]"),
            Fact.Of("the damping", $"{Damping}"),
            new("the spreading", Terms > 1 ? "that of points in 2D" : "the grid's own"),
            Fact.OfValues(
                "the source spectrum",
                [.. (SourceSpectrum ?? []).SelectMany(value => (double[])[value.Real, value.Imaginary])]
            ),
        ];

    /// <inheritdoc/>
    /// <remarks>A checkpoint that names no stencil was written with the fixed weights.</remarks>
    public override Engine Resuming(IReadOnlyList<Fact> recorded)
    {
        if (_stencil is not null)
            return this;
        FrequencyEngine copy = Copy();
        string? words = recorded.FirstOrDefault(fact => fact.Name == StencilFact)?.Words;
        copy._stencil = Enum.TryParse(words, out StencilWeights named) ? named : StencilWeights.Fixed;
        return copy;
    }

    /// <inheritdoc/>
    public override IEnumerable<string> WarningsOf(DataFit fit, EarthModel model)
    {
        if (FalseWave.Warning(this, model) is { } falseWave)
            yield return falseWave;
        double near = 2 * GridLevel.Of(this, model).Select(level => level.Engine.Grid.X.Spacing).DefaultIfEmpty().Max();

        // The advice is rounded up to three digits, so that following it ends the warning.
        double digit = Math.Pow(10, Math.Floor(Math.Log10(near)) - 2),
            advised = Math.Ceiling(near / digit) * digit;
        if (
            near > 0
            && Survey.Distances().Where((distance, trace) => distance < near && fit.TraceWeights?[trace] != 0).Any()
        )
            yield return "Coarser grids are wrong near a source, which can ruin the model. "
                + Invariant($"Give no weight to offsets under {advised:G6} m, or in wells to such distances.");
    }

    /// <inheritdoc/>
    public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) =>
        GridLevel.Of(this, model, parameters) is [_, ..] levels
            ? new CoarsenedSimulation(this, levels, model, parameters)
            : StartOnOwnGrid(model, parameters);

    internal ISimulation StartOnOwnGrid(EarthModel model, IReadOnlyList<Parameter> parameters) =>
        MaySwap && ReciprocalSimulation.Pays(Survey)
            ? new ReciprocalSimulation(this, model, parameters)
            : new FrequencySimulation(this, model, parameters);

    /// <summary>The grid of the unknowns, of which isotropic rock needs one a node unless it may change.</summary>
    internal PaddedGrid PaddedGrid(EarthModel? model, params IReadOnlyList<Parameter> parameters)
    {
        bool isAnisotropic = model?.IsAnisotropic == true || parameters.Any(p => p.IsThomsen() || p == Parameter.Tilt),
            isTilted = parameters.Contains(Parameter.Tilt) || model?.Tilt?.Values.ContainsAnyExcept(0.0) == true;
        if (Surface is not null && (isAnisotropic || Grid.Rank == 3))
            throw new ArgumentException("A surface with relief needs isotropic rock in 2D.");
        return isAnisotropic && isTilted && Grid.Rank == 3
            ? throw new ArgumentException("In 3D the axis of the anisotropy is vertical. Leave out the tilt.")
            : new(this, isAnisotropic);
    }

    /// <summary>This engine on another grid, at the frequencies with some indices.</summary>
    internal FrequencyEngine On(Grid grid, int[] frequencies, long memory) =>
        Copy(grid, frequencies: [.. frequencies.Select(f => Frequencies[f])], memory: memory);

    /// <summary>This engine for its survey with the sources and receivers swapped.</summary>
    internal FrequencyEngine Swapped(Survey survey) => Copy(survey: survey, kinds: (ReceiverKind, SourceKind));

    /// <summary>This engine with uncompressed factors in float64.</summary>
    /// <exception cref="ArgumentException">Those would not fit the memory budget.</exception>
    public override Engine ForChecks(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        FrequencyEngine exact = HasSingleFactors || Compression > 0 ? Copy(solver: new MultifrontalSolver()) : this;
        exact.EstimateBytes(model, parameters);
        return exact;
    }

    /// <inheritdoc/>
    public override Engine ForStage(Stage stage)
    {
        FrequencyEngine chosen = stage.Frequencies is null ? this : SelectFrequencies(stage.Frequencies);
        if (stage.Fit is not { Damping: double damping } fit || damping == Damping)
            return chosen;
        return _givenSpectrum is null || fit.SourceEstimation != SourceEstimation.None
            ? chosen.Copy(damping: damping)
            : throw new ArgumentException(
                "The source spectrum holds only for the engine's own damping. Give a wavelet, or estimate the source."
            );
    }

    internal Complex Omega(int frequency) => new(2 * Math.PI * Frequencies[frequency], Damping);

    internal Attenuation Attenuation(int frequency) => Frequency.Attenuation.At(Omega(frequency), ReferenceFrequency);

    private FrequencyEngine AtFrequency(EarthModel model, double frequency)
    {
        FrequencyEngine one = _givenSpectrum is null ? Copy(frequencies: [frequency]) : SelectFrequencies([frequency]);
        one.Validate(model);
        return one;
    }

    // Other frequencies than its own are modelled only with an estimated source, so any value serves for them.
    private Complex[]? GivenSpectrumAt(IEnumerable<double> frequencies) =>
        _givenSpectrum is { } given
            ? [.. frequencies.Select(f => FrequencyData.Find(Frequencies, f) is int own and >= 0 ? given[own] : 1)]
            : null;

    // This engine, but for the settings that are given.
    private FrequencyEngine Copy(
        Grid? grid = null,
        Survey? survey = null,
        IReadOnlyList<double>? frequencies = null,
        long? memory = null,
        (PointKind Source, PointKind Receiver)? kinds = null,
        IDirectSolver? solver = null,
        double? damping = null,
        Spreading? spreading = null,
        double? nodes = null
    ) =>
        new(grid ?? Grid, survey ?? Survey, frequencies ?? Frequencies)
        {
            Cluster = Cluster,
            Threads = Threads,
            MemoryBudget = memory ?? MemoryBudget,
            FreeSurface = FreeSurface,
            Surface = Surface,
            PmlCells = PmlCells,
            Damping = damping ?? Damping,
            SourceKind = kinds?.Source ?? SourceKind,
            ReceiverKind = kinds?.Receiver ?? ReceiverKind,
            Wavelet = Wavelet,
            SourceSpectrum = GivenSpectrumAt(frequencies ?? Frequencies),
            Solver = solver ?? Solver,
            NodesPerWavelength = nodes ?? NodesPerWavelength,
            MaySwap = MaySwap,
            Stencil = Stencil,
            Spreading = spreading ?? Spreading,
            ReferenceFrequency = ReferenceFrequency,
        };
}
