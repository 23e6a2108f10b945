using Fwi.IO;
using Fwi.Plots;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>
/// What fwi pick does: picks a trace file's first breaks a few shots at a time, and writes them, with a page beside
/// them that draws them on some of the gathers.
/// </summary>
public sealed record TracePicking
{
    private const int MostDrawn = 24;
    private const double LateInUncertainties = 5;

    /// <summary>The picker.</summary>
    public FirstBreakPicker Picker { get; init; } = new();

    /// <summary>The seconds between samples, in place of the headers'.</summary>
    public double? Interval { get; init; }

    /// <summary>The threads, the monitor, and whether earlier results may be replaced.</summary>
    public JobOptions Options { get; init; } = new();

    /// <summary>Picks the traces into a table or a .sgt file. The page has that name with .html added.</summary>
    /// <exception cref="ArgumentException">The output cannot be written, or no trace could be picked.</exception>
    public FirstBreaks Run(TraceFile file, string output, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(file);
        string page = output + ".html";
        if (
            file.Paths.Any(path => FilePattern.Covers(path, output))
            || (File.Exists(output) && ArrayFile.Detect(output) == ArrayFormat.Traces)
        )
            throw new ArgumentException(
                $"{output} holds traces. The last name must be that of the picks, such as picks.csv."
            );
        if (ArrayFile.ByExtension(output) is not (null or ArrayFormat.Text))
            throw new ArgumentException($"Picks are text, so {output} needs another ending, such as .csv or .sgt.");
        AtomicFile.RequireWritable(output, Options.Overwrite);
        AtomicFile.RequireWritable(page, Options.Overwrite);
        JobMonitor monitor = Options.Monitor;
        var recorded = RecordedSurvey.OnMap(file, note => monitor.Warn(note));
        List<Picture> gathers = [];
        List<FirstBreak> found = monitor.Track("picking", progress => Pick(recorded, gathers, progress, cancellation));
        if (found.Count == 0)
            throw new ArgumentException(
                $"{file.Path}: no first break stands out from the noise on any trace. Any period or lag is in seconds."
            );

        var picks = new FirstBreaks(found);
        FirstBreakFile.Write(output, picks);
        double[] doubts = [.. picks.Uncertainties().Order()];
        string words =
            Invariant($"Picked {found.Count:N0} of {recorded.Survey.TraceCount:N0} traces, ")
            + Invariant($"with a median uncertainty of {1000 * doubts[doubts.Length / 2]:G2} ms.");
        if (Intercept(picks) is double late && late > LateInUncertainties * doubts[doubts.Length / 2])
            monitor.Warn(
                Invariant($"The nearest picks point to {late:G2} s at the source, not to 0. ")
                    + "If the wavelet starts that late, give it as the lag."
            );
        Report report = new Report($"First breaks of {Path.GetFileName(file.Path)}")
            .Paragraph($"{words} Each bar is two uncertainties each way. Look for picks on a later arrival.")
            .Pictures(PickPictures.Curves(picks))
            .Pictures(gathers);
        AtomicFile.Write(page, report.ToHtml());
        monitor.Print($"{words} Wrote {output}, and drew them in {page}");
        return picks;
    }

    // The median over the shots of where the line through their nearest pick, and one twice as far, meets the source.
    private static double? Intercept(FirstBreaks picks)
    {
        List<double> intercepts = [];
        foreach (IEnumerable<FirstBreak> shot in picks.Picks.GroupBy(pick => (pick.Shot, pick.Source)))
        {
            (double X, double T)[] curve =
            [
                .. shot.Select(pick => (pick.Source.DistanceTo(pick.Receiver), pick.Time)).Order(),
            ];
            if (Array.Find(curve, point => point.X >= 2 * curve[0].X) is { X: > 0 } far)
                intercepts.Add(double.Lerp(curve[0].T, far.T, curve[0].X / (curve[0].X - far.X)));
        }

        return intercepts.Count > 0 ? intercepts.Order().ElementAt(intercepts.Count / 2) : null;
    }

    private List<FirstBreak> Pick(
        RecordedSurvey recorded,
        List<Picture> gathers,
        IProgress<double> progress,
        CancellationToken cancellation
    )
    {
        int[] numbers = recorded.ShotNumbers();
        int threads = Options.Threads ?? Environment.ProcessorCount,
            every = (numbers.Length + MostDrawn - 1) / MostDrawn;
        List<FirstBreak> found = [];
        foreach ((int Index, ShotRecord Record)[] some in recorded.ReadShots(Interval).Index().Chunk(threads))
        {
            var picks = new IReadOnlyList<FirstBreak>[some.Length];
            Workers.For(some.Length, threads, i =>
                picks[i] = Picker.PickShot(some[i].Record, numbers[some[i].Index], cancellation)
            );
            foreach (var ((shot, record), own) in some.Zip(picks))
            {
                found.AddRange(own);
                if (shot % every == 0)
                    gathers.Add(PickPictures.Gather(record, own, $"Shot {numbers[shot]}, at {record.Shot.Source}"));
            }

            progress.Report((some[^1].Index + 1.0) / numbers.Length);
        }

        return found;
    }
}
