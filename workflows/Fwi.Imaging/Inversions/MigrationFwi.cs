using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>What is migrated, stacked and turned into velocity to give an update.</summary>
public enum MigrationUpdate
{
    /// <summary>
    /// The observed shots, whose velocities less the model's are the update. Only the control shots are modelled.
    /// </summary>
    ModellingFree,

    /// <summary>
    /// The same from their zero-offset section, which is cheaper again, and takes the layers for flat in stacking.
    /// </summary>
    PostStack,

    /// <summary>The residuals, for which every shot is modelled at every iteration.</summary>
    Classic,
}

/// <summary>
/// Inversion for vp by phase-shift migration and impedance inversion (Guarido, Lines and Ferguson). It adds the detail
/// of a band of reflections to a start whose travel times are right already. Its stages go into an
/// <see cref="Inversion"/> of 2D traces like any others.
/// </summary>
/// <remarks>
/// The updates are not gradients. They are made conjugate, and take Pica's step length on a few control shots, whose
/// misfit is the one that is reported. But for the classic update, the wavelet is estimated from those shots, and the
/// engine's is only a first guess.
/// </remarks>
/// <param name="Start">The starting model, which also gives the stacking velocities.</param>
/// <param name="Band">The last band. All the bands share its lowest frequency.</param>
public sealed record MigrationFwi(EarthModel Start, Passband Band)
{
    /// <summary>The kind of update.</summary>
    public MigrationUpdate Update { get; init; }

    /// <summary>The hertz by which each band is wider than the last, and the first one's width.</summary>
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
    /// The velocities that fill in the frequencies under the band, such as well logs that are spread along the line; by
    /// default the start's.
    /// </summary>
    public Field? Pilot { get; init; }

    /// <summary>
    /// As in <see cref="Blimp.Contrast"/>, for the last band. It is needed if the data are a zero-offset section
    /// already, and there is no pilot to take it from. Such a section must be whitened and zero-phase; no wave is
    /// modelled for it.
    /// </summary>
    public double? Contrast
    {
        get;
        init => field = new Blimp(Band) { Contrast = value }.Contrast;
    }

    /// <summary>
    /// As in <see cref="PhaseShiftMigration.MaxAngle"/>. Wide angles reflect more than the contrast alone would, so it
    /// is 35 degrees by default.
    /// </summary>
    public double MaxAngle
    {
        get;
        init => field = new PhaseShiftMigration(Band) { MaxAngle = value }.MaxAngle;
    } = 35;

    /// <summary>
    /// Whether the frequencies that each band added take a step length of their own, as in the paper. That costs one
    /// more modelling of the control shots for each. With a single length, the low frequencies that are fitted already
    /// can hold back the new ones.
    /// </summary>
    public bool SeparateSteps { get; init; }

    /// <summary>A stage for each band. Each ends when its misfit stops falling, or at its most iterations.</summary>
    /// <param name="settings">
    /// What they share. Without a window in the fit, all until the direct wave has passed is muted.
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
