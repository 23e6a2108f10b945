using System.Numerics.Tensors;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Tomography;
using MathNet.Numerics.Statistics;

namespace Fwi.Jobs;

/// <summary>
/// What fwi pick does: picks a trace file's first breaks a few shots at a time, and writes them, with pages beside
/// them that check them and draw them on every gather.
/// </summary>
public sealed record TracePicking
{
    // A shot is named if it has picks on under this share of what a typical one has.
    private const double PoorShare = 0.4;

    /// <summary>The picker.</summary>
    public FirstBreakPicker Picker { get; init; } = new();

    /// <summary>The seconds between samples, in place of the headers'.</summary>
    public double? Interval { get; init; }

    /// <summary>The threads, the monitor, and whether earlier results may be replaced.</summary>
    public JobOptions Options { get; init; } = new();

    /// <summary>Other picks to draw beside the new ones. By default they are the job's, if that file exists.</summary>
    public string? Supplied { get; init; }

    /// <summary>Picks the traces into a table or a .sgt file. The page has that name with .html added.</summary>
    /// <exception cref="ArgumentException">The output cannot be written, or no trace could be picked.</exception>
    public FirstBreaks Run(TraceFile file, string output, CancellationToken cancellation = default) =>
        Pick(file ?? throw new ArgumentNullException(nameof(file)), null, output, cancellation);

    /// <summary>The same for traces that have a job's geometry and timing.</summary>
    public FirstBreaks RunJob(JobTraces traces, string output, CancellationToken cancellation = default) =>
        Pick((traces ?? throw new ArgumentNullException(nameof(traces))).File, traces, output, cancellation);

    private static IEnumerable<string> Findings(PickReview review, int[] poor, int early)
    {
        foreach (var (shot, seconds) in review.LateShots)
            yield return $"Shot {shot} is {Text.Seconds(Math.Abs(seconds))} "
                + $"{(seconds > 0 ? "later" : "earlier")} than its "
                + "reciprocal times. Check its trigger, its position and its picks.";
        if (poor.Length > 0)
            yield return "These shots have picks on far fewer of their traces than the others: "
                + $"{string.Join(", ", poor)}.";
        if (early > 0)
            yield return $"{early} traces begin before the lag has passed, and have no pick. "
                + "The lag is most likely too long.";
        if (review.MissesTimeZero && review.TimeAtSource > 0)
            yield return Invariant($"The nearest picks point to {review.TimeAtSource:G2} s at the source, not to 0. ")
                + "A slow top layer can do that. If the wavelet starts late, its lag is at most that long.";
        else if (review.MissesTimeZero)
            yield return Invariant(
                $"The nearest picks point to {review.TimeAtSource:G2} s at the source, before the shot. "
            ) + "Check the delay and the positions.";
    }

    private static string Agreement(double[] differences) =>
        differences.Length == 0
            ? "No trace has both a new and a supplied pick."
            : $"The crosses are the supplied picks. On {differences.Length} traces that have both, "
                + $"they typically differ from the new ones by {Text.Seconds(differences.Select(Math.Abs).Median())}.";

    private FirstBreaks Pick(TraceFile file, JobTraces? job, string output, CancellationToken cancellation)
    {
        if (
            file.Paths.Any(path => FilePattern.Covers(path, output))
            || (File.Exists(output) && ArrayFile.Detect(output) == ArrayFormat.Traces)
        )
            throw new ArgumentException(
                $"{output} holds traces. The last name must be that of the picks, such as picks.csv."
            );
        if (ArrayFile.ByExtension(output) is not (null or ArrayFormat.Text) || JobTraces.IsJob(output))
            throw new ArgumentException($"Picks are text, so {output} needs another ending, such as .csv or .sgt.");
        var pages = new PickPages(output, $"First breaks of {Path.GetFileName(file.Path)}");
        AtomicFile.RequireWritable(output, Options.Overwrite);
        AtomicFile.RequireWritable(pages.First, Options.Overwrite);
        JobMonitor monitor = Options.Monitor;
        var recorded = RecordedSurvey.OnMap(file, note => monitor.Warn(note));
        double interval = file.RequireInterval(Interval ?? job?.Interval, "--dt");
        using JobTraces? opened = job is null && Supplied is not null ? JobTraces.Open(file.Paths) : null;
        double[]? supplied = (job ?? opened)?.PickedTimes(recorded.Survey, Supplied, note => monitor.Warn(note));

        PickedShot[] shots = monitor.Track("picking", progress =>
            PickShots(recorded, interval, supplied, pages, progress, cancellation).ToArray()
        );
        if (shots.All(shot => shot.Picks.Length == 0))
            throw new ArgumentException(
                $"{file.Path}: no first break stands out from the noise on any trace. Any period or lag is in seconds."
            );
        var picks = new FirstBreaks(shots.SelectMany(shot => shot.Picks));
        FirstBreakFile.Write(output, picks);

        var review = new PickReview(picks);
        double usual = shots.Select(shot => shot.Share).Median();
        string[] findings =
        [
            .. Findings(
                review,
                [.. shots.Where(shot => shot.Share < PoorShare * usual).Select(shot => shot.Number)],
                shots.Sum(shot => shot.Early)
            ),
        ];
        string[] summary =
        [
            Invariant($"Picked {picks.Picks.Length:N0} of {recorded.Survey.TraceCount:N0} traces, ")
                + $"with a median uncertainty of {Text.Seconds(review.Uncertainty)}.",
            review.ToString(),
            .. supplied is null ? [] : (string[])[Agreement([.. shots.SelectMany(shot => shot.Differences)])],
        ];
        monitor.Warn(findings);
        string names = pages.Finish(
            [
                .. summary,
                .. findings.Select(finding => $"Warning: {finding}"),
                "Each bar is two uncertainties each way. Look for picks on a later arrival.",
            ],
            picks
        );
        monitor.Print($"{string.Join(' ', summary)} Wrote {output}, and drew every shot in {names}");
        return picks;
    }

    private IEnumerable<PickedShot> PickShots(
        RecordedSurvey recorded,
        double interval,
        double[]? supplied,
        PickPages pages,
        IProgress<double> progress,
        CancellationToken cancellation
    )
    {
        int[] numbers = recorded.ShotNumbers();
        int threads = Options.Threads ?? Environment.ProcessorCount;
        foreach ((int Index, ShotRecord Record)[] some in recorded.ReadShots(interval).Index().Chunk(threads))
        {
            var shots = new PickedShot[some.Length];
            Workers.For(some.Length, threads, i =>
            {
                var (shot, record) = some[i];
                double[] others = supplied?[recorded.Survey.FirstTrace(shot)..recorded.Survey.FirstTrace(shot + 1)]
                    ?? [];
                shots[i] = PickShot(record, numbers[shot], others, cancellation);
            });
            foreach (var (shot, (_, record)) in shots.Zip(some))
            {
                pages.Add(
                    PickPictures.Gather(record, shot.Picks, $"Shot {shot.Number}, at {record.Shot.Source}", shot.Others)
                );
                yield return shot;
            }

            progress.Report((some[^1].Index + 1.0) / numbers.Length);
        }
    }

    // The lag is taken off here, to count the picks that it loses. The record's times then count from the wavelet too.
    private PickedShot PickShot(ShotRecord record, int number, double[] others, CancellationToken cancellation)
    {
        double lag = Math.Max(0, Picker.Lag);
        IReadOnlyList<FirstBreak> all = (Picker with { Lag = Picker.Lag - lag }).PickShot(record, number, cancellation);
        FirstBreak[] kept =
        [
            .. all.Where(pick => pick.Time > lag).Select(pick => pick with { Time = pick.Time - lag }),
        ];
        TensorPrimitives.Subtract(record.Delays, Picker.Lag, record.Delays);
        return new PickedShot(number, record.Shot, kept, all.Count - kept.Length, others);
    }

    private sealed record PickedShot(int Number, Shot Shot, FirstBreak[] Picks, int Early, double[] Others)
    {
        public double Share => (double)Picks.Length / Shot.Receivers.Length;

        public IEnumerable<double> Differences =>
            Shot
                .Receivers.Zip(Others)
                .Join(Picks, other => other.First, pick => pick.Receiver, (other, pick) => pick.Time - other.Second)
                .Where(double.IsFinite);
    }
}
