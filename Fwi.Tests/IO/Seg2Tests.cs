namespace Fwi.Tests;

public class Seg2Tests : ToolTests
{
    private static readonly double[] Samples = [0, 1, -1, 32_767, -32_767, 12, -345, 6789];

    [Theory]
    [InlineData('<', 1)]
    [InlineData('>', 2)]
    [InlineData('<', 3)]
    [InlineData('>', 3)]
    [InlineData('<', 4)]
    [InlineData('>', 5)]
    public void EveryFormatIsReadWithItsGeometryDelayAndDescaling(char order, int format)
    {
        double[] samples = format == 1 ? Samples : [.. Samples.Select(value => 64 * value)];
        string path = Write(
            "1.dat",
            new TestSeg2
            {
                Order = order,
                Format = format,
                FileStrings = ["UNITS FEET", "SAMPLE_INTERVAL 0,00025"],
            }.Bytes([
                (
                    samples,
                    [
                        "SOURCE_LOCATION -10",
                        "RECEIVER_LOCATION 100",
                        "DELAY -0.01",
                        "DESCALING_FACTOR 5.0E-001",
                        "SHOT_SEQUENCE_NUMBER 7",
                    ]
                ),
                (samples, ["source_location -10", "RECEIVER_LOCATION 200 10 50", "TRACE_TYPE DEAD"]),
            ])
        );
        using var file = new TraceFile(path);
        Assert.Equal((2, 8, 0.00025), (file.Count, file.Samples, file.Interval));
        Assert.Equal(
            new TraceHeader(7, new Position(-3.048, 0), new Position(30.48, 0), -0.01) { Kind = 1 },
            file.ReadHeader(0)
        );
        Assert.Equal((new Position(60.96, -15.24, 3.048), 2), (file.ReadHeader(1).Receiver, file.ReadHeader(1).Kind));
        double[] read = new double[8];
        file.ReadTrace(0, read);
        Assert.Equal(samples.Select(value => value / 2), read);
    }

    [Fact]
    public void WhatIsNotAppliedIsNamedAndABadNumberIsRefused()
    {
        string[] strings = ["SAMPLE_INTERVAL 0.001", "SKEW 0.0002", "POLARITY -1"];
        using var file = new TraceFile(
            Write("1.sg2", new TestSeg2().Bytes([(Samples, [.. strings, "STACK 4"]), (Samples, strings)]))
        );
        Assert.All((string[])["SKEW of 0.0002", "STACK of 4", "POLARITY of -1"], word =>
            Assert.Contains(file.Warnings, warning => warning.Contains(word, StringComparison.Ordinal))
        );
        Refused<FormatException>(
            () => new TraceFile(Write("2.sg2", new TestSeg2().Bytes([(Samples, ["DELAY soon"])]))),
            "trace 1",
            "DELAY is 'soon'"
        );
        Refused<FormatException>(
            () => new TraceFile(Write("3.sg2", new TestSeg2 { FileStrings = ["UNITS RODS"] }.Bytes([(Samples, [])]))),
            "RODS"
        );
    }

    // The picks' file lists the same shots and geophones, from the field notes.
    [PublicDataFact]
    public void TheRefractionRecordsHaveTheGeometryOfTheirPicksAndArePlotted()
    {
        string pattern = Folders.DataFile("refraction/*.dat");
        using var file = new TraceFile(pattern);
        var extent = new SurveyExtent(file);
        var recorded = new RecordedSurvey(file, extent.Box, extent.Placement);
        Assert.Equal(
            [-2.5, 27.5, 57.5, 87.5, 117.5, 147.5, 177.5, 207.5, 221],
            recorded.Survey.Shots.Select(shot => shot.Source.X)
        );
        IEnumerable<double> noted = File.ReadLines(Folders.DataFile("refraction/picks.sgt"))
            .Skip(2)
            .Take(57)
            .Select(line => double.Parse(line.Split(' ')[0], System.Globalization.CultureInfo.InvariantCulture));
        Assert.Equal(
            noted.Order(),
            recorded
                .Survey.Shots.SelectMany(shot => shot.Receivers.Append(shot.Source))
                .Select(point => point.X)
                .Distinct()
                .Order()
        );

        // The first shot's third geophone was picked at 38 ms.
        ShotRecord first = recorded.ReadShots().First();
        double[] trace = [.. first.Trace(2).ToArray().Select(Math.Abs)];
        Assert.InRange(first.Interval * Array.FindIndex(trace, value => value > 0.02 * trace.Max()), 0.035, 0.045);

        Succeeds("plot", pattern, "--normalize", "--until", "0.25", "--out", PathOf("records.png"));
        Succeeds(["plot", .. file.Paths, "--geometry", "--out", PathOf("geometry.png")]);
        Succeeds("convert", pattern, PathOf("line.sgy"));
        using var copy = new TraceFile(PathOf("line.sgy"));
        Assert.Equal(
            Enumerable.Range(0, 216).Select(file.ReadHeader),
            Enumerable.Range(0, copy.Count).Select(copy.ReadHeader)
        );
        Assert.All((string[])["records.png", "geometry.png"], name =>
            Assert.True(new FileInfo(PathOf(name)).Length > 10_000)
        );
    }
}
