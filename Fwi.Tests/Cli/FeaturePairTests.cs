using System.Text.RegularExpressions;

namespace Fwi.Tests;

/// <summary>Every pair of a job's main features passes fwi check, or is refused and stands in docs/limits.md.</summary>
public class FeaturePairTests : FileTests
{
    private const string Time = "the time engine",
        Volume = "3D",
        Plan = "the automatic plan";

    // Each feature's keys, and another feature that it cannot do without.
    private static readonly (string Name, string Keys, string? Needs)[] Features =
    [
        (Time, "physics.domain = 'time'\nphysics.pml = 8", null),
        (Volume, "grid.ny = 2", null),
        ("topography", "grid.surface = 'hill.csv'", null),
        ("VTI", "model.epsilon = 0.1\nmodel.delta = 0.08", null),
        ("tilt", "model.tilt = 20", "VTI"),
        ("attenuation", "model.q = 50", null),
        ("dipoles", "survey.receiver_type = 'dipole'", null),
        ("point sources", "physics.spreading = 'point'", null),
        ("coarser grids", "physics.nodes_per_wavelength = 5", null),
        ("compression", "physics.compression = 1e-4", Volume),
        (Plan, "inversion.plan = 'auto'", null),
        ("source encoding", "inversion.encoding = true", null),
        ("random shots", "inversion.shots = { random = 2, redraw = 1 }", null),
        ("the salt cascade", "inversion.cascade = { length = 100 }\ninversion.cycles = 3", null),
        ("trace weights", "inversion.offset_weights = { power = 0.5 }", null),
        ("a source for each shot", "inversion.source_estimation = 'each'", null),
        ("conditioning", "inversion.conditioning = true", null),
        ("the full Hessian", "inversion.optimizer = 'newton'", null),
        ("B-splines", "inversion.parameterization = { b_splines = 60 }", null),
        ("joint inversion", "inversion.joint = { split = 0.15, taper = 0.05 }", Time),
    ];

    public static TheoryData<string> Names => [.. Features.Select(feature => feature.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Category", "Slow")]
    public void AFeatureWorksWithEachOtherUnlessTheManualSaysSo(string name)
    {
        List<string> faults = [];
        foreach (string other in Features.Select(feature => feature.Name).SkipWhile(each => each != name))
        {
            string[] chosen =
            [
                .. Features
                    .Where(each => each.Name == name || each.Name == other)
                    .SelectMany(each => (string?[])[each.Name, each.Needs])
                    .OfType<string>()
                    .Distinct(),
            ];
            bool isListed = Limits().Any(limit => chosen.Contains(limit.A) && chosen.Contains(limit.B));
            string? refusal = Refusal(chosen);
            if (isListed != (refusal is not null))
                faults.Add($"{name} with {other}: {refusal ?? "it works, but the manual lists it as a limit"}");
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Fact]
    public void TheTableNamesOnlyFeaturesThatAreTested() =>
        Assert.Subset(
            Features.Select(feature => feature.Name).ToHashSet(),
            Limits().SelectMany(limit => (string[])[limit.A, limit.B]).ToHashSet()
        );

    private static (string A, string B)[] Limits()
    {
        string page = File.ReadAllText(Path.Combine(Folders.Repository, "docs", "limits.md"));
        return
        [
            .. Regex
                .Matches(page, @"^\| (.+?) \| (.+?) \| .+\. \|$", RegexOptions.Multiline)
                .Select(row => (row.Groups[1].Value, row.Groups[2].Value)),
        ];
    }

    // A refusal must come before the job is called valid.
    private string? Refusal(string[] chosen)
    {
        using var printed = new StringWriter();
        try
        {
            Job job = Job.Open(WriteJob(chosen), new() { Monitor = new(printed, TextWriter.Null) });
            Assert.True(JobCheck.Run(job), $"{string.Join(", ", chosen)}: {printed}");
            return null;
        }
        catch (Exception error) when (error is FormatException or ArgumentException && $"{printed}".Length == 0)
        {
            return error.Message;
        }
    }

    private string WriteJob(string[] chosen)
    {
        bool isVolume = chosen.Contains(Volume),
            inTime = chosen.Contains(Time),
            isPlanned = chosen.Contains(Plan);
        string data = PathOf(isVolume ? "volume.sgy" : "line.sgy");
        if (!File.Exists(data))
        {
            Grid grid = isVolume ? new(new Axis(6, 21), new Axis(6, 21), new Axis(2, 21)) : new(13, 16, 10);
            Position[] Line(double x, int count, double z) =>
                [.. Position.Line(x, 90.0 / count, count, z).Select(at => at with { Y = isVolume ? 15 : 0 })];
            TimeData traces = new TimeEngine(
                grid,
                Survey.FixedSpread(Line(12, 3, 30), Line(20, 6, 95)),
                new(50, 0.008),
                new RickerWavelet(12, 0.12)
            )
            {
                PmlCells = 8,
            }.Simulate(new EarthModel(Field.FromFunction(grid, at => 2000 + at.Z)));
            traces.AddNoise(0.02, seed: 1);
            DataFile.Write(data, traces);
            Write("hill.csv", "x,z\n0,4\n150,17");
        }

        string[] keys =
        [
            isVolume ? "grid.nz = 6\ngrid.nx = 6\ngrid.spacing = 21" : "grid.nz = 13\ngrid.nx = 16\ngrid.spacing = 10",
            "model.vp = 2000",
            $"data.file = '{data}'\ninversion.iterations = 2",
            isPlanned ? ""
            : inTime ? "physics.wavelet = { ricker = 12, delay = 0.12 }"
            : "physics.frequencies = [14]",
            .. Features.Where(feature => chosen.Contains(feature.Name)).Select(feature => feature.Keys),
        ];
        return Write("job.toml", string.Join('\n', keys));
    }
}
