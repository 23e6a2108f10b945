using Fwi.Tomography;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// What the data, the grid and the starting model say before anything is modelled: the band to invert, the water, and
/// the bounds. It gives what an engine needs, and an <see cref="AutomaticPlan"/> goes on from it.
/// </summary>
/// <remarks>Every rule is a ratio of lengths, times or velocities, so it holds at any scale.</remarks>
public sealed class SurveyAnalysis
{
    // No rock is much faster, in m/s.
    internal const double FastestRock = 7000;

    // Rock under the water table is faster than the first, and the upper mantle slower than the second.
    private const double SlowestSediment = 1400,
        FastestMantle = 9000;

    // The rock under a soil may be this many times as fast.
    private const double MostTooSlow = 5;

    private readonly List<Choice> _choices = [];

    /// <summary>Analyses some data, which are best given as traces, and the model from which to start.</summary>
    /// <exception cref="ArgumentException">The data have no signal at any frequency that the grid can hold.</exception>
    public SurveyAnalysis(SeismicData data, EarthModel start, CancellationToken cancellation = default)
        : this(data, start, Physics.Acoustic, cancellation) { }

    private SurveyAnalysis(SeismicData data, EarthModel start, Physics physics, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(start);
        (Data, Start, Physics) = (data, start, physics);
        if (IsElastic)
            physics.Validate(start);
        Spectrum = SignalSpectrum.For(physics, data, start, cancellation);
        if (data is StreamedTraces streamed)
            _choices.Add(
                new(
                    "sample",
                    $"{streamed.SampledShots.Count} of the {data.Survey.Shots.Length} shots, as {streamed.Time}",
                    "The traces are too many to hold. "
                        + "The plan and the verdict test this sample, and the stages invert them all."
                )
            );
        Water = FindWater();
        Bounds = FindBounds();

        // If the earth is far faster than the starting model, the first arrivals were taken for noise.
        if (data.SampleTimes is not null && Spectrum.Band?.Low > GridLimit)
            Spectrum = SignalSpectrum.Between(data, Velocity.Min, MostTooSlow * physics.Fastest(start), cancellation);
        Band = FindBand();
        Frequencies = data is FrequencyData spectra ? spectra.Frequencies : FrequencyLadder.Rungs(Band.Low, Band.High);
    }

    /// <summary>Returns the analysis for any physics. The plan then inverts for that physics' velocity.</summary>
    public static SurveyAnalysis For(
        Physics physics,
        SeismicData data,
        EarthModel start,
        CancellationToken cancellation = default
    ) => new(data, start, physics, cancellation);

    /// <summary>The data.</summary>
    public SeismicData Data { get; }

    /// <summary>The starting model.</summary>
    public EarthModel Start { get; }

    /// <summary>The signal and the noise by frequency.</summary>
    public SignalSpectrum Spectrum { get; }

    /// <summary>The band to invert, in Hz: where there is signal, and the grid can hold it.</summary>
    public (double Low, double High) Band { get; }

    /// <summary>The frequencies to give the frequency engine, in Hz. Those of spectra are their own.</summary>
    public IReadOnlyList<double> Frequencies { get; }

    /// <summary>A first guess of the source for the time engine: a pulse that covers the band.</summary>
    public RickerWavelet Wavelet => new(Round(Band.High / 2.3), delay: Round(3 / Band.High));

    /// <summary>The water, as <see cref="WaterLayer.Find"/> gives it, or null if there is none.</summary>
    public Field? Water { get; }

    /// <summary>The bounds on the velocity, in m/s.</summary>
    public (double Min, double Max) Bounds { get; }

    internal Physics Physics { get; }

    /// <summary>
    /// Returns the bounds of the other elastic velocity: all that the first one's and their ratio's allow.
    /// </summary>
    public (double Min, double Max) BoundsOfFollower(double highestLead)
    {
        Field ratio = Start.Vp.Combine(Start[Parameter.Vs], (vp, vs) => vs > 0 ? vp / vs : VelocityRatio.Least);
        var (least, greatest) = (Math.Min(ratio.Min, VelocityRatio.Least), Math.Max(ratio.Max, VelocityRatio.Greatest));
        return Lead == Parameter.Vs
            ? (Round(0.99 * least * Bounds.Min), Round(1.01 * greatest * highestLead))
            : (Round(0.99 * Bounds.Min / greatest), Round(1.01 * highestLead / least));
    }

    /// <summary>Whether the rules for water, density, salt and first arrivals apply.</summary>
    internal bool IsAcoustic => Physics == Physics.Acoustic;

    internal bool IsElastic => Physics == Physics.Elastic;

    /// <summary>Whether elastic waves were recorded on land.</summary>
    internal bool HasSurfaceWaves => IsElastic && Lead == Parameter.Vs;

    /// <summary>The velocity that the bounds and the prior are for.</summary>
    internal Parameter Lead => Physics.MainVelocity(Start);

    /// <summary>The starting model's field of that velocity.</summary>
    internal Field Velocity => Start[Lead];

    /// <summary>
    /// The speed that the grid must sample, over that velocity. Checkpoints hold the acoustic plan to 1. Elastic waves
    /// have a mesh of their own, so the grid may have half the usual nodes in their slowest wavelength.
    /// </summary>
    internal double SlowestShare =>
        IsAcoustic ? 1
        : IsElastic ? Math.Min(1, 2 * Physics.Slowest(Start) / Velocity.Min)
        : Physics.Slowest(Start) / Velocity.Min;

    internal IReadOnlyList<Choice> Choices => _choices;

    /// <summary>Whether the starting model is a tomography's.</summary>
    internal bool StartsFromPicks { get; private set; }

    /// <summary>The picks, if it was given any.</summary>
    internal PickConstraint? Picks { get; private set; }

    /// <summary>Whether the starting model has seismic velocities, and not those of radar waves.</summary>
    internal bool IsSeismic => Velocity.Max <= FastestMantle;

    /// <summary>Whether they are those of rock, and not of soil.</summary>
    internal bool IsRock =>
        (IsAcoustic || IsElastic) && IsSeismic && 1 / Start.Vp.Map(vp => 1 / vp).Mean >= SlowestSediment;

    /// <summary>Whether the starting model has a density of its own.</summary>
    internal bool HasDensity => Start.Density.Min != 1000 || Start.Density.Max != 1000;

    /// <summary>The coarsest spacing of the grid, in metres.</summary>
    internal double Spacing => Start.Grid.Axes.Max(axis => axis.Spacing);

    /// <summary>The velocity that gives the starting model's mean travel time, in m/s.</summary>
    internal double MeanVelocity => 1 / Velocity.Map(vp => 1 / vp).Mean;

    // The highest frequency that the grid holds: four nodes a wavelength at the lower bound, or five in the starting
    // model where that allows more, with room for rounding. Surface waves live in the top third of their length, so
    // they need seven.
    private double GridLimit =>
        HasSurfaceWaves
            ? Velocity.Min / (7 * Spacing)
            : 0.995 * SlowestShare * Math.Max(Bounds.Min / 4, Velocity.Min / 5) / Spacing;

    /// <summary>The seconds in a trace, or null for spectra.</summary>
    internal double? RecordLength => Data.SampleTimes is { } time ? time.Samples * time.Interval : null;

    /// <summary>
    /// Returns the analysis to plan from, given a tomography of first breaks. If the starting model is badly
    /// cycle-skipped or lacks a salt body, the tomography is run and its result becomes the <see cref="Start"/>.
    /// </summary>
    public SurveyAnalysis WithPicks(
        TomographyPlan tomography,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => Picked(tomography, prefersTomography: false, progress, cancellation);

    /// <summary>
    /// Like <see cref="WithPicks"/>, but uses the tomography unless the starting model fits the picks about as well.
    /// This suits a survey <see cref="IsOnLand">on land</see>, where only the early arrivals can be inverted.
    /// </summary>
    public SurveyAnalysis WithTomography(
        TomographyPlan tomography,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => Picked(tomography, prefersTomography: true, progress, cancellation);

    /// <summary>Whether an engine's receivers stand on dry ground, within a cell of its free surface.</summary>
    public bool IsOnLand(Engine engine)
    {
        ArgumentNullException.ThrowIfNull(engine);
        Axis z = engine.Grid.Z;
        return Water is null
            && (engine.FreeSurface || engine.Surface is not null)
            && engine
                .Survey.Shots.SelectMany(shot => shot.Receivers)
                .All(at => (engine.Surface?.DepthOf(at) ?? at.Z - z.Origin) < z.Spacing);
    }

    private SurveyAnalysis Picked(
        TomographyPlan tomography,
        bool prefersTomography,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(tomography);
        if (!IsAcoustic)
            throw new InvalidOperationException("First breaks give vp, so they serve only an acoustic analysis.");
        var (vp, choice) = PickedStart.Choose(this, tomography, prefersTomography, progress, cancellation);
        var analysis = new SurveyAnalysis(
            Data,
            vp is null ? Start : Start.With(Parameter.Vp, vp),
            Physics,
            cancellation
        );
        analysis._choices.Insert(0, choice);
        analysis.StartsFromPicks = vp is not null;
        analysis.Picks = new PickConstraint(tomography.Engine, tomography.Picks);
        return analysis;
    }

    private Field? FindWater()
    {
        Field? water =
            IsAcoustic ? WaterLayer.Around(Data.Survey, Velocity)
            : IsElastic ? WaterLayer.WithoutShear(Start[Parameter.Vs])
            : null;
        Grid grid = Start.Grid;
        _choices.Add(
            water is null
                ? new("frozen", "nothing", "The start has no sea around the sources.")
                : new(
                    "frozen",
                    $"the water, {Show(water.Mean * grid.Z.Count * grid.Z.Spacing)} m deep on average",
                    "The top of the start has the speed of water, which is known."
                )
        );
        return water;
    }

    private (double, double) FindBounds()
    {
        Field vp = Velocity;
        double lowest = Round(
            (
                HasSurfaceWaves ? 0.5
                : Water is null ? 0.7
                : 0.9
            ) * vp.Min
        );

        // A nearly uniform starting model says little about the highest velocities.
        double roomy = Math.Max(1.25 * vp.Max, 1.5 * vp.Mean);
        double highest = Round(Math.Min(roomy, Math.Max(FastestRock, 1.1 * vp.Max)));
        _choices.Add(
            new(
                "bounds",
                $"{Show(lowest)} to {Show(highest)} m/s",
                $"The start spans {Show(vp.Min)} to {Show(vp.Max)} m/s. "
                    + (
                        Water is null
                            ? "The bounds leave room on both sides."
                            : "Sediments are seldom much slower than water."
                    )
            )
        );
        return (lowest, highest);
    }

    private (double, double) FindBand()
    {
        var (signalLow, signalHigh) = Spectrum.Band
            ?? throw new ArgumentException(
                "The data have no frequency at which the signal stands out from the noise. "
                    + "Check the file, and its time zero."
            );

        double gridLimit = GridLimit;
        if (signalLow > gridLimit)
        {
            double needed = Spacing * gridLimit / Math.Min(signalHigh, 2 * signalLow);
            throw new ArgumentException(
                $"The signal starts at {Show(signalLow)} Hz, and a grid of {Show(Spacing)} m holds only up to "
                    + $"{Show(gridLimit)} Hz. Use a spacing of {Show(needed)} m or less."
            );
        }

        // Waves that are longer than two thirds of the model, or than half the record, hardly resolve it. Surface
        // waves reach down only half their length, so they may be three times as long.
        double extent = Start.Grid.Axes.Min(axis => axis.End - axis.Origin);
        double longest = Math.Max((HasSurfaceWaves ? 0.5 : 1.5) * MeanVelocity / extent, 2 / RecordLength ?? 0);
        double high = Math.Min(signalHigh, gridLimit),
            low = Math.Max(signalLow, Math.Min(longest, high / 3));
        _choices.Add(
            new(
                "band",
                $"{Show(low)} to {Show(high)} Hz",
                $"The signal stands out from the noise from {Show(signalLow)} to {Show(signalHigh)} Hz."
                    + (low > signalLow ? " Lower waves are too long for the model." : "")
                    + (high < signalHigh ? $" The {Show(Spacing)} m grid holds no higher ones." : "")
            )
        );
        return Data.SampleTimes is not null ? (Round(low), Round(high)) : (low, high);
    }
}
