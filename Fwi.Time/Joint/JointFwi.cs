using static Fwi.Text;

namespace Fwi.Time;

/// <summary>
/// Joint inversion of early arrivals and reflections (Li, Brossier and Métivier 2019), which builds a velocity
/// macromodel below the reach of diving waves. A cycle first fits short-offset reflections with the impedance, and then
/// updates vp at that impedance, along the paths of both kinds of wave. Its stages go into an <see cref="Inversion"/>
/// like any others.
/// </summary>
public sealed record JointFwi
{
    private readonly EarthModel _start;

    /// <summary>Creates the workflow.</summary>
    /// <param name="start">
    /// The starting model. Its impedance is the smooth background to which every cycle returns.
    /// </param>
    /// <param name="split">
    /// The time that parts early arrivals from reflections, as a function of offset: usually the direct wave's end.
    /// </param>
    public JointFwi(EarthModel start, Func<double, double> split)
    {
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(split);
        (_start, Background, Split) = (start, start[Parameter.Impedance], split);
    }

    /// <summary>The longest offset, in metres, whose reflections give the impedance.</summary>
    public double ShortOffset
    {
        get;
        init => field = Sign.Positive(value, "The short offsets must end at a positive distance");
    } = 1000;

    /// <summary>
    /// The shortest offset whose reflections give the velocity. The paper leaves the short ones out of its first
    /// cycles.
    /// </summary>
    public double MinReflectionOffset
    {
        get;
        init => field = Sign.NotNegative(value, "The least offset of reflections must be zero or more");
    }

    /// <summary>The seconds over which early arrivals fade into reflections, centred on the split.</summary>
    public double Taper
    {
        get;
        init => field = Sign.NotNegative(value, "A taper must be zero or more seconds");
    } = 0.2;

    /// <summary>The iterations of each cycle's impedance inversion.</summary>
    public int ImpedanceIterations
    {
        get;
        init => field = Setting.Checked(value, value > 0, "The impedance needs at least one iteration");
    } = 3;

    /// <summary>
    /// Whether the impedance moves along an approximate inverse of the residual, or else along the stage's own
    /// optimiser's directions.
    /// </summary>
    public bool UsesApproximateInverse { get; init; } = true;

    internal Field Background { get; }

    internal Func<double, double> Split { get; }

    /// <summary>Some cycles, as two stages each.</summary>
    /// <param name="count">The number of cycles.</param>
    /// <param name="settings">
    /// Those of the macromodel's stages. The impedance's take its band, shots, source and frozen cells.
    /// </param>
    public IReadOnlyList<Stage> Stages(int count, Stage? settings = null) =>
        count is >= 1 and <= 1000
            ?
            [
                .. Enumerable
                    .Range(0, count)
                    .SelectMany(_ => (Stage[])[ImpedanceStage(settings), MacromodelStage(settings)]),
            ]
            : throw new ArgumentException($"The number of cycles must be 1 to 1000, not {count}.");

    /// <summary>
    /// A stage that resets the impedance to the background, and inverts short-offset reflections for it by least
    /// squares.
    /// </summary>
    public Stage ImpedanceStage(Stage? settings = null) =>
        (settings ?? new Stage()) with
        {
            Method = new ImpedanceMethod(this),
            Prepare = model => (settings?.Prepare?.Invoke(model) ?? model).With(Parameter.Impedance, Background),
            AddsPrepare = settings is not { Prepare: not null, AddsPrepare: false },
            Iterations = ImpedanceIterations,
        };

    /// <summary>A stage that inverts for vp at the model's impedance, with the joint gradient.</summary>
    public Stage MacromodelStage(Stage? settings = null) =>
        (settings ?? new Stage()) with
        {
            Method = new MacromodelMethod(this),
        };

    /// <summary>Whether a stage is one of a joint cycle.</summary>
    public static bool IsJoint(Stage stage) => stage?.Method is ImpedanceMethod or MacromodelMethod;

    /// <summary>
    /// Returns the stages, with the starting density restored before any ordinary stage that follows a cycle, and
    /// before its own <see cref="Stage.Prepare"/>. The velocity must then explain what the impedance had explained.
    /// </summary>
    public static IReadOnlyList<Stage> RestoringDensity(IReadOnlyList<Stage> stages, EarthModel start)
    {
        return
        [
            .. stages.Select(
                (stage, i) => i > 0 && IsJoint(stages[i - 1]) && !IsJoint(stage) ? Restoring(stage) : stage
            ),
        ];

        Stage Restoring(Stage stage) =>
            stage with
            {
                Prepare = model => (stage.Prepare ?? (same => same))(model.With(Parameter.Density, start.Density)),
                AddsPrepare = stage.AddsPrepare || stage.Prepare is null,
            };
    }

    /// <summary>
    /// A model with the starting density again. Give it as the <see cref="Stage.Prepare"/> of a plain stage that
    /// follows the cycles.
    /// </summary>
    public EarthModel RestoreDensity(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.With(Parameter.Density, _start.Density);
    }

    /// <summary>A fit's reflections between two offsets. Its source is still estimated from all that it held.</summary>
    internal DataFit Reflections(DataFit fit, double nearest, double farthest) =>
        Within(
            fit,
            offset => offset >= nearest && offset <= farthest ? Split(offset) - (Taper / 2) : double.PositiveInfinity,
            _ => double.PositiveInfinity
        );

    internal DataFit EarlyArrivals(DataFit fit) =>
        Within(fit, _ => double.NegativeInfinity, offset => Split(offset) + (Taper / 2));

    /// <summary>Refuses settings that a cycle cannot use, and a survey with no reflections at these offsets.</summary>
    internal void Require(Stage stage, Engine engine, double nearest, double farthest)
    {
        if (engine is not TimeEngine { Time: var time })
            throw new ArgumentException("Joint inversion parts the traces in time, so it needs the time engine.");
        if (engine.Survey.HasWeightedSources)
            throw new ArgumentException(
                "Joint inversion parts the traces by offset, so it takes no simultaneous sources."
            );
        if (stage.Fit?.BalanceAmplitudes == true)
            throw new ArgumentException(
                "Joint inversion cannot balance amplitudes, as its background has no reflections. "
                    + "Estimate the source instead."
            );
        double[] all = engine.Survey.WeightsByOffset(offset => offset),
            used = [.. all.Where(offset => offset >= nearest && offset <= farthest)];
        if (used.Length == 0)
        {
            throw new ArgumentException(
                Invariant($"Joint inversion takes reflections from offsets of {nearest} to {farthest} m, ")
                    + Invariant($"and the survey's run from {all.Min():G6} to {all.Max():G6} m.")
            );
        }

        if (Taper > (time.End - time.Delay) / 2)
            throw new ArgumentException(
                Invariant($"Joint inversion's taper of {Taper} s is over half the traces' length, ")
                    + Invariant($"{time.End - time.Delay:G4} s. Set a shorter one.")
            );
        if (used.Min(Split) is double earliest && earliest - (Taper / 2) >= time.End)
            throw new ArgumentException(
                Invariant(
                    $"The split between early arrivals and reflections comes at {earliest:G4} s, after the traces end."
                )
            );
    }

    private DataFit Within(DataFit fit, Func<double, double> start, Func<double, double> end) =>
        fit with
        {
            Window = new TimeWindow
            {
                Start = start,
                End = end,
                Taper = Taper,
                Outer = fit.Window,
            },
            SourceWindow = fit.SourceWindow ?? fit.Window ?? new TimeWindow(),
        };
}
