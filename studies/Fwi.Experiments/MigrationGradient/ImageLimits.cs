using Fwi.Imaging;

namespace Fwi.Experiments;

/// <summary>
/// The best that the modelling-free update could do. It moves toward I S M observed, which the paper takes for the true
/// model within the band. Here that is formed once, with the true wavelet.
/// </summary>
internal sealed class ImageLimits(Field truth, Field start, Field water, MigrationFwi settings)
{
    /// <summary>The RMS error if the image were the true reflectivity.</summary>
    public double OfTrueReflectivity()
    {
        int nz = truth.Grid.Z.Count;
        double Coefficient(int cell) =>
            cell % nz == 0 || cell % nz == nz - 1 ? 0 : Math.Log(truth.Values[cell + 1] / truth.Values[cell - 1]) / 4;
        return Error(new Field(truth.Grid, [.. Enumerable.Range(0, truth.Grid.Size).Select(Coefficient)]));
    }

    /// <summary>The RMS error of the data's image, migrated in the true model.</summary>
    public double OfImageInTruth(TimeData observed, Wavelet wavelet, int threads, CancellationToken cancellation)
    {
        var muted = new TimeData(observed.Survey, observed.Time);
        observed.Values.CopyTo(muted.Values);
        var mute = new DataFit { Window = TimeWindow.AfterDirectWave(truth[0], wavelet) };
        new DataWeighting(muted, mute).Apply(muted.Values, 0);
        var migration = new PhaseShiftMigration(settings.Band)
        {
            Wavelet = wavelet,
            MaxAngle = settings.MaxAngle,
            Threads = threads,
        };
        return Error(migration.Image(muted, new EarthModel(truth), null, cancellation));
    }

    private double Error(Field reflectivity) =>
        new Blimp(settings.Band)
            .Invert(reflectivity, start, truth)
            .Combine(truth, (found, real) => found - real)
            .Combine(water, (error, wet) => wet > 0 ? 0 : error)
            .RmsDifference(Field.Constant(truth.Grid, 0));
}
