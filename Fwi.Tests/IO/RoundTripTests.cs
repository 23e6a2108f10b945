namespace Fwi.Tests;

/// <summary>What is written reads back as it was, from the laboratory to the crust, or is refused beforehand.</summary>
public class RoundTripTests : ToolTests
{
    [SeededProperty(80)]
    public void AModelComesBackWithItsAxes(Seed seed)
    {
        Random random = seed.Random();
        double h = Length(random);
        var grid = new Grid([
            .. Enumerable
                .Range(0, random.Next(2, 4))
                .Select(axis => new Axis(random.Next(2, 7), h * (1 + axis), h * random.Next(-9, 30))),
        ]);
        Field field = random.Field(grid, 1400, 5000);
        foreach (
            string name in (string[])["m.npy", "m.npz", "m.csv", "m.tsv", "m.txt", "m.bin", "m.rsf", "m.sgy", "m.su"]
        )
        {
            bool holdsAny = name is "m.npy" or "m.npz" or "m.bin" or "m.rsf";
            if (!IsWritten(name, path => FieldFile.RequireFits(path, grid), path => FieldFile.Write(path, field)))
            {
                Assert.True(!holdsAny && (grid.Rank == 3 || h < 0.005), $"{name} refused {grid.Extents}");
                continue;
            }

            Below(
                1e-7,
                RelativeError(
                    FieldFile.Read(PathOf(name), grid, new FieldFileOptions { Note = Assert.Fail }).Values,
                    field.Values
                )
            );
            var stored = new StoredField(PathOf(name), new());
            foreach (
                var (index, axis) in grid
                    .Axes.Index()
                    .Where(_ => name is "m.rsf" or "m.sgy" || (name == "m.su" && grid.Rank == 2))
            )
            {
                Assert.Equal(axis.Spacing, stored.Spacing![index], 1e-6 * h);
                Assert.Equal(axis.Origin, stored.Origin(index), 1e-4 * h);
            }
        }
    }

    [SeededProperty(80)]
    public void TracesComeBackWithTheirGeometryAndTimes(Seed seed)
    {
        Random random = seed.Random();
        double h = Length(random),
            dt = Math.Pow(10, Math.Floor(Math.Log10(h / 3000))) * random.Next(1, 5);
        var survey = Survey.FixedSpread(Position.Line(0.5 * h, 3 * h, 2, h), Position.Line(2 * h, h, 5, 1.5 * h));
        var data = new TimeData(survey, new TimeAxis(7, dt, dt * random.Next(-3, 20)));
        random.Values(data.Values.Length).CopyTo(data.Values);
        foreach (string name in (string[])["d.sgy", "d.su"])
        {
            if (
                !IsWritten(
                    name,
                    path => new TraceWriter().RequireFits(path, survey, data.Time),
                    path => DataFile.Write(path, data)
                )
            )
            {
                Assert.True(name == "d.su" || h < 0.02, $"SEG-Y refused a spacing of {h} m");
                continue;
            }

            using var file = new TraceFile(PathOf(name));
            var recorded = new RecordedSurvey(
                file,
                new Grid(4, 9, h),
                new RecordedSurveyOptions { Note = Assert.Fail }
            );
            Assert.Equal(dt, file.Interval!.Value, 1e-9 * dt);
            foreach (var (record, original) in recorded.ReadShots().Zip(data.Records))
            {
                Below(
                    0.02 * h,
                    record
                        .Shot.Receivers.Append(record.Shot.Source)
                        .Zip(original.Shot.Receivers.Append(original.Shot.Source), (a, b) => a.DistanceTo(b))
                        .Max()
                );
                Assert.Equal(data.Time.Delay, record.Delays[4], 0.01 * dt);
                Below(1e-7, RelativeError(record.Trace(4), original.Trace(4)));
            }
        }

        DataFile.Write(PathOf("d.npy"), data);
        Assert.Equal(
            data.Trace(9).ToArray(),
            DataFile.ReadTraces(PathOf("d.npy"), survey, dt).Last().Trace(4).ToArray()
        );
    }

    [SeededProperty]
    public void TablesComeBack(Seed seed)
    {
        Random random = seed.Random();
        double h = Length(random);
        var survey = Survey.FixedSpread(Position.Line(h / 3, h, 3, h), Position.Line(h, h / 7, 5, 2 * h));
        SurveyFile.Write(PathOf("s.csv"), PathOf("r.csv"), survey);
        Shot shot = SurveyFile.Read(PathOf("s.csv"), PathOf("r.csv"), new Grid(4, 4, h)).Shots[2];
        Assert.Equal([survey.Shots[2].Source, .. survey.Shots[2].Receivers], shot.Receivers.Prepend(shot.Source));

        var wavelet = new SampledWavelet(random.Values(9), h / 3e5, -h / 1e5);
        WaveletFile.Write(PathOf("w.csv"), wavelet);
        SampledWavelet read = WaveletFile.Read(PathOf("w.csv"));
        Assert.True(read.Time.Matches(wavelet.Time));
        Below(1e-12, RelativeError(read.Values, wavelet.Values));
    }

    [Fact]
    public void WhatCannotBeHeldIsRefusedBeforeModelling()
    {
        Write(
            "job.toml",
            "[grid]\nnz = 9\nnx = 9\nspacing = 0.00013\nunits = \"m\"\n[model]\n"
                + "vp = 1500\n[survey]\nsources = \"s.csv\"\nreceivers = \"r.csv\"\n"
                + "[physics]\ndomain = \"time\"\ndt = 1e-8\nsamples = 50\n"
                + "wavelet = { ricker = 1e6 }\n[data]\nfile = \"d.sgy\"\n"
        );
        SurveyFile.Write(
            PathOf("s.csv"),
            PathOf("r.csv"),
            Survey.FixedSpread([new(0.0003, 0.0003)], Position.Line(0.00013, 0.00013, 5, 0.0008))
        );
        var (status, text) = Run(["model", Job]);
        Assert.Equal(
            (2, true, false),
            (
                status,
                text.Contains("only to 0.0001 m", StringComparison.Ordinal),
                text.Contains("modelling", StringComparison.Ordinal)
            )
        );
    }

    [PythonFact]
    public void SegyioFindsOneRuleForTheStepAndTheFirstDepth()
    {
        foreach (double step in (double[])[0.5, 12.5, 37.5])
            FieldFile.Write(
                PathOf(Invariant($"{step}.sgy")),
                Field.Constant(new Grid(new Axis(4, step, 100), new Axis(3, step, 1000)), 1500)
            );
        new TraceWriter().Write(PathOf("long.sgy"), [new ShotRecord(new Shot(default, [new(10, 0)]), 40_000, 0.001)]);

        // Its version 1.8 takes the interval for a signed word, which revision 2 says it is not.
        var (status, errors) = Python.Run(
            """
            import segyio, struct
            for step in 0.5, 12.5, 37.5:
                with segyio.open(f'{step}.sgy', ignore_geometry=True) as f:
                    assert f.bin[segyio.BinField.Interval] % 65536 == 1000 * step and f.samples[0] == 100
                    assert step > 32 or f.samples[1] == 100 + step
                    assert f.header[2][segyio.su.cdpx] / -f.header[2][segyio.su.scalco] == 1000 + 2 * step
            header = open('long.sgy', 'rb').read(3600)
            assert header[3500] == 2 and struct.unpack('>i', header[3268:3272]) == (40000,)
            """,
            PathOf("")
        );
        Assert.True(status == 0, errors);
    }

    // From 0.1 mm to 100 km, with up to three digits.
    private static double Length(Random random) =>
        double.Parse(
            Invariant($"{((double[])[1, 1.25, 3.75, 2, 7.31])[random.Next(5)]}e{random.Next(-4, 5)}"),
            System.Globalization.CultureInfo.InvariantCulture
        )
            is var length
        && random.Next(20) > 0
            ? length
            : 1e5;

    // The check and the writing must agree, and a refusal must leave no file.
    private bool IsWritten(string name, Action<string> check, Action<string> write)
    {
        File.Delete(PathOf(name));
        Exception? foreseen = Record.Exception(() => check(PathOf(name))),
            met = Record.Exception(() => write(PathOf(name)));
        Assert.True(met is null or ArgumentException, $"{met}");
        Assert.Equal((met is null, met is null), (foreseen is null, File.Exists(PathOf(name))));
        return met is null;
    }
}
