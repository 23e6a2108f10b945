using System.Collections.Immutable;
using System.Numerics;
using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>
/// The visco-acoustic engine in the frequency domain. In isotropic media it solves -omega^2 p / (rho v^2) - div(grad p
/// / rho) = w delta(x - xs), with v = vp (1 - i / (2 Q)), on the mixed-grid stencil. In VTI and TTI media it solves the
/// time engine's system, and given a <see cref="CellPhysics"/> it solves that. One factorisation at each frequency
/// serves every shot and the adjoint.
/// </summary>
/// <remarks>
/// In a uniform medium a unit source gives (i / 4) rho H0(k r) in 2D, and rho exp(i k r) / (4 pi r) in 3D. Q causes no
/// dispersion, unless there is a <see cref="ReferenceFrequency"/>.
/// </remarks>
public sealed partial class FrequencyEngine : Engine, ISpectralEngine, ITimedEngine, IWavefieldEngine
{
    private const string StencilFact = "the stencil";

    // The source spectrum as the user gave it, and that of the wavelet once it has been asked for.
    private IReadOnlyList<Complex>? _givenSpectrum,
        _waveletSpectrum;

    // The settings that a copy may change.
    private StencilWeights? _stencil;
    private Spreading? _spreading;
    private IDirectSolver _solver = new MultifrontalSolver();
    private double _damping;
    private double? _nodesPerWavelength;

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
    public ImmutableArray<double> Frequencies { get; private set; }

    /// <summary>The Laplace constant in 1/s: the data are those of traces multiplied by exp(-damping t).</summary>
    public double Damping
    {
        get => _damping;
        init => _damping = CheckedDamping(value);
    }

    /// <summary>The source's time function. Without one its spectrum is 1.</summary>
    public Wavelet? Wavelet { get; init; }

    /// <summary>The source spectrum w at each frequency: the wavelet's unless it is set. Null means ones.</summary>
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
        init => field = Sign.Positive(value, "The reference frequency must be positive");
    }

    /// <summary>
    /// In 2D, whether the sources are lines or points. A unit point source gives rho exp(i k r) / (4 pi r), as in 3D,
    /// for four times the work and the memory. If it is not set they are lines, and the automatic plan may choose.
    /// </summary>
    public Spreading? Spreading
    {
        get => _spreading;
        init => _spreading = CheckedSpreading(value);
    }

    /// <summary>The direct solver.</summary>
    public IDirectSolver Solver
    {
        get => _solver;
        init => _solver = value;
    }

    /// <summary>
    /// If set, each frequency is solved on the coarsest of a few grids that has this many nodes in its shortest
    /// wavelength, in the model averaged onto that grid. That is faster and less accurate; the derivatives stay exact.
    /// A stage chooses its grids in its starting model. Give no weight to traces within two coarse cells of their
    /// source.
    /// </summary>
    public double? NodesPerWavelength
    {
        get => _nodesPerWavelength;
        init => _nodesPerWavelength = CheckedNodes(value);
    }

    /// <summary>Whether sources and receivers may change places, where that is faster.</summary>
    internal bool MaySwap { get; init; } = true;

    /// <summary>Whether they have, so that this survey's receivers are the real sources.</summary>
    internal bool IsSwapped { get; private set; }

    /// <summary>
    /// Whether it solves low frequencies on coarser grids. Elastic waves have a mesh for each anyway.
    /// </summary>
    internal bool Coarsens => NodesPerWavelength is not null && Physics != Physics.Elastic;

    /// <summary>The problems that are solved at each frequency.</summary>
    internal int Terms => Spreading == Fwi.Spreading.Point && Grid.Rank == 2 ? CrosslineQuadrature.Count : 1;

    internal IFrequencyBackEnd BackEnd =>
        Device == Device.Cpu
            ? new HostBackEnd(Solver)
            : (Device as IFrequencyDevice)?.BackEndFor(Solver)
                ?? throw new ArgumentException($"The frequency engine cannot run on {Device}.");

    /// <inheritdoc/>
    public override double RoundingMisfit =>
        Math.Max(BackEnd.IsSingle ? 1e-8 : base.RoundingMisfit, Math.Pow(10 * BackEnd.Compression, 2));

    /// <inheritdoc/>
    public double HighestFrequency => Frequencies.Max();

    /// <inheritdoc/>
    public override IReadOnlyList<Parameter> Differentiable => Physics.Parameters;

    /// <inheritdoc/>
    public override IReadOnlyList<Stage> DefaultStages => base.DefaultStages;

    /// <inheritdoc/>
    /// <remarks>In 3D the work grows as the sixth power of the grid's side, so the layers are thinner.</remarks>
    protected override int DefaultPmlCells => Grid.Rank == 3 ? 8 : base.DefaultPmlCells;

    /// <inheritdoc/>
    protected override bool ModelsRelief => true;

    internal WorkShare Work => new(Cluster, Frequencies.Length, Survey.Shots.Length);

    /// <summary>Returns a copy for some of its frequencies.</summary>
    public FrequencyEngine SelectFrequencies(IEnumerable<double> frequencies) =>
        At([.. frequencies.Select(f => Frequencies[FrequencyData.IndexOf(Frequencies, f)])], Damping);

    /// <summary>Returns a copy with line sources or with point sources.</summary>
    public FrequencyEngine WithSpreading(Spreading spreading) =>
        Copy(copy => copy._spreading = CheckedSpreading(spreading));

    /// <summary>Returns a copy that coarsens its grids to this many <see cref="NodesPerWavelength"/>.</summary>
    public FrequencyEngine WithNodesPerWavelength(double nodes) =>
        Copy(copy => copy._nodesPerWavelength = CheckedNodes(nodes));

    /// <inheritdoc/>
    public override FrequencyEngine SelectShots(IEnumerable<int> shots) => (FrequencyEngine)base.SelectShots(shots);

    /// <inheritdoc/>
    public override FrequencyData Simulate(
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => (FrequencyData)base.Simulate(model, progress, cancellation);

    /// <summary>Factorises the matrix at a frequency in Hz. Its derivative is by the parameters given, or vp.</summary>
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
    public override IEnumerable<Fact> Facts() =>
        [
            .. base.Facts(),
            .. SeaFloorFacts,
            new(
                "the engine's frequencies",
                string.Join(", ", Frequencies.Select(frequency => Invariant($"{frequency}")))
            ),
            new("the factors", BackEnd.IsSingle ? "float32" : "float64"),
            Fact.Of("the compression", $"{BackEnd.Compression}"),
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
        string? words = recorded.FirstOrDefault(fact => fact.Name == StencilFact)?.Words;
        return Copy(copy =>
            copy._stencil = Enum.TryParse(words, out StencilWeights named) ? named : StencilWeights.Fixed
        );
    }

    /// <inheritdoc/>
    public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) =>
        GridLevel.Of(this, model, parameters) is [_, ..] levels
            ? new CoarsenedSimulation(this, levels, model, parameters)
            : StartOnOwnGrid(model, parameters);

    internal ISimulation StartOnOwnGrid(EarthModel model, IReadOnlyList<Parameter> parameters) =>
        MaySwap && ReciprocalSimulation.Pays(this)
            ? new ReciprocalSimulation(this, model, parameters)
            : BackEnd.Start(this, model, parameters);

    /// <summary>How it discretises its waves, for a model and any change of some parameters.</summary>
    internal IScheme SchemeFor(EarthModel? model, params IReadOnlyList<Parameter> parameters) =>
        Physics == Physics.Elastic
            ? new ElementScheme(this, model, parameters)
            : new StencilScheme(this, model, parameters);

    /// <summary>This engine for a survey in which its sources and receivers have changed places.</summary>
    internal FrequencyEngine Swapped(Survey survey) =>
        ((FrequencyEngine)WithSurvey(survey)).Copy(copy => copy.IsSwapped = true);

    /// <summary>The grid of the unknowns, for a model and any change of some parameters.</summary>
    internal PaddedGrid PaddedGrid(EarthModel? model, params IReadOnlyList<Parameter> parameters) =>
        new(this, Stencil, CellsFor(model, parameters).Unknowns);

    /// <summary>Its physics as the matrix of a cell. Acoustic waves take the simplest that holds the model.</summary>
    internal CellPhysics CellsFor(EarthModel? model, IReadOnlyList<Parameter> parameters) =>
        Physics == Physics.Acoustic ? AcousticPhysics.For(model, parameters)
        : Terms > 1 ? throw new ArgumentException("Only acoustic and elastic waves have point sources in 2D.")
        : Physics as CellPhysics
            ?? throw new ArgumentException($"The frequency engine needs {Physics.Name} waves as a CellPhysics.");

    /// <summary>This engine on another grid, at the frequencies with some indices.</summary>
    internal FrequencyEngine On(Grid grid, int[] frequencies, long memory) =>
        ((FrequencyEngine)WithGrid(grid).With(Settings with { MemoryBudget = memory })).At(
            [.. frequencies.Select(f => Frequencies[f])],
            Damping
        );

    /// <summary>Returns a copy with uncompressed factors in float64.</summary>
    /// <exception cref="ArgumentException">Those would not fit the memory budget.</exception>
    public override Engine ForChecks(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        FrequencyEngine exact =
            BackEnd.IsSingle || BackEnd.Compression > 0 ? Copy(copy => copy._solver = new MultifrontalSolver()) : this;
        exact.EstimateBytes(model, parameters);
        return exact;
    }

    /// <inheritdoc/>
    public override Engine ForStage(Stage stage) =>
        _givenSpectrum is not null
        && stage.Fit is { Damping: double damping, SourceEstimation: SourceEstimation.None }
        && damping != Damping
            ? throw new ArgumentException(
                "The source spectrum holds only for the engine's own damping. Give a wavelet, or estimate the source."
            )
            : base.ForStage(stage);

    internal Complex Omega(int frequency) => new(2 * Math.PI * Frequencies[frequency], Damping);

    internal Attenuation Attenuation(int frequency) => Frequency.Attenuation.At(Omega(frequency), ReferenceFrequency);

    private FrequencyEngine AtFrequency(EarthModel model, double frequency)
    {
        FrequencyEngine one = _givenSpectrum is null ? At([frequency], Damping) : SelectFrequencies([frequency]);
        one.Validate(model);
        return one;
    }

    // Other frequencies than its own are modelled only with an estimated source, so any given spectrum serves for them.
    private FrequencyEngine At(IReadOnlyList<double> frequencies, double damping) =>
        Copy(copy =>
        {
            (copy.Frequencies, copy._damping, copy._waveletSpectrum) = (
                FrequencyData.Checked(frequencies),
                CheckedDamping(damping),
                null
            );
            if (_givenSpectrum is { } given)
                copy._givenSpectrum =
                [
                    .. frequencies.Select(f => FrequencyData.Find(Frequencies, f) is int own and >= 0 ? given[own] : 1),
                ];
        });

    private FrequencyEngine Copy(Action<FrequencyEngine> change)
    {
        var copy = (FrequencyEngine)MemberwiseClone();
        change(copy);
        return copy;
    }

    private static double CheckedDamping(double damping) =>
        Sign.NotNegative(damping, "The damping must be zero or more");

    private static double? CheckedNodes(double? nodes) =>
        Setting.Checked(
            nodes,
            nodes is null or (>= 4 and < double.PositiveInfinity),
            "A coarser grid must keep at least 4 nodes a wavelength"
        );

    private Spreading? CheckedSpreading(Spreading? spreading) =>
        spreading == Fwi.Spreading.Line && Grid.Rank == 3
            ? throw new ArgumentException("In 3D every source is a point. Leave out the spreading.")
            : spreading;
}
