using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>What is migrated, stacked and turned into velocity to give an update.</summary>
public enum MigrationUpdate
{
    /// <summary>
    /// Migrates the observed shots. The update is their velocity minus the model's. Only control shots are modelled.
    /// </summary>
    ModellingFree,

    /// <summary>
    /// Like <see cref="ModellingFree"/>, but migrates a zero-offset stack. That is cheaper, but assumes flat layers.
    /// </summary>
    PostStack,

    /// <summary>Migrates the residuals, which needs every shot to be modelled at every iteration.</summary>
    Classic,
}

/// <summary>
/// Inverts for vp by phase-shift migration and impedance inversion (Guarido, Lines and Ferguson). It adds detail from
/// band-limited reflections to a starting model whose travel times are already right. Pass its stages to an
/// <see cref="Inversion"/> of 2D traces like any other stages.
/// </summary>
/// <remarks>
/// The updates are not gradients. They are combined into conjugate directions, and Pica's step length is found on a few
/// control shots. The reported misfit is that of those shots. Except with the classic update, the wavelet is also
/// estimated from them, and the engine's wavelet is only a first guess.
/// </remarks>
/// <param name="Start">The starting model, which also gives the stacking velocities.</param>
/// <param name="Band">The last band. All the bands share its lowest frequency.</param>
public sealed record MigrationFwi(EarthModel Start, Passband Band)
{
    /// <summary>The kind of update.</summary>
    public MigrationUpdate Update { get; init; }

    /// <summary>The width of the first band in Hz, and how much wider each band is than the one before.</summary>
    public double Widening
    {
        get;
        init => field = Sign.Positive(value, "The band must widen by a positive number of hertz");
    } = 2;

    /// <summary>How many shots, spread evenly over the survey, give the step length and the wavelet.</summary>
    public int ControlShots
    {
        get;
        init =>
            field =
                value > 0
                    ? value
                    : throw new ArgumentException($"The step length needs at least one control shot, not {value}.");
    } = Imaging.ControlShots.Usual;

    /// <summary>
    /// The velocities that supply the frequencies below the band, such as well logs extended along the line. The
    /// default is the starting model's.
    /// </summary>
    public Field? Pilot { get; init; }

    /// <summary>
    /// The <see cref="Blimp.Contrast"/> for the last band. It is needed if the data are already a zero-offset section
    /// and there is no <see cref="Pilot"/> to measure it in. Such a section must be whitened and zero-phase, because no
    /// waves are modelled for it.
    /// </summary>
    public double? Contrast
    {
        get;
        init => field = new Blimp(Band) { Contrast = value }.Contrast;
    }

    /// <summary>
    /// The migration's <see cref="PhaseShiftMigration.MaxAngle"/>. It is only 35 degrees by default, because wide-angle
    /// reflections are stronger than the impedance contrast alone would make them.
    /// </summary>
    public double MaxAngle
    {
        get;
        init => field = new PhaseShiftMigration(Band) { MaxAngle = value }.MaxAngle;
    } = 35;

    /// <summary>
    /// Whether the frequencies that each band adds get their own step length, as in the paper. Each such length costs
    /// one more modelling of the control shots. With a single length, the low frequencies that are already fitted can
    /// hold back the new ones.
    /// </summary>
    public bool SeparateSteps { get; init; }

    /// <summary>Returns one stage per band. Each ends when its misfit stalls, or at its iteration limit.</summary>
    /// <param name="settings">
    /// Settings shared by the stages. If the fit has no window, everything up to the end of the direct wave is muted.
    /// </param>
    public IReadOnlyList<Stage> Stages(Stage? settings = null)
    {
        double count = Math.Ceiling(((Band.High - Band.Low) / Widening) - 1e-9);
        if (count > 1000)
            throw new ArgumentException(
                Invariant($"Widening by {Widening} Hz would take {count:N0} stages, and the limit is 1,000.")
            );
        return
        [
            .. Enumerable
                .Range(1, Math.Max(1, (int)count))
                .Select(i => new Passband(Band.Low, Math.Min(Band.High, Band.Low + (i * Widening))))
                .Select(band =>
                    (settings ?? new Stage()) with
                    {
                        Band = new Butterworth(band.Bottom, band.Low, band.High, band.Top),
                        Method = new MigrationMethod(this, band),
                    }
                ),
        ];
    }
}
