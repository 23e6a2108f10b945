namespace Fwi.Tests;

/// <summary>fwi process on public field gathers.</summary>
public class ProcessCommandTests : ToolTests
{
    private static readonly string[] NoGeometry = ["--dt", "0.004", "--spacing", "25"];

    [PublicDataFact]
    public void EveryStepRunsOnEachFieldGatherAndKeepsItsHeaders()
    {
        foreach (
            var (name, traces, extra) in ((string, int, string[])[])
                [("gom_cdp_nmo.su", 92, []), ("ozdata.16", 48, NoGeometry), ("mobil.npy", 60, NoGeometry)]
        )
        {
            string output = PathOf($"{name}.sgy");
            string text = Succeeds([
                "process",
                Field(name),
                output,
                "--edit",
                "4",
                "--fk",
                "1400",
                "--whiten",
                "5,50",
                "--line-source",
                "physical",
                "--band",
                "6",
                .. extra,
            ]);
            Assert.Contains($"{traces} traces in 1 gathers", text, StringComparison.Ordinal);
            TimeData data = Read(output);
            Assert.True(Level(data, 60, data) < 1e-3 * Level(data, 10, data), name);
        }

        using TraceFile before = new(Field("gom_cdp_nmo.su")),
            after = new(PathOf("gom_cdp_nmo.su.sgy"));
        Assert.Equal(before.ReadHeader(40), after.ReadHeader(40));
    }

    [PublicDataFact]
    public void WhiteningFlattensAFieldSpectrum()
    {
        Succeeds("process", Field("ozdata.16"), PathOf("white.su"), "--whiten", "8,60");
        double[] band = [10, 20, 30, 40, 50, 58];
        TimeData raw = Read(Field("ozdata.16"));
        double[] spreads =
        [
            .. ((TimeData[])[raw, Read(PathOf("white.su"))]).Select(data =>
                band.Max(f => Level(data, f, raw)) / band.Min(f => Level(data, f, raw))
            ),
        ];
        Assert.True(spreads[0] > 3 && spreads[1] < 1.6, string.Join(", ", spreads));
    }

    [PublicDataFact]
    public void WhatAFileDoesNotSayIsAskedFor()
    {
        IsRefused(["process", Field("ozdata.16"), PathOf("a.su"), "--fk", "1400"], "--spacing");
        IsRefused(["process", Field("mobil.npy"), PathOf("a.npy"), "--band", "1"], "--dt");
        IsRefused(["process", Field("ozdata.16"), PathOf("a.su")], "at least one step");
        IsRefused(["process", Field("ozdata.16"), PathOf("a.su"), "--whiten", "5,200"], "Nyquist");
        IsRefused(["process", Field("ozdata.16"), PathOf("a.bin"), "--band", "1"], ".npy, .sgy or .su");
    }

    private static string Field(string name) => Folders.DataFile("field/" + name);

    private static TimeData Read(string path)
    {
        using var file = new TraceFile(path);
        return LooseGathers.Read(file, file.Interval ?? 0, null, needsOneDelay: true, default);
    }

    // The RMS spectrum near a frequency, with each trace over the energy that it has in a reference.
    private static double Level(TimeData data, double frequency, TimeData reference) =>
        Math.Sqrt(
            Enumerable
                .Range(0, data.Survey.TraceCount)
                .Select(trace =>
                    (
                        Trace: new SampledWavelet(data.Trace(trace), data.Time.Interval),
                        Energy: Dot(reference.Trace(trace), reference.Trace(trace))
                    )
                )
                .Where(pair => pair.Energy > 0)
                .Average(pair =>
                    Enumerable
                        .Range(-4, 9)
                        .Average(k => Math.Pow(pair.Trace.Spectrum(frequency + (0.25 * k)).Magnitude, 2)) / pair.Energy
                )
        );
}
