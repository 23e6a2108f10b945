using System.Collections.Immutable;
using System.Numerics;
using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>
/// The 2D visco-acoustic engine in the frequency domain. It solves -omega^2 p / (rho v^2) - div(grad p / rho) = w delta(x - xs),
/// with v = vp (1 - i / (2 Q)), on the mixed-grid 9-point stencil. One factorisation at each frequency serves every shot
/// and the adjoint.
/// </summary>
/// <remarks>
/// In a uniform medium a unit source gives (i / 4) rho H0(omega r / v). The phase velocity is good to about 0.3 % down to
/// four nodes a wavelength, so the phase error grows with distance on a coarse grid. Q causes no dispersion.
/// </remarks>
public sealed class FrequencyEngine : Engine
{
    /// <summary>Creates an engine for some frequencies, in Hz.</summary>
    public FrequencyEngine(Grid grid, Survey survey, IEnumerable<double> frequencies)
        : base(grid, survey)
    {
        if (grid.Rank != 2 || grid.Z.Count < 2)
            throw new ArgumentException($"The frequency engine needs a 2D grid with at least two rows, not one of {grid}. The time engine takes 3D.");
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

    /// <summary>The source's spectrum w at each frequency, or null for ones.</summary>
    public IReadOnlyList<Complex>? SourceSpectrum
    {
        get;
        init => field = value is null || (value.Count == Frequencies.Length && value.All(Complex.IsFinite))
            ? value?.ToImmutableArray()
            : throw new ArgumentException($"The source spectrum needs one finite value for each of the {Frequencies.Length} frequencies.");
    }

    /// <summary>The direct solver.</summary>
    public IDirectSolver Solver { get; init; } = new MultifrontalSolver();

    internal override int DataLength => SeismicData.LengthOf(Survey, Frequencies.Length, 2);

    internal override double HighestFrequency => Frequencies.Max();

    internal override IReadOnlyList<Parameter> Differentiable => [Parameter.Vp, Parameter.Density, Parameter.Q];

    internal override IReadOnlyList<Stage> DefaultStages => [.. Frequencies.Order().Select(f => new Stage { Frequencies = [f] })];

    internal PaddedGrid PaddedGrid => new(Grid, PmlCells, FreeSurface);

    /// <summary>This engine at some of its frequencies.</summary>
    public FrequencyEngine Select(IEnumerable<double> frequencies)
    {
        int[] indices = [.. frequencies.Select(frequency => FrequencyData.IndexOf(Frequencies, frequency))];
        return new FrequencyEngine(Grid, Survey, indices.Select(f => Frequencies[f]))
        {
            Threads = Threads,
            MemoryBudget = MemoryBudget,
            FreeSurface = FreeSurface,
            PmlCells = PmlCells,
            Damping = Damping,
            SourceKind = SourceKind,
            ReceiverKind = ReceiverKind,
            SourceSpectrum = SourceSpectrum is null ? null : [.. indices.Select(f => SourceSpectrum[f])],
            Solver = Solver,
        };
    }

    /// <inheritdoc/>
    public override FrequencyData Simulate(EarthModel model, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        Validate(model);
        return (FrequencyData)Model(model, progress, cancellation);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Validate(EarthModel model)
    {
        MemoryPlan.For(this, Workload.Modelling);
        List<string> warnings = CheckSampling(model);
        return model.IsAnisotropic
            ? throw new ArgumentException("The frequency engine is isotropic, and the model has an epsilon or a delta. Use the time engine, or leave them out.")
            : warnings;
    }

    /// <inheritdoc/>
    public override long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) => MemoryPlan.For(this, Workload.Gradient).Bytes;

    internal override IEnumerable<Fact> Facts() =>
    [
        .. base.Facts(),
        new("the engine's frequencies", string.Join(", ", Frequencies.Select(frequency => Invariant($"{frequency}")))),
        Fact.Of("the damping", $"{Damping}"),
        Fact.OfValues("the source spectrum", [.. (SourceSpectrum ?? []).SelectMany(value => (double[])[value.Real, value.Imaginary])]),
    ];

    internal override SeismicData NewData() => new FrequencyData(Survey, Frequencies);

    internal override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) => new FrequencySimulation(this, parameters);

    internal override Engine ForStage(Stage stage) => stage.Frequencies is null ? this : Select(stage.Frequencies);

    internal override SeismicData Match(SeismicData observed)
    {
        ArgumentNullException.ThrowIfNull(observed);
        if (observed is not FrequencyData spectra)
            throw new ArgumentException("The frequency engine needs data in the frequency domain.");
        Survey.RequireSameTraces(spectra.Survey);
        return spectra.Frequencies.SequenceEqual(Frequencies) ? spectra : spectra.Select(Frequencies);
    }

    internal Complex Omega(int frequency) => new(2 * Math.PI * Frequencies[frequency], Damping);
}
