using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>How the source's wave D and the recorded wave U make an image.</summary>
public enum ImagingCondition
{
    /// <summary>
    /// The sum over shots of U conj(D), divided by the sum of |D|^2, at each frequency. The image is the band-limited
    /// reflection coefficient.
    /// </summary>
    Deconvolution,

    /// <summary>The sum of U conj(D), which is the adjoint of <see cref="PhaseShiftMigration.Modelling"/>.</summary>
    Correlation,
}

/// <summary>
/// One-way 2D depth migration by phase shift plus interpolation (PSPI), of shots or of a zero-offset section. If every
/// shot is a single zero-offset trace, the data count as a section and are migrated as exploding reflectors.
/// </summary>
/// <remarks>
/// It propagates with vp only, and handles no turning waves or multiples. Mute the first arrivals beforehand. A
/// reflector is imaged on a node, and a downward increase in impedance is positive. Given a
/// <see cref="TimeData.ShareOf">share</see> of the shots, each rank migrates its own.
/// </remarks>
/// <param name="Band">The frequencies to migrate.</param>
public sealed record PhaseShiftMigration(Passband Band)
{
    /// <summary>
    /// The source's wavelet. Without one the data must be zero-phase, and the image has their scale and spectrum.
    /// </summary>
    public Wavelet? Wavelet { get; init; }

    /// <summary>Whether the grid's top boundary is a free surface. If so, its ghosts are corrected for.</summary>
    public bool FreeSurface { get; init; }

    /// <summary>The imaging condition.</summary>
    public ImagingCondition Condition { get; init; }

    /// <summary>
    /// The mute angle in degrees. A shot does not contribute to image points whose straight line to the source is
    /// further than this from the vertical.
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
    /// How far a shot's image extends beyond its source and receivers, in metres: by default half the grid's depth.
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
    /// The largest ratio between neighbouring reference velocities, which span the model's range. A smaller ratio is
    /// slower, but more accurate at steep dips.
    /// </summary>
    public double VelocityRatio
    {
        get;
        init =>
            field = value is >= 1.01 and <= 2
                ? value
                : throw new ArgumentException(Invariant($"The velocity ratio must be 1.01 to 2, not {value}."));
    } = 1.15;

    /// <summary>Whether wavefields are float64, which is meant for checks and takes twice as long.</summary>
    public bool DoublePrecision { get; init; }

    /// <summary>The number of threads: one for each processor by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    /// <summary>Returns the image of the data, migrated in the given model.</summary>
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

    /// <summary>Returns warnings if the band is likely to give a poor image in this model.</summary>
    public IReadOnlyList<string> Warnings(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return [.. Band.Warnings(model, Wavelet)];
    }

    /// <summary>
    /// Returns the linear operator from a reflection coefficient at each node to a survey's primary reflections. Its
    /// adjoint is migration by correlation.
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
