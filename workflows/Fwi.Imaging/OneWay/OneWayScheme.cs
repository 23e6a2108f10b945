using System.Numerics;
using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>
/// What all frequencies of a one-way migration share: the gathers, the reference velocities, and the list of
/// frequencies with their weights.
/// </summary>
internal sealed class OneWayScheme
{
    // The water levels for dividing by the wavelet and by a ghost, as fractions of their peak power.
    private const double WaveletFloor = 1e-4,
        GhostFloor = 0.05;

    private readonly Complex[] _wavelet;

    public OneWayScheme(PhaseShiftMigration settings, Survey survey, TimeAxis time, EarthModel model)
    {
        (Settings, Time, Model, Grid) = (settings, time, model, model.Grid);
        if (Grid.Rank != 2 || Grid.Z.Count < 2)
            throw new ArgumentException(
                $"Phase-shift migration needs a 2D grid with at least two rows, not one of {Grid}."
            );
        if (settings.Band.High >= time.Nyquist)
            throw new ArgumentException(
                Invariant(
                    $"The band reaches {settings.Band.High} Hz, and traces of {time} hold only {time.Nyquist:G6}."
                )
            );
        if (survey.HasWeightedSources)
            throw new ArgumentException(
                "Phase-shift migration takes one source a shot. "
                    + "Migrate simultaneous sources by reverse time or least squares."
            );
        survey.Whole.RequireInside(Grid);
        (IsSection, Holders, Gathers) = (survey.IsZeroOffset, survey.Holders, OneWayGather.Of(survey, Grid, settings));
        References = new ReferenceVelocities(model.Vp, IsSection ? 2 : 1, settings.VelocityRatio);
        Length = Fft.Length(
            (int)
                Holders.Max(
                    Gathers.Select(gather => gather.Imaged.End.Value - gather.Imaged.Start.Value).DefaultIfEmpty().Max()
                ) + (2 * LateralWindow.Rim)
        );

        // 1 / Step must exceed the record length and the slanted two-way time to the bottom, or events wrap around.
        double deepest = model
            .Vp.Values.ToArray()
            .Chunk(Grid.Z.Count)
            .Max(column => column.Sum(v => 2 * Grid.Z.Spacing / v));
        Step = 1 / ((1.1 * Math.Max(time.End, 1.4 * deepest)) - Math.Min(0, time.Delay));
        double first = Math.Floor(settings.Band.Bottom / Step) + 1,
            count = Math.Ceiling(Math.Min(settings.Band.Top, time.Nyquist) / Step) - first;
        if (count is not (>= 1 and <= 100_000))
            throw new ArgumentException(
                Invariant($"The band holds {count:N0} frequencies {Step:G3} Hz apart, ")
                    + "and must hold 1 to 100,000. Are the units SI?"
            );
        Frequencies = [.. Enumerable.Range(0, (int)count).Select(i => (first + i) * Step)];

        // Without a wavelet, a zero-offset section is treated as plain reflectivity. With one, it is taken to include
        // the phase and geometrical spreading of a line source.
        Spreads = IsSection && settings.Wavelet is not null;
        _wavelet =
        [
            .. Frequencies.Select(f =>
                (settings.Wavelet?.Spectrum(f) ?? 1) / (Spreads ? Complex.Sqrt(new Complex(0, -2 * Math.PI * f)) : 1)
            ),
        ];
        WaveletPeak = _wavelet.Max(value => value.Magnitude);
        if (WaveletPeak == 0)
            throw new ArgumentException(
                Invariant($"The wavelet has nothing between {settings.Band.Low} and {settings.Band.High} Hz.")
            );
        Spreading = Spreads ? SpreadingOf(model, Gathers[0].Traces[0].Source) : Field.Constant(Grid, 1);
    }

    public PhaseShiftMigration Settings { get; }

    public TimeAxis Time { get; }

    public EarthModel Model { get; }

    public Grid Grid { get; }

    public bool IsSection { get; }

    /// <summary>The ranks over which the gathers are spread.</summary>
    public Cluster Holders { get; }

    /// <summary>This rank's gathers.</summary>
    public OneWayGather[] Gathers { get; }

    public ReferenceVelocities References { get; }

    /// <summary>The length of the transforms along x.</summary>
    public int Length { get; }

    /// <summary>The frequency spacing, in Hz.</summary>
    public double Step { get; }

    public double[] Frequencies { get; }

    /// <summary>The factor that is taken out of the wavelet, to keep it in the range of float32.</summary>
    public double WaveletPeak { get; }

    /// <summary>The geometrical spreading, which replaces the downgoing wave for a zero-offset section.</summary>
    public Field Spreading { get; }

    private bool Spreads { get; }

    /// <summary>
    /// Returns the factor that turns an upgoing wave at a row into a trace. It includes the band, the wavelet, the
    /// ghosts at vertical incidence, and the delay from the row to the true source and receiver depths. For
    /// deconvolution, the wavelet and the ghosts are each divided by their power.
    /// </summary>
    public Complex Response(int frequency, int row, Position source, Position receiver, bool deconvolves)
    {
        double k = 2 * Math.PI * Frequencies[frequency] / Model.Vp.Nearest(receiver),
            floor = Math.Pow(Math.Min(1, k * Grid.Z.Spacing), 2) * GhostFloor;
        Complex wavelet = _wavelet[frequency] / WaveletPeak;
        return Settings.Band.Weight(Frequencies[frequency])
            * Divided(wavelet, WaveletFloor)
            * Leg(receiver)
            * (IsSection ? Leg(source) : 1);

        Complex Divided(Complex value, double least) =>
            deconvolves ? value / ((value.Magnitude * value.Magnitude) + least) : value;

        Complex Leg(Position point) =>
            Complex.FromPolarCoordinates(1, k * (Grid.Z[row] - point.Z))
            * (
                Settings.FreeSurface
                    ? Divided(1 - Complex.FromPolarCoordinates(1, 2 * k * (point.Z - Grid.Z.Origin)), floor)
                    : 1
            );
    }

    /// <summary>
    /// A unit source's downgoing wave at a row near it: rho i exp(i kz z) / (2 kz) with its ghost, faded out from 64 to
    /// 82 degrees.
    /// </summary>
    public Complex Downgoing(int frequency, double kx, int row, Position source)
    {
        double k = 2 * Math.PI * Frequencies[frequency] / Model.Vp.Nearest(source),
            share = TimeWindow.Ramp(0.99 - (Math.Abs(kx) / k), 0.09);
        if (share == 0)
            return 0;
        double kz = Math.Sqrt((k * k) - (kx * kx));
        return Complex.FromPolarCoordinates(
                share * Model.Density.Nearest(source) / (2 * kz),
                (Math.PI / 2) + (kz * (Grid.Z[row] - source.Z))
            ) * (Settings.FreeSurface ? 1 - Complex.FromPolarCoordinates(1, 2 * kz * (source.Z - Grid.Z.Origin)) : 1);
    }

    // A line source's reflection has the amplitude rho / sqrt(8 pi omega s), where s is the integral of (v / v0)^2 over
    // the two-way time.
    private static Field SpreadingOf(EarthModel model, Position source)
    {
        Grid grid = model.Grid;
        double[] values = new double[grid.Size];
        for (int column = 0, top = grid.Z.Nearest(source.Z); column < grid.X.Count; column++)
        {
            double sum = 0,
                surface = model.Vp[top, column];
            for (int row = top + 1; row < grid.Z.Count; row++)
            {
                sum += grid.Z.Spacing * (model.Vp[row - 1, column] + model.Vp[row, column]) / (surface * surface);
                values[grid.IndexOf(row, column)] = model.Density[top, column] / Math.Sqrt(8 * Math.PI * sum);
            }
        }

        return Field.Own(grid, values);
    }
}
