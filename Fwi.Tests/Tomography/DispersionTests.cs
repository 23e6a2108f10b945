using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Xunit.Abstractions;

namespace Fwi.Tests;

public class DispersionTests(ITestOutputHelper output) : ToolTests
{
    private static readonly LayeredEarth Soil = new([
        new(2, 300, 150, 1700),
        new(5, 1500, 220, 1900),
        new(0, 1700, 380, 2100),
    ]);

    [Theory]
    [InlineData(1.7, 0.91699536)]
    [InlineData(3, 0.94730756)]
    [InlineData(6, 0.95353880)]
    public void AHalfSpaceHasRayleighsSpeedHoweverItIsCutIntoLayers(double ratio, double share)
    {
        Layer Rock(double thickness) => new(thickness, 1000 * ratio, 1000, 2000);
        foreach (double frequency in (double[])[0.01, 10, 5000])
            Assert.Equal(
                1000 * share,
                new LayeredEarth([Rock(0.1), Rock(37), Rock(900), Rock(0)]).RayleighSpeed(frequency),
                tolerance: 1e-4
            );
    }

    // Another method: at the mode's wavenumber, the lowest eigenfrequency of a column of thin linear elements.
    [Theory]
    [InlineData(12)]
    [InlineData(25)]
    [InlineData(60)]
    public void ALayeredEarthsModeIsTheLowestOfAColumnOfThinElements(double frequency)
    {
        double k = 2 * Math.PI * frequency / Soil.RayleighSpeed(frequency);
        double[] cells =
        [
            .. Enumerable.Repeat(0.05, 40),
            .. Enumerable.Repeat(0.125, 40),
            .. Enumerable.Range(0, 60).Select(i => 0.15 * Math.Pow(1.06, i)),
        ];
        int size = 2 * (cells.Length + 1);
        Matrix<double> stiffness = Matrix<double>.Build.Dense(size, size),
            mass = stiffness.Clone();
        double[] gauss = [0.5 - Math.Sqrt(1.0 / 12), 0.5 + Math.Sqrt(1.0 / 12)];
        foreach (var (e, h, g) in from cell in cells.Index() from g in gauss select (cell.Index, cell.Item, g))
        {
            var (_, vp, vs, rho) = Soil.At(cells.Take(e).Sum() + (h / 2));
            double[] alongX = [k * (1 - g), 0, k * g, 0],
                alongZ = [0, -1 / h, 0, 1 / h],
                shear = [-1 / h, -k * (1 - g), 1 / h, -k * g];
            foreach (var (i, j) in from i in Enumerable.Range(0, 4) from j in Enumerable.Range(0, 4) select (i, j))
            {
                double normal = (alongX[i] * alongX[j]) + (alongZ[i] * alongZ[j]),
                    cross = (alongX[i] * alongZ[j]) + (alongZ[i] * alongX[j]);
                stiffness[(2 * e) + i, (2 * e) + j] +=
                    rho * h / 2 * ((vp * vp * (normal + cross)) + (vs * vs * ((shear[i] * shear[j]) - (2 * cross))));
                mass[(2 * e) + i, (2 * e) + j] += i == j ? rho * h / 4 : 0;
            }
        }

        Matrix<double> scaled = stiffness.MapIndexed((i, j, value) => value / Math.Sqrt(mass[i, i] * mass[j, j]));
        double lowest = Math.Sqrt(scaled.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real));
        Assert.Equal(1, lowest / (2 * Math.PI * frequency), tolerance: 2e-3);
    }

    [Fact]
    public void AModeThatLeaksHasNoSpeedAndAnImpossibleLayerIsRefused()
    {
        var stiffOnSoft = new LayeredEarth([new(5, 2000, 1000, 2000), new(0, 400, 200, 2000)]);
        Assert.True(double.IsNaN(stiffOnSoft.RayleighSpeed(200)));
        Refused<ArgumentException>(
            () => new LayeredEarth([new(5, 300, 290, 2000), new(0, 400, 200, 2000)]),
            "Layer 1",
            "1.155"
        );
        Refused<ArgumentException>(() => new LayeredEarth([new(0, 400, 200, 2000), new(0, 400, 200, 2000)]), "Layer 1");
    }

    // From millimetres to kilometres, with a higher mode that is the stronger at high frequencies.
    [SeededProperty(8)]
    public void ThePicksAndTheLayersFollowADrawnEarthAtAnyScale(Seed seed)
    {
        Random random = seed.Random();
        double scale = Math.Pow(10, random.Next(-3, 4)),
            vs = 100 + (200 * random.NextDouble());
        var earth = new LayeredEarth([
            .. Enumerable
                .Range(0, 4)
                .Select(_ => vs *= 1 + (0.4 * random.NextDouble()))
                .Select((speed, i) => new Layer(scale * (1 + (i + 1) * random.NextDouble()), 2 * speed, speed, 1900)),
        ]);
        IReadOnlyList<DispersionPick> picks = FundamentalMode.Pick(new DispersionImage(Gathers(earth, random, scale)));
        LayeredEarth found = DispersionFit.Run(picks);
        double Error(Func<DispersionPick, double> speed) =>
            Math.Sqrt(picks.Average(pick => Math.Pow((speed(pick) / earth.RayleighSpeed(pick.Frequency)) - 1, 2)));
        double Slowness(LayeredEarth layers) => Enumerable.Range(0, 80).Average(i => 1 / layers.At(0.1 * i * scale).Vs);
        var (ofPicks, ofCurve, ofLayers) = (
            Error(pick => pick.Speed),
            Error(pick => found.RayleighSpeed(pick.Frequency)),
            Math.Abs((Slowness(found) / Slowness(earth)) - 1)
        );
        output.WriteLine($"Picks {ofPicks:P1}, curve {ofCurve:P1}, mean slowness {ofLayers:P1}.");
        Below(0.02, Math.Max(ofPicks, ofCurve));
        Below(0.05, ofLayers);
        Below(picks.Max(pick => pick.Wavelength) / 4, picks.Min(pick => pick.Wavelength));
    }

    [Fact]
    public void TheToolWritesTheLayersUnderTheTopographyAndTakesTheJobsVp()
    {
        DataFile.Write(PathOf("line.sgy"), Gathers(Soil, new Random(1), 1));
        Write("hill.csv", "x,z\n0,0\n40,0\n80,4");
        var grid = new Grid(50, 161, 0.5);
        FieldFile.Write(
            PathOf("vp.npy"),
            Field.FromFunction(grid, at => Soil.At(at.Z - Math.Max(0, (at.X - 40) / 10)).Vp)
        );
        Write(
            "job.toml",
            "grid = { nz = 50, nx = 161, spacing = 0.5, surface = 'hill.csv' }\n"
                + "model.vp = 'vp.npy'\ndata.file = 'line.sgy'"
        );
        Assert.Contains("The layers miss the picks by", Succeeds("dispersion", Job), StringComparison.Ordinal);
        Field vs = FieldFile.Read(PathOf("out/dispersion/vs.npy"), grid);
        Assert.Equal(vs.Profile(0)[..42], vs.Profile(80)[8..]);
        Assert.Equal(1, vs.Nearest(new(0, 1)) / 150, tolerance: 0.1);
        Assert.Equal(1, vs.Nearest(new(0, 4.5)) / 220, tolerance: 0.1);
        Assert.Contains(",1500,", File.ReadAllText(PathOf("out/dispersion/layers.csv")), StringComparison.Ordinal);
        IsRefused(["dispersion", Job], "--overwrite");
        using (new DirectoryClaim(PathOf("out/dispersion")))
            IsRefused(["dispersion", Job, "--overwrite"], "another");
    }

    [Fact]
    public void NoiseFewTracesAndSpectraAreRefusedByName()
    {
        IsRefused(["dispersion", Job], "data.file");
        var noise = new TimeData(
            Survey.FixedSpread([new(0, 0), new(5, 0)], Position.Line(20, 2, 24, 0)),
            new(500, 0.002)
        );
        new Random(1).Values(noise.Storage.Length).CopyTo(noise.Values);
        DataFile.Write(PathOf("line.sgy"), noise);
        Write("job.toml", "grid = { nz = 40, nx = 161, spacing = 0.5 }\ndata.file = 'line.sgy'");
        IsRefused(["dispersion", Job], "data.file", "no surface wave");
        noise.Values[(5 * 500)..].Clear();
        Refused<ArgumentException>(() => new DispersionImage(noise), "at least 6 live traces");
        DataFile.Write(PathOf("spectra.npy"), new FrequencyData(noise.Survey, [5]));
        Write("points.csv", "x,z\n1,0\n2,0");
        Write(
            "job.toml",
            "grid = { nz = 9, nx = 9, spacing = 1 }\nsurvey = { sources = 'points.csv', receivers = 'points.csv' }\n"
                + "data.file = 'spectra.npy'"
        );
        IsRefused(["dispersion", Job], "needs traces in time");
    }

    [PublicDataFact]
    public void TheLayersOfOysandHaveThePublishedRayleighSpeeds()
    {
        int[] gaps = [10, 15, 20, 30];
        var survey = Survey.FixedSpread(gaps.Select(gap => new Position(30 - gap, 0)), Position.Line(30, 2, 24, 0));
        var reader = new DataReader { Axes = ["sample", "trace"] };
        IEnumerable<ShotRecord> records = gaps.SelectMany(
            (gap, shot) =>
                reader.ReadTraces(
                    Folders.DataFile($"oysand/Oysand_dx_2m_x1_{gap}m_forward.dat"),
                    survey.SelectShots([shot]),
                    0.001
                )
        );
        LayeredEarth earth = DispersionFit.Run(
            FundamentalMode.Pick(new DispersionImage(TimeData.FromRecords(survey, records, new(2201, 0.001))))
        );
        double[][] published =
        [
            .. File.ReadLines(Folders.DataFile("oysand/Oysand_dc.txt"))
                .Skip(1)
                .Select(line =>
                    line.Split('\t')
                        .Select(cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture))
                        .ToArray()
                )
                .Where(row => row[0] is >= 3 and <= 25),
        ];
        double SpeedAt(double wavelength) =>
            FindRoots.OfFunction(speed => earth.RayleighSpeed(speed / wavelength) - speed, 100, 200);
        double worst = published.Max(row => Math.Abs((SpeedAt(row[0]) / row[1]) - 1));
        output.WriteLine($"At worst {worst:P1} from the published curve.");
        Below(0.03, worst);
    }

    // The fundamental mode and a faster one from both ends of a spread, with noise, gains and bad channels.
    private static TimeData Gathers(LayeredEarth earth, Random random, double scale)
    {
        Position[] receivers = Position.Line(15 * scale, 1.5 * scale, 36, 0);
        double peak = earth.Layers[0].Vs / (7 * scale);
        var traces = new TimeData(
            Survey.FixedSpread([new(5 * scale, 0), new(76 * scale, 0)], receivers),
            new(400, 0.08 / peak)
        );
        double[] offsets = traces.Survey.Distances(),
            gains =

            [
                .. random
                    .Values(36, 0.3, 2)
                    .Select(
                        (gain, r) =>
                            r == 7 ? -gain
                            : r == 20 ? 0
                            : gain
                    ),
            ];
        foreach (double frequency in Enumerable.Range(2, 120).Select(bin => bin * peak / 32))
        {
            double ratio = frequency / peak,
                wavenumber = 2 * Math.PI * frequency / earth.RayleighSpeed(frequency);
            foreach (var (trace, offset) in offsets.Index())
            {
                Complex modes =
                    SpecialFunctions.HankelH1(0, wavenumber * offset)
                    + (0.4 * ratio * SpecialFunctions.HankelH1(0, wavenumber * offset / 1.6));
                Complex spectrum = gains[trace % 36] * ratio * ratio * Math.Exp(-ratio * ratio) * modes;
                for (int t = 0; t < 400; t++)
                    traces.Trace(trace)[t] += (
                        spectrum
                        * Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency * (traces.Time[t] - (2 / peak)))
                    ).Real;
            }
        }

        traces.AddNoise(0.3, random.Next());
        return traces;
    }
}
