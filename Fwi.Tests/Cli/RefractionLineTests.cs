using Fwi.Planning;

namespace Fwi.Tests;

/// <summary>A real hammer line, from its SEG-2 files and picks, with no settings.</summary>
public class RefractionLineTests(Xunit.Abstractions.ITestOutputHelper output) : ToolTests
{
    private static string Line => Path.GetFullPath(Folders.DataFile("refraction"));

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void TheResultKeepsToThePicks()
    {
        Job job = Open("all", _ => true);
        InversionResult result = new JobInversion().Run(job);
        Assert.Equal(Verdict.Doubtful, result.Trust!.Verdict);
        Below(1.5, job.Picks!.Residual(result.Model) / job.Picks.Residual(job.Model));
        var (before, after) = result.Trust.Measures!.Judged.Left;
        Below(0.5, after / before);
    }

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void ItPredictsTheEarlyWaveformsOfLeftOutShotsBetterThanTheTomography() =>
        Assert.All((int[])[0, 1, 2], PredictsTheThirdThatIsLeftOut);

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void AStoppedRunAndTheJobThatItWritesGiveTheSameBits()
    {
        Field whole = new JobInversion().Run(Open("whole", _ => true)).Model.Vp;
        Succeeds("invert", PathOf("whole/out/as-run.toml"));
        Assert.Equal(whole.Values, FieldFile.Read(PathOf("whole/out/rerun/vp.npy"), whole.Grid).Values);

        using var stop = new CancellationTokenSource();
        var stopped = new JobInversion
        {
            Observer = now =>
            {
                if (now.Stage > 0)
                    stop.Cancel();
            },
        };
        Assert.Throws<InversionCancelledException>(() => stopped.Run(Open("stopped", _ => true), stop.Token));
        string job = PathOf("stopped/job.toml");
        Assert.Contains("Resuming", Succeeds("invert", job, "--resume"), StringComparison.Ordinal);
        Assert.Equal(whole.Values, FieldFile.Read(PathOf("stopped/out/vp.npy"), whole.Grid).Values);
    }

    private void PredictsTheThirdThatIsLeftOut(int third)
    {
        Job kept = Open($"kept{third}", shot => shot % 3 != third);
        EarthModel found = new JobInversion().Run(kept).Model;

        // The plan for the whole line gives the window, the damping and the frequencies of the comparison.
        Inversion whole = Open($"all{third}", _ => true).ReadInversion();
        IReadOnlyList<double> frequencies = ((AutomaticPlan)whole.Workflow!).Forecast()[^1].Frequencies;
        HashSet<Position> seen = [.. kept.Engine.Survey.Shots.Select(shot => shot.Source)];
        IEnumerable<bool> isLeftOut = whole.Engine.Survey.Shots.SelectMany(shot =>
            shot.Receivers.Select(_ => !seen.Contains(shot.Source))
        );
        DataFit fit = whole.Fit with
        {
            TraceWeights = [.. whole.Fit.TraceWeights!.Zip(isLeftOut, (weight, counts) => counts ? weight : 0)],
            Operators = [.. whole.Fit.Operators.Where(step => step is not HeldOutTraces)],
        };
        double byTomography = Left(kept.Model),
            byWaveforms = Left(found);
        output.WriteLine(
            $"Third {third + 1}: the tomography leaves {byTomography:0.000}, the result {byWaveforms:0.000}."
        );
        Below(byTomography, byWaveforms);

        double Left(EarthModel model)
        {
            var measured = SpectralFit.Measure(whole.Engine, whole.Observed, model, frequencies, fit);
            return Enumerable.Range(0, measured.Frequencies.Count).Average(measured.Unexplained);
        }
    }

    // A job with some of the shots, by their place along the line, and with their picks alone.
    private Job Open(string name, Func<int, bool> keeps)
    {
        string folder = Directory.CreateDirectory(PathOf(name)).FullName;
        foreach (var (shot, number) in ((int[])[1, 3, 4, 5, 6, 7, 8, 9, 10]).Index())
        {
            if (keeps(shot))
                File.Copy($"{Line}/{number}.dat", $"{folder}/{number}.dat");
        }

        FirstBreaks picks = FirstBreakFile.Read($"{Line}/picks.sgt");
        List<double> places = [.. picks.Survey.Shots.Select(shot => shot.Source.X).Order()];
        FirstBreakFile.Write(
            $"{folder}/picks.sgt",
            new FirstBreaks(picks.Picks.Where(pick => keeps(places.IndexOf(pick.Source.X))))
        );
        File.WriteAllText(
            $"{folder}/job.toml",
            $$"""
            [grid]
            nz = 46
            nx = 246
            spacing = 1
            origin = { x = -5 }
            surface = '{{Line}}/topography.txt'
            [survey]
            datum = 608
            [data]
            file = "*.dat"
            picks = "picks.sgt"
            """
        );
        return Jobs.Job.Open($"{folder}/job.toml");
    }
}
