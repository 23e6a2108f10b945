namespace Fwi.Tests;

public class PublicDataTests : ToolTests
{
    // These are notes for people, and neither models nor data.
    private static readonly string[] TablesWithWords =
    [
        "water_over_solid.csv",
        "lamb_layered.csv",
        "Oysand_initial.csv",
    ];

    [PublicDataFact]
    public void EveryFileIsDescribed() =>
        Assert.All(
            Directory
                .GetFiles(Folders.Data, "*", SearchOption.AllDirectories)
                .Where(path => !path.EndsWith(".md", StringComparison.Ordinal))
                .Where(path => !TablesWithWords.Contains(Path.GetFileName(path))),
            path => Succeeds("info", path)
        );

    [PublicDataFact]
    public void TheTraceFilesHoldTheirKnownValues()
    {
        (string Pattern, int Files, int Traces, int Samples, double Min, double Max)[] answers =
        [
            ("small*", 4, 25, 50, 1.2, 5.24049),
            ("f3*", 2, 414, 75, -10239, 10827),
            ("Format8*", 2, 414, 75, -128, 127),
            .. "12356".Select(code => ($"Format{code}*", 2, 414, 75, -10239.0, 10827.0)),
        ];
        foreach (var (pattern, files, traces, samples, min, max) in answers)
        {
            double[][] read =
            [
                .. Directory.GetFiles(Folders.DataFile("segy"), pattern).Select(path => Values(path, traces, samples)),
            ];
            Assert.Equal(files, read.Length);
            Assert.All(read, values =>
                Below(1e-6, RelativeError([values.Min(), values.Max()], [min, max]) + RelativeError(values, read[0]))
            );
        }

        Values(Folders.DataFile("segy/long.sgy"), 3, 60_000);
        Values(Folders.DataFile("field/gom_cdp_nmo.su"), 92, 1751);
        Values(Folders.DataFile("field/ozdata.16"), 48, 1325);
        Assert.All((string[])["stanzas-known-count", "stanzas-unknown-count", "trace-header-extensions"], name =>
            Assert.DoesNotContain(
                double.NaN,
                Values(Folders.DataFile($"segy/{name}.sgy"), name.StartsWith('s') ? 6 : 2, 4)
            )
        );
        using var delayed = new TraceFile(Folders.DataFile("segy/delay-scalar.sgy"));
        Assert.Equal(1, delayed.ReadHeader(0).Delay);
    }

    [PublicDataFact]
    public void WhatAFileLacksIsNamed()
    {
        Assert.Contains("only headers", Succeeds("info", Folders.DataFile("segy/text.sgy")), StringComparison.Ordinal);
        Assert.Contains(
            "must give data.dt",
            Succeeds("info", Folders.DataFile("segy/interval-neg-bin-neg-trace.sgy")),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "0.004 s",
            Succeeds("info", Folders.DataFile("segy/interval-neg-bin-pos-trace.sgy")),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "no coordinates",
            Succeeds("info", Folders.DataFile("field/ozdata.16")),
            StringComparison.Ordinal
        );
        Assert.Matches(
            "little-endian float32[^$]*not stated; 597,051 values[^$]*1028 to 4700",
            Succeeds("info", Folders.DataFile("marmousi2/vp_351x1701_10m.bin"))
        );
        IsRefused(
            ["import-toy2dac", Folders.DataFile("toy2dac"), "--out", PathOf("out")],
            "lacks",
            "acqui",
            "vp_Marmousi_init",
            "data_modeling"
        );
    }

    [PublicDataFact]
    public void TheArraysHaveTheirKnownShapes()
    {
        Assert.Equal([60, 1000], FieldFile.ShapeOf(Folders.DataFile("field/mobil.npy")));
        Field marmousi = FieldFile.Read(
            Folders.DataFile("marmousi/marmousi.npz"),
            new Grid(751, 2301, 4),
            new FieldFileOptions { Parameter = Parameter.Vp }
        );
        Assert.Equal((1500, 1500, 5500), (marmousi[0, 1000], marmousi.Min, marmousi.Max));
        var project = new Toy2dacProject(Folders.DataFile("toy2dac"));
        Assert.Equal(
            (141, 10, 3.0, 5000.0, 20_000.0),
            (
                project.Grid.Z.Count,
                project.PmlCells,
                Assert.Single(project.Frequencies),
                project.Inversion!.Upper[0],
                project.Inversion.WeightStep
            )
        );
    }

    private static double[] Values(string path, int traces, int samples)
    {
        using var file = new TraceFile(path);
        Assert.Equal((path, traces, samples), (path, file.Count, file.Samples));
        return [.. Enumerable.Range(0, traces).SelectMany(trace => TraceFileTests.Trace(file, trace))];
    }
}
