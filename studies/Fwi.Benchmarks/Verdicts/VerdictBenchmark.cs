using System.Diagnostics;
using System.Numerics;
using Fwi.Experiments;
using Fwi.IO;

namespace Fwi.Benchmarks;

/// <summary>Good and bad inversions, each with its true error beside the verdict that the data alone give.</summary>
internal static class VerdictBenchmark
{
    /// <param name="lines">The folder with the public lines.</param>
    /// <param name="work">A folder for checkpoints. Runs that have finished there are only judged again.</param>
    /// <param name="names">The starts of the names of the runs to make; all if there are none.</param>
    public static void Run(string lines, string work, string[] names)
    {
        Console.WriteLine(
            "| Run | The start's error (m/s) | The result's | Share | Idle | Verdict | Time (s) |\n"
                + "|---|---|---|---|---|---|---|"
        );
        foreach (var (name, read, set) in Runs(lines))
        {
            if (names.Length > 0 && !names.Any(start => name.StartsWith(start, StringComparison.Ordinal)))
                continue;
            Line line = read();
            var clock = Stopwatch.StartNew();
            Inversion inversion = set(line) with
            {
                Checkpoints = new CheckpointFile(Path.Combine(work, $"{name}.fwi")),
            };
            InversionResult result = inversion.Resume(line.Start);
            var trust = Trust.Assess(inversion, line.Start, result);
            double before = line.Start.Vp.RmsDifference(line.Truth),
                after = result.Model.Vp.RmsDifference(line.Truth);
            Console.WriteLine(
                $"| {name} | {before:0.0} | {after:0.0} | {after / before:0.00} | {trust.Measures?.IdleShare:0.00} "
                    + $"| {trust.Verdict.Word()} | {clock.Elapsed.TotalSeconds:0} |"
            );
            foreach (Finding finding in trust.Findings)
                Console.Error.WriteLine($"    {finding.Verdict.Word()}: {finding.Reason}");
        }
    }

    private static IEnumerable<(string Name, Func<Line> Read, Func<Line, Inversion> Set)> Runs(string folder)
    {
        foreach (string name in (string[])["marmousi2", "overthrust", "bp"])
        {
            foreach (string start in (string[])["smooth", "linear"])
            {
                yield return ($"auto-{name}-{start}", Public(name, start), line => line.Automatic());
                yield return ($"plain-{name}-{start}", Public(name, start), line => line.Plain(2, 2.5, 3, 4, 5, 6));
            }
        }

        // The plan's rules were fixed on the public lines and seeds 1 to 3.
        foreach (int seed in (int[])[1, 2, 3, 4, 5])
        {
            foreach (TrialSurvey trial in TrialSurveys.All(seed))
                yield return ($"seed{seed}-{trial.Name}", () => Line.Of(trial), line => line.Automatic());
        }

        yield return ("time-crosshole", () => Line.Of(TrialSurveys.Crosshole(2)), line => line.AutomaticInTime());
        foreach (var run in Mistakes(Public, seed: 1).Concat(Mistakes(null, seed: 3)))
            yield return run;

        Func<Line> Public(string name, string start = "smooth") => () => Line.Read(folder, name, start);
    }

    // The verdict's limits were fixed on the public lines and seed 1, and confirmed on seed 3.
    private static IEnumerable<(string, Func<Line>, Func<Line, Inversion>)> Mistakes(
        Func<string, string, Func<Line>>? read,
        int seed
    )
    {
        if (read is not null)
        {
            foreach (string name in (string[])["marmousi2", "overthrust"])
                yield return ($"wrong-top-{name}", () => OtherTop(read(name, "smooth")()), line => line.Automatic());
            yield return ("wrong-noise-marmousi2", read("marmousi2", "smooth"), line => line.Plain(0.5, 0.7, 0.9));
            yield return ("wrong-noise-first-marmousi2", read("marmousi2", "smooth"), line =>
                line.Plain(0.6, 0.9, 2.5, 3.5, 5)
            );
            yield return ("wrong-high-marmousi2", read("marmousi2", "linear"), line => line.Plain(5, 6, 7));
        }

        var (streamer, crosshole, ring) = (
            TrialSurveys.Streamer(seed),
            TrialSurveys.Crosshole(seed),
            TrialSurveys.Ring(seed)
        );
        string wrong = $"wrong{seed}";
        yield return ($"{wrong}-top-streamer", () => OtherTop(Line.Of(streamer)), line => line.Automatic());
        yield return ($"{wrong}-top-crosshole", () => OtherTop(Line.Of(crosshole)), line => line.Automatic());
        yield return (
            $"{wrong}-sign-crosshole",
            () => Line.Of(crosshole),
            line => WrongSign(line, crosshole.Wavelet())
        );
        yield return ($"{wrong}-conjugate-crosshole", () => Line.Of(crosshole), Conjugated);
        yield return ($"{wrong}-true-start-streamer", () => FromTruth(Line.Of(streamer)), line => line.Automatic());
        yield return ($"{wrong}-true-start-crosshole", () => FromTruth(Line.Of(crosshole)), line => line.Automatic());
        yield return ($"{wrong}-bounds-crosshole", () => Line.Of(crosshole), line => line.Automatic(Bounded));
        yield return (
            $"{wrong}-no-density-streamer",
            () => Line.Of(streamer),
            line => line.Automatic(s => s with { Prepare = null })
        );
        yield return (
            $"{wrong}-no-prior-streamer",
            () => Line.Of(streamer),
            line => line.Automatic(s => s with { Penalties = [] })
        );
        yield return ($"{wrong}-plain-streamer", () => Line.Of(streamer), line => line.Plain(4, 6, 9, 13, 18));
        yield return ($"{wrong}-plain-crosshole", () => Line.Of(crosshole), line => line.Plain(60, 100, 160, 250));
        yield return ($"{wrong}-high-crosshole", () => Line.Of(crosshole), line => line.Plain(300, 350));
        yield return ($"{wrong}-plain-ring", () => Line.Of(ring), line => line.Plain(80e3, 150e3, 300e3));
    }

    private static Line OtherTop(Line line) => line with { FreeSurface = !line.FreeSurface };

    private static Line FromTruth(Line line) => line with { Start = new EarthModel(line.Truth) };

    private static Stage Bounded(Stage stage) => stage with { Unknowns = [new Unknown(Parameter.Vp, 2400, 2600)] };

    private static Inversion WrongSign(Line line, SampledWavelet wavelet)
    {
        var reversed = new SampledWavelet(
            [.. wavelet.Values.ToArray().Select(v => -v)],
            wavelet.Time.Interval,
            wavelet.Time.Delay
        );
        return new Inversion(line.Engine([80, 120, 180], reversed), line.Data)
        {
            Unknowns = [new Unknown(Parameter.Vp, 1800, 3600)],
        };
    }

    // Spectra as a usual FFT gives them.
    private static Inversion Conjugated(Line line)
    {
        Inversion plain = line.Plain(80, 120, 180);
        FrequencyData spectra = new SpectralTransform().Apply(line.Data.Survey, line.Data.Records, [80, 120, 180]);
        for (int f = 0; f < spectra.Frequencies.Length; f++)
        {
            foreach (ref Complex value in spectra.Spectra(f))
                value = Complex.Conjugate(value);
        }

        return new Inversion(plain.Engine, spectra)
        {
            Fit = plain.Fit,
            Unknowns = [new Unknown(Parameter.Vp, 1800, 3600)],
        };
    }
}
