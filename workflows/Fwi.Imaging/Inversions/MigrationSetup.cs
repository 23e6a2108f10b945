namespace Fwi.Imaging;

/// <summary>
/// Prepares recorded traces for a <see cref="PhaseShiftMigration"/>: it estimates their wavelet from a few shots, mutes
/// the direct wave, drops traces of zero weight, and optionally stacks. A zero-offset section is only muted.
/// </summary>
public sealed class MigrationSetup
{
    private readonly TimeData _data;

    internal MigrationSetup(
        PhaseShiftMigration migration,
        Stacking? stacking,
        Engine engine,
        TimeData data,
        DataFit fit,
        ControlShots? control
    )
    {
        _data = data;
        TimeWindow? window = control?.Mute ?? fit.Window;
        Migration = control is null
            ? migration
            : migration with
            {
                Wavelet = control.Wavelet,
                FreeSurface = engine.FreeSurface,
            };
        Stacking =
            control is null || stacking is null
                ? null
                : stacking with
                {
                    Window = window,
                    Delay = control.Wavelet.Centre,
                };

        // A weight of zero kills a trace here too. Other weights are ignored, as they would distort the amplitudes.
        Mute = new DataWeighting(
            data,
            new DataFit { Window = Stacking is null ? window : null, TraceWeights = ControlShots.Live(fit) }
        );
    }

    /// <summary>The migration, with the wavelet and the engine's free surface.</summary>
    public PhaseShiftMigration Migration { get; }

    /// <summary>The stack, with its mute; null if the shots are not stacked.</summary>
    public Stacking? Stacking { get; }

    internal DataWeighting Mute { get; }

    /// <summary>Sets up the migration of some traces.</summary>
    /// <param name="migration">The band, the angles and the imaging condition.</param>
    /// <param name="stacking">How to stack the shots, or null to migrate each.</param>
    /// <param name="engine">An engine that models these traces in 2D, with pressure sources and receivers.</param>
    /// <param name="data">The traces, which are left as they are.</param>
    /// <param name="fit">Their window and weights, and whether the wavelet is to be estimated.</param>
    /// <param name="model">The model in which the wavelet is estimated.</param>
    /// <param name="cancellation">Cancels the estimation.</param>
    public static MigrationSetup Create(
        PhaseShiftMigration migration,
        Stacking? stacking,
        Engine engine,
        TimeData data,
        DataFit fit,
        EarthModel model,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        if (engine is not { Grid.Rank: 2 } or not ITraceEngine || engine.KindsInUse() is not [PointKind.Monopole])
            throw new ArgumentException("Phase-shift migration needs 2D traces in time, and no dipoles.");
        using ControlShots? control = data.Survey.IsZeroOffset
            ? null
            : new(engine, data, fit, model, ControlShots.Usual, cancellation);
        return new MigrationSetup(migration, stacking, engine, data, fit, control);
    }

    /// <summary>Returns warnings about settings that are likely to give a poor image.</summary>
    public IReadOnlyList<string> Warnings(EarthModel model) =>
        [.. Migration.Warnings(model), .. Stacking?.Warnings(_data.Survey, _data.Time, model.Vp) ?? []];

    /// <summary>Returns the traces to migrate: a muted copy, stacked with vp if stacking was asked for.</summary>
    public TimeData Traces(Field vp, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        TimeData muted = _data.SelectShots(Enumerable.Range(0, _data.Survey.Shots.Length));
        Mute.Apply(muted.Values, 0);
        return Stacking?.Stack(muted, vp, progress, cancellation) ?? muted;
    }
}
