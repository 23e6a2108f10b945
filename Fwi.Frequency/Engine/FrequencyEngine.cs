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
    private const double SafeSampling = 4;
    private const double LeastSampling = 3;
    private const int LeastPml = 8;

    /// <summary>Creates an engine for some frequencies, in Hz.</summary>
    public FrequencyEngine(Grid grid, Survey survey, IEnumerable<double> frequencies)
        : base(grid, survey)
    {
        if (grid.Rank != 2 || grid.Z.Count < 2)
            throw new ArgumentException($"The frequency engine needs a 2D grid with at least two rows, not one of {grid}.");
        Frequencies = FrequencyData.Checked(frequencies);
        DataLength = SeismicData.LengthOf(survey, Frequencies.Length, 2);
    }

    /// <summary>The frequencies, in Hz.</summary>
    public ImmutableArray<double> Frequencies { get; }

    /// <summary>Whether the grid's first row is a surface of zero pressure. Otherwise the top absorbs, like the other sides.</summary>
    public bool FreeSurface { get; init; }

    /// <summary>The thickness of the absorbing layers, in cells.</summary>
    public int PmlCells
    {
        get;
        init => field = value is >= LeastPml and <= 1000
            ? value
            : throw new ArgumentException($"The absorbing layer must be {LeastPml} to 1000 cells thick, not {value}.");
    } = 16;

    /// <summary>The Laplace constant in 1/s: the data are those of traces multiplied by exp(-damping t).</summary>
    public double Damping
    {
        get;
        init => field = Sign.NotNegative(value, "The damping must be zero or more");
    }

    /// <summary>How the sources radiate.</summary>
    public PointKind SourceKind { get; init; }

    /// <summary>What the receivers sense.</summary>
    public PointKind ReceiverKind { get; init; }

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

    internal override int DataLength { get; }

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
        using ISimulation simulation = Start([]);
        var data = new FrequencyData(Survey, Frequencies);
        simulation.Simulate(model, data.Storage, progress, cancellation);
        return data;
    }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Validate(EarthModel model)
    {
        CheckedParameters(model, []);
        MemoryPlan.For(this, Workload.Modelling);
        if (FreeSurface)
        {
            Survey.Require((point, isSource) =>
                (isSource ? SourceKind : ReceiverKind) == PointKind.Monopole && point.Z - Grid.Z.Origin < 1e-6 * Grid.Z.Spacing
                    ? "lies on the free surface, where the pressure is zero. Put it below; a fraction of a cell is enough."
                    : null);
        }

        double slowest = model.Vp.Min, spacing = Math.Max(Grid.Z.Spacing, Grid.X.Spacing), highest = Frequencies.Max();
        double sampling = slowest / (highest * spacing);
        string message =
            Invariant(
                $"At {highest:G6} Hz the slowest velocity, {slowest:G6} m/s, has {Math.Floor(100 * sampling) / 100} points per wavelength on the {spacing:G6} m grid. "
            ) + Invariant($"The highest safe frequency is {slowest / (SafeSampling * spacing):G4} Hz; for more, use a finer grid.");
        if (sampling < LeastSampling)
            throw new ArgumentException(model.Vp.Max < 20 ? $"{message} The velocities look like km/s, and must be m/s." : message);
        return sampling < SafeSampling ? [message] : [];
    }

    /// <inheritdoc/>
    public override long EstimateBytes() => MemoryPlan.For(this, Workload.Gradient).Bytes;

    internal override IEnumerable<Fact> Facts() =>
    [
        .. base.Facts(),
        new("the engine's frequencies", string.Join(", ", Frequencies.Select(frequency => Invariant($"{frequency}")))),
        new("the top", FreeSurface ? "a free surface" : "absorbing"),
        Fact.Of("the absorbing layer", $"{PmlCells} cells"),
        Fact.Of("the damping", $"{Damping}"),
        Fact.Of("the kinds of source and receiver", $"{SourceKind} and {ReceiverKind}"),
        Fact.OfValues("the source spectrum", [.. (SourceSpectrum ?? []).SelectMany(value => (double[])[value.Real, value.Imaginary])]),
    ];

    internal override ISimulation Start(IReadOnlyList<Parameter> parameters) => new FrequencySimulation(this, parameters);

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
