using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>The settings of a stage that follow from its frequencies and the survey, with nothing modelled.</summary>
internal sealed class StageRules
{
    // Damping to exp(-1.6) at the record's end, and a taper over its last tenth, hide that waves still arrive there.
    private const double DampingOverRecord = 1.6,
        TaperShare = 0.1;

    // The grid cannot model the field this near a source, in cells and in the shortest wavelengths.
    private const double NearCells = 3,
        NearWavelengths = 0.5;

    // Half the power that undoes spreading. More would raise the noise of the far traces too much.
    private const double WeightPower = 0.25;

    // The smoothing lengths in the stage's shortest wavelengths: for layers, and for a body that is seen from all
    // sides.
    private const double AlongLayers = 0.12,
        AcrossLayers = 0.04,
        Unlayered = 0.1;

    private const double EdgeWeight = 0.05;

    // What the grid and the physics cannot model counts as further noise. It is not random, so it counts this many
    // times.
    private const double Coherence = 4;

    // The least and the most of the signal that count as such, and the share before any stage has shown it.
    private const double LeastError = 0.005,
        MostError = 0.05,
        UsualError = 0.02;

    // A jump of this share of the RMS change so far, along an edge of a wavelength, costs the variance of one datum.
    private const double UsualJump = 0.18;

    // That holds if the RMS change is UsualRoughness of the velocity. A medium that changes less is smoother too, so
    // the jump scales with the change, down to LeastRoughness.
    private const double UsualRoughness = 0.07,
        LeastRoughness = 0.04;

    // The change is taken to be at least this share of the velocity, as it is nothing at first.
    private const double LeastChange = 0.025;

    // Rays leave a near-surface model this far off, since they smear its sharp layers.
    private const double LeastEarlyChange = 0.1;

    // A grid puts the sea floor up to half a cell off, and the rows of its shortest wavelength below ring to make up
    // for that.
    private const int RingingRows = 4;

    // Jumps under this share of the velocity are smoothed, and larger ones are kept sharp.
    private const double SmallJump = 0.005;

    // In layers, the further weight of small jumps along them.
    private const double Layering = 2;

    private readonly SurveyAnalysis _analysis;
    private readonly double _meanVelocity;

    // The damping that the user gave the engine.
    private readonly double _engineDamping;

    public StageRules(Engine engine, SurveyAnalysis analysis)
    {
        (_analysis, _meanVelocity) = (analysis, analysis.MeanVelocity);
        (InTime, _engineDamping) = (engine is not ISpectralEngine, (engine as IWaveEngine)?.Damping ?? 0);
        Distances = [.. engine.Survey.Distances().Order()];
        IsSurrounded = SeesFromAllSides(engine.Survey);
    }

    /// <summary>The distance of every trace, rising.</summary>
    public double[] Distances { get; }

    /// <summary>The greatest distance within which traces may be left out for being too near.</summary>
    public double MostNear => Distances[Distances.Length / 2] / 2;

    /// <summary>Whether the engine inverts traces in time.</summary>
    public bool InTime { get; }

    /// <summary>Whether paths cross the model both sideways and downward, as in a ring.</summary>
    public bool IsSurrounded { get; }

    /// <summary>The light damping that the record's length calls for; zero for spectra.</summary>
    public double UsualDamping => DampingOverRecord / _analysis.RecordLength ?? 0;

    public IEnumerable<Choice> Choices =>
        [
            new(
                "weights",
                Invariant(
                    $"distance ^ {WeightPower}, and none within {NearWavelengths} wavelengths or {NearCells} cells"
                ),
                "Far traces reach deepest, but are the noisiest. No grid models the field beside a source."
            ),
            InTime ? new("damping", "none", "The time engine cuts its traces short just as the recording did.")
            : _analysis.RecordLength is not double length
                ? new("damping", "that of the spectra", "It cannot be changed.")
            : new(
                "damping",
                $"{Show(Damping ?? 0)} /s, and an end taper of {Show(TaperShare * length)} s",
                $"The records end after {Show(length)} s, and the frequency engine's waves never do."
            ),
            IsSurrounded
                ? new("smoothing", Invariant($"{Unlayered} wavelengths each way"), "The survey surrounds the model.")
                : new(
                    "smoothing",
                    Invariant($"{AlongLayers} wavelengths along x, and {AcrossLayers} in depth"),
                    "Rock is layered, and this keeps noise out of the updates."
                ),
            new(
                "prior",
                $"total variation of the change{(IsSurrounded ? "" : ", and few small jumps along x")}",
                "Its weight grows with each stage's noise, and falls as the data call for larger changes. "
                    + "Where the data say little, it keeps the start."
            ),
        ];

    private double? Damping =>
        InTime || _analysis.RecordLength is null ? null
        : _engineDamping > 0 ? _engineDamping
        : Round(UsualDamping);

    /// <summary>Whether the plan has given its low frequencies coarser grids.</summary>
    public bool HasCoarserGrids { get; init; }

    /// <summary>Refuses to encode shots that have traces nearer to their sources than the grid can model.</summary>
    public void RequireNoNearTraces()
    {
        if (Distances[0] < NearCells * _analysis.Spacing)
            throw new ArgumentException(
                $"A receiver lies {Show(Distances[0])} m from a source, and the grid cannot model the field within "
                    + $"{Show(NearCells * _analysis.Spacing)} m. Encoded shots cannot leave such traces out. "
                    + "Draw random shots instead."
            );
    }

    /// <summary>The stage that inverts a group with all its traces.</summary>
    public PlannedStage Plain(int index, IReadOnlyList<double> group, bool usesGardner, SourceEstimation estimation)
    {
        double low = group.Min(),
            high = group.Max(),
            wavelength = _meanVelocity / high;
        double near = Math.Max(
            NearCells * _analysis.Spacing,
            NearWavelengths * _analysis.SlowestShare * _analysis.Velocity.Min / high
        );

        // A coarser grid is wrong within two of its cells from a source.
        if (HasCoarserGrids)
            near = Math.Max(
                near,
                2.02 * _analysis.SlowestShare * _analysis.Velocity.Min / (MemoryRules.NodesPerWavelength * low)
            );
        return new PlannedStage
        {
            Group = index,
            Frequencies = group,
            Band = InTime ? BandAround(low, high) : [],
            Damping = Damping,
            EndTaper = InTime ? 0 : Round(TaperShare * _analysis.RecordLength ?? 0),
            Weights = new DistanceWeighting(WeightPower, Round(Math.Min(near, MostNear))),
            Along = Round((IsSurrounded ? Unlayered : AlongLayers) * wavelength),
            Across = Round((IsSurrounded ? Unlayered : AcrossLayers) * wavelength),
            Iterations = InTime ? 12 : 25,
            Illumination = new Illumination { Edges = EdgeWeight },
            UsesGardner = usesGardner,
            SourceEstimation = estimation,
            Reason = index == 0 ? "The lowest frequencies, with every offset." : "The next frequencies up.",
        };
    }

    /// <summary>The prior of a stage that has this share of noise, and so many traces with weight.</summary>
    public PlannedPrior Prior(PlannedStage stage, double noiseShare, int traces, WorkflowState state)
    {
        double error =
            state.Finished is [.., { MisfitOfSilence: double silence } last]
            && PlannedStage.Of(last) is { NoiseShare: > 0 } before
                ? Math.Clamp(Coherence * ((last.DataMisfit / silence) - before.NoiseShare), LeastError, MostError)
                : UsualError;
        double change = Math.Max(
            (stage.Early is null || _analysis.Water is not null ? LeastChange : LeastEarlyChange) * _meanVelocity,
            Change(state.Model[_analysis.Lead])
        );

        // A trace holds two numbers for each frequency, and in time it has a frequency for every 1 / length of its
        // band.
        double frequencies = stage.Band is [_, var low, var high, _]
            ? Math.Max(1, (high - low) * (_analysis.RecordLength ?? 0))
            : stage.Frequencies.Count;

        // The weights are in units of the misfit of all-zero modelled data, which is half the data's energy.
        double variance = 2 * (noiseShare + (error * (1 - noiseShare))) / (2 * frequencies * traces);
        double cellsInWavelength = _meanVelocity / stage.Frequencies.Max() / _analysis.Spacing;
        double roughness = Math.Max(change / _meanVelocity, LeastRoughness) / UsualRoughness;

        // In 3D the edge is a face, a wavelength each way.
        double cellsInEdge = Math.Pow(cellsInWavelength, _analysis.Start.Grid.Rank - 1),
            weight = variance / (UsualJump * roughness * change * cellsInEdge);
        return new PlannedPrior(
            Round(weight),
            IsSurrounded ? 0 : Round(Layering * weight),
            Round(SmallJump * _meanVelocity)
        );
    }

    // The RMS change from the starting model, without the rows that ring below the sea floor. If those counted, the
    // ringing would weaken the prior that suppresses it.
    private double Change(Field vp)
    {
        double sum = 0;
        for (int cell = 0; cell < vp.Grid.Size; cell++)
        {
            int above = cell - Math.Min(RingingRows, cell % vp.Grid.Z.Count);
            bool rings = _analysis.Water?.Values[above] > 0;
            sum += rings ? 0 : Math.Pow(vp.Values[cell] - _analysis.Velocity.Values[cell], 2);
        }

        return Math.Sqrt(sum / vp.Grid.Size);
    }

    // A tenth of the amplitude is left a little above the group's top, so the grid holds it as it would that frequency.
    private static double[] BandAround(double low, double high)
    {
        double top = high / 1.15,
            bottom = Math.Min(low, top / 1.3);
        return [Round(bottom / 1.5), Round(bottom), Round(top), Round(1.3 * top)];
    }

    private static bool SeesFromAllSides(Survey survey)
    {
        var paths = survey
            .Shots.SelectMany(shot =>
                shot.Receivers.Select(r => (Across: shot.Source.OffsetTo(r), Down: Math.Abs(r.Z - shot.Source.Z)))
            )
            .ToArray();
        double longest = paths.Max(path => double.Hypot(path.Across, path.Down));
        paths = [.. paths.Where(path => double.Hypot(path.Across, path.Down) > longest / 2)];
        return paths.Count(path => path.Across > 2 * path.Down) > 0.15 * paths.Length
            && paths.Count(path => path.Down > 2 * path.Across) > 0.15 * paths.Length;
    }
}
