using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Fwi.Plots;

namespace Fwi.Tests;

/// <summary>
/// A cable of three components, each in its own unit and one reversed, from the job file to the report.
/// </summary>
public class OceanBottomJobTests(Xunit.Abstractions.ITestOutputHelper output) : ToolTests
{
    private const string Earth = """
        grid = { nz = 21, nx = 61, spacing = 20 }
        model = { vp = "vp0.npy", vs = "vs0.npy", rho = "rho.npy", q = 30 }
        true_model.vs = "vs1.npy"

        """;

    private static readonly Grid Grid = new(21, 61, 20);
    private static readonly TimeAxis Time = new(125, 0.02);
    private static readonly double[] Frequencies = [.. Enumerable.Range(4, 22).Select(k => k / 2.5)];
    private static readonly Dictionary<PointKind, double> Gains = new()
    {
        [PointKind.Monopole] = 1e-3,
        [PointKind.AlongX] = -4e9,
        [PointKind.AlongZ] = 0.2,
    };

    [Fact]
    public void ComponentsInAnyUnitAndPolarityGiveTheShearVelocity()
    {
        TimeData traces = Record();
        DataFile.Write(PathOf("cable.sgy"), traces);
        Write(
            "job.toml",
            Earth
                + """
                physics = { free_surface = true, frequencies = [4, 6, 8] }
                data.file = "cable.sgy"
                [inversion]
                conditioning = true
                source_estimation = "all"
                frozen = { above = 90 }
                iterations = 6
                distance_weights = { power = 0.5, min = 100 }
                smoothing = { along = 60, across = 20 }
                """
        );
        Succeeds("check", Job);
        output.WriteLine(Succeeds("invert", Job));
        JsonNode summary = JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
        Below(0.3 * (double)summary["start_rms_error_vs"]!, (double)summary["rms_error_vs"]!);
        Assert.Equal([0, 0, 0, 0, 0], FieldFile.Read(PathOf("out/vs.npy"), Grid).Profile(600)[..5]);

        string report = File.ReadAllText(PathOf("out/report.html"));
        foreach (
            var (kind, name) in ((PointKind, string)[])
                [(PointKind.AlongX, "velocity-x"), (PointKind.AlongZ, "velocity-z")]
        )
        {
            Assert.Contains($"Modelled in the result: {name}", report, StringComparison.Ordinal);
            string found = Regex.Match(report, $"<td>{name}</td><td>(.*?)</td>").Groups[1].Value;
            double gain = double.Parse(found, System.Globalization.CultureInfo.InvariantCulture);
            Assert.InRange(gain * Gains[PointKind.Monopole] / Gains[kind], 0.95, 1.05);
        }

        Assert.Equal(traces.Survey.TraceCount, Jobs.Job.Open(PathOf("out/as-run.toml")).Engine.Survey.TraceCount);
        Assert.Contains(
            "vs.npy",
            Succeeds("wavefield", Job, "--model", PathOf("out/vp.npy"), "--at", "6"),
            StringComparison.Ordinal
        );

        // A PNG file has its height at byte 20.
        int Height(TimeData data) =>
            System.Buffers.Binary.BinaryPrimitives.ReadInt32BigEndian(
                GatherPictures.SideBySide(data, data, "Shot").Png.Span[20..]
            );
        Assert.Equal(3 * Height(SeaLine.Data), Height(traces));
    }

    [Fact]
    public void PickingAndTomographyUseOneComponent()
    {
        DataFile.Write(PathOf("cable.sgy"), Record());
        Write("job.toml", Earth + "data = { file = 'cable.sgy', picks = 'p.csv' }\ntomography.iterations = 1");
        Assert.Contains("of 232 traces", Succeeds("pick", Job, PathOf("p.csv")), StringComparison.Ordinal);
        Succeeds("tomography", Job);
    }

    // fwi model gives the spectra, which are summed into traces with a wavelet, noise and the components' gains.
    private TimeData Record()
    {
        double Lens(Position at) => 120 * Math.Exp(-Math.Pow(double.Hypot((at.X - 600) / 3, at.Z - 200) / 50, 2));
        void Save(string name, double inWater, Func<Position, double> inRock) =>
            FieldFile.Write(PathOf(name), Field.FromFunction(Grid, at => at.Z < 90 ? inWater : inRock(at)));
        Save("vp0.npy", 1500, at => 2000 + (2 * at.Z));
        Save("vs0.npy", 0, at => 1050 + at.Z);
        Save("vs1.npy", 0, at => 1050 + at.Z + Lens(at));
        Save("rho.npy", 1000, _ => 2000);
        string listed = string.Join(", ", Frequencies.Select(f => Invariant($"{f}")));
        Write(
            "job.toml",
            Earth
                + $$"""
                physics = { free_surface = true, frequencies = [{{listed}}] }
                data.file = "spectra.npy"
                [survey]
                sources = { x = { first = 70, step = 150, count = 8 }, z = 20 }
                receivers = { x = { first = 40, step = 40, count = 29 }, z = 100 }
                receiver_type = ["pressure", "velocity-x", "velocity-z"]
                """
        );
        Succeeds("model", Job);
        Survey survey = Jobs.Job.Open(Job).Engine.Survey;
        FrequencyData spectra = DataFile.ReadSpectra(PathOf("spectra.npy"), survey, Frequencies);
        var (traces, random) = (new TimeData(survey, Time), new Random(1));
        foreach (var (trace, kind) in survey.Shots.SelectMany(shot => shot.ReceiverKinds).Index())
        {
            double[] samples = [.. Enumerable.Range(0, Time.Samples).Select(i => Gains[kind] * Sample(trace, Time[i]))];
            double noise = 0.01 * samples.Max();
            samples
                .Zip(random.Values(samples.Length, -noise, noise), (a, b) => a + b)
                .ToArray()
                .CopyTo(traces.Trace(trace));
        }

        return traces;

        double Sample(int trace, double time) =>
            Frequencies
                .Select(
                    (hertz, f) =>
                        spectra[f, trace]
                        * Complex.FromPolarCoordinates(
                            Math.Pow(double.SinPi((f + 1) / 23.0), 2),
                            2 * Math.PI * hertz * (0.4 - time)
                        )
                )
                .Sum(term => term.Real);
    }
}
