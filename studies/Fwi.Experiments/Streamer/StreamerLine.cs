using Fwi.IO;
using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>The size of a streamer experiment, and the recording of its data.</summary>
/// <param name="Grid">The grid of the inversion.</param>
/// <param name="Shots">The shots of the dense survey.</param>
/// <param name="Cable">The longest offset, in metres.</param>
/// <param name="Group">The distance between receivers.</param>
/// <param name="Time">The traces' times.</param>
/// <param name="Bands">How many of the thesis's six bands are inverted.</param>
/// <param name="Iterations">The iterations in each.</param>
internal sealed record StreamerLine(
    Grid Grid,
    int Shots,
    double Cable,
    double Group,
    TimeAxis Time,
    int Bands,
    int Iterations
)
{
    public const double Noise = 0.1;

    private const double NearOffset = 200,
        SourceDepth = 7,
        ShallowEnd = 8,
        DeepEnd = 57.5;

    public double ShotSpacing => (Grid.X.End - FirstShot - 300) / (Shots - 1);

    /// <summary>The highest frequency that the grid holds in water at four nodes a wavelength.</summary>
    public double Highest => 1480 / (4 * Grid.Z.Spacing);

    /// <summary>The first guess at the wavelet: the shortest that the grid holds.</summary>
    public RickerWavelet Ricker => new(Highest / 2.3);

    private double FirstShot => Cable / 2;

    public static StreamerLine Of(ExperimentSize size) =>
        size switch
        {
            ExperimentSize.Quick => new(new Grid(51, 201, 40), 24, 4000, 80, new TimeAxis(210, 0.016), 3, 5),
            ExperimentSize.Standard => new(new Grid(121, 481, 25), 56, 6000, 50, new TimeAxis(650, 0.008), 6, 6),
            _ => new(new Grid(181, 1401, 25), 340, 8300, 12.5, new TimeAxis(875, 0.008), 6, 15),
        };

    /// <summary>An engine for the line.</summary>
    public TimeEngine Engine(Grid grid, Survey survey, Wavelet wavelet, bool freeSurface, ExperimentOptions options) =>
        new(grid, survey, Time, wavelet)
        {
            Settings = options.Resources,
            FreeSurface = freeSurface,
            PmlCells = 10,
            Aperture = Grid.Z.End / 4,
        };

    /// <summary>Models the line on a grid twice as fine, adds noise and a few bad traces, and writes SEG-Y.</summary>
    public void Record(ShelfBreakModel earth, string path, ExperimentRecord record)
    {
        ExperimentOptions options = record.Options;
        Grid fine = Resampling.TwiceAsFine(Grid);

        // The boat sails toward the shelf. The cable sinks quickly at first, and levels out.
        IEnumerable<Position> cable = InversionSetting
            .Steps(NearOffset, Cable, Group)
            .Select(offset => new Position(
                -offset,
                double.Lerp(DeepEnd, ShallowEnd, Math.Pow((Cable - offset) / (Cable - NearOffset), 2))
            ));
        var survey = Survey.MovingSpread(Position.Line(FirstShot, ShotSpacing, Shots, SourceDepth), cable, Grid);
        TimeData data = record.Display.Track("modelling", progress =>
            Engine(fine, survey, AirGun(), freeSurface: true, options)
                .Simulate(earth.Create(fine), progress, record.Cancellation)
        );
        data.AddNoise(Noise, seed: 1);

        var random = new Random(3);
        double loud = data.Values.ToArray().Max();
        for (int trace = random.Next(100); trace < survey.TraceCount; trace += 50 + random.Next(100))
        {
            for (int i = 0; i < Time.Samples; i++)
                data.Trace(trace)[i] += loud * Math.Sin((2 * Math.PI * 2 * Time[i]) + trace);
        }

        // The sum holds the other ranks until the file is there.
        if (options.Cluster.IsRoot)
            new TraceWriter().Write(path, data.Records);
        options.Cluster.Sum(0);
    }

    /// <summary>
    /// A causal pulse with two bubbles, whose spectrum has notches within the band. The inversion is never given it.
    /// </summary>
    public SampledWavelet AirGun()
    {
        const double Interval = 0.004,
            Bubble = 0.21;
        double frequency = 0.7 * Highest;
        return new SampledWavelet(
            [
                .. Enumerable
                    .Range(0, 500)
                    .Select(i =>
                        1e3 * Enumerable.Range(0, 3).Sum(k => Math.Pow(-0.35, k) * Pulse((i * Interval) - (k * Bubble)))
                    ),
            ],
            Interval
        );

        // The derivative of t^5 exp(-2 pi f t), which has no mean.
        double Pulse(double time)
        {
            double x = 2 * Math.PI * frequency * Math.Max(0, time);
            return Math.Pow(x, 4) * (5 - x) * Math.Exp(-x);
        }
    }
}
