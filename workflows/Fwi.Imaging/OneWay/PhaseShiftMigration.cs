using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>How the source's wave D and the recorded wave U make an image.</summary>
public enum ImagingCondition
{
    /// <summary>
    /// The sum over shots of U conj(D), over that of |D|^2, at each frequency. The image is the reflection coefficient
    /// within the band.
    /// </summary>
    Deconvolution,

    /// <summary>The sum of U conj(D), which is the adjoint of <see cref="PhaseShiftMigration.Modelling"/>.</summary>
    Correlation,
}

/// <summary>
/// One-way depth migration by phase shift plus interpolation (PSPI), in 2D, of shots or of a zero-offset section. Data
/// whose every shot is one trace at no offset are a section, and migrate as exploding reflectors.
/// </summary>
/// <remarks>
/// It sees only vp, and no turning waves or multiples. Mute the first arrivals beforehand. A reflector lies at its
/// node, and a rise of impedance is positive. Given a <see cref="TimeData.ShareOf">share</see> of some shots, each rank
/// migrates its own.
/// </remarks>
/// <param name="Band">The frequencies to migrate.</param>
public sealed record PhaseShiftMigration(Passband Band)
{
    /// <summary>
    /// The source's wavelet. Without one the data must be zero-phase, and the image has their scale and spectrum.
    /// </summary>
    public Wavelet? Wavelet { get; init; }

    /// <summary>Whether the grid's first row is a free surface, whose ghosts are then undone.</summary>
    public bool FreeSurface { get; init; }

    /// <summary>The imaging condition.</summary>
    public ImagingCondition Condition { get; init; }

    /// <summary>
    /// The angle from the vertical, in degrees along a straight line from a source, beyond which its shot is muted in
    /// the image.
    /// </summary>
    public double MaxAngle
    {
        get;
        init =>
            field = value is >= 5 and <= 90
                ? value
                : throw new ArgumentException(Invariant($"The largest angle must be 5 to 90 degrees, not {value}."));
    } = 50;

    /// <summary>
    /// The metres that a shot images on each side of its source and receivers: by default half the grid's depth.
    /// </summary>
    public double? Aperture
    {
        get;
        init =>
            field = value is null or >= 0
                ? value
                : throw new ArgumentException(Invariant($"The aperture must be zero or more metres, not {value}."));
    }

    /// <summary>
    /// The largest ratio between neighbouring reference velocities, which span the model's. A smaller one is slower,
    /// and better at steep dips.
    /// </summary>
    public double VelocityRatio
    {
        get;
        init =>
            field = value is >= 1.01 and <= 2
                ? value
                : throw new ArgumentException(Invariant($"The velocity ratio must be 1.01 to 2, not {value}."));
    } = 1.15;

    /// <summary>Whether wavefields are float64, for checks, at twice the time of float32.</summary>
    public bool DoublePrecision { get; init; }

    /// <summary>The threads to use: all the processor's by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    /// <summary>The image of some data in a model.</summary>
    public Field Image(
        TimeData data,
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        data.RequireFinite();
        data = data.Survey.IsZeroOffset ? (TimeData)data.Collect() : data;
        OneWayScheme scheme = Scheme(data.Survey, data.Time, model);
        return Field.Own(
            model.Grid,
            Migrate(scheme, data.Storage, Condition == ImagingCondition.Deconvolution, progress, cancellation)
        );
    }

    /// <summary>What in the band will make the image in a model poor.</summary>
    public IReadOnlyList<string> Warnings(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return [.. Band.Warnings(model, Wavelet)];
    }

    /// <summary>
    /// The linear form: from a reflection coefficient at each node to the primaries of a survey. Its adjoint is
    /// migration by correlation.
    /// </summary>
    public ILinearOperator Modelling(Survey survey, TimeAxis time, EarthModel model)
    {
        OneWayScheme scheme = Scheme(survey, time, model);
        return survey.IsShare
            ? throw new ArgumentException("The linear form takes the whole survey, not one rank's share of it.")
            : new LinearOperator(
                model.Grid.Size,
                SeismicData.LengthOf(survey, 1, time.Samples),
                (reflectivity, data) =>
                {
                    if (DoublePrecision)
                        new OneWayRun<double>(scheme).Model(reflectivity.ToArray(), data);
                    else
                        new OneWayRun<float>(scheme).Model(reflectivity.ToArray(), data);
                },
                (data, image) => Migrate(scheme, data.ToArray(), deconvolves: false, null, default).CopyTo(image)
            );
    }

    private OneWayScheme Scheme(Survey survey, TimeAxis time, EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(time);
        ArgumentNullException.ThrowIfNull(model);
        return new OneWayScheme(this, survey, time, model);
    }

    private double[] Migrate(
        OneWayScheme scheme,
        double[] data,
        bool deconvolves,
        IProgress<double>? progress,
        CancellationToken cancellation
    ) =>
        DoublePrecision
            ? new OneWayRun<double>(scheme).Migrate(data, deconvolves, progress, cancellation)
            : new OneWayRun<float>(scheme).Migrate(data, deconvolves, progress, cancellation);
}
