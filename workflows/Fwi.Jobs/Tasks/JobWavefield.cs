using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Jobs;

/// <summary>
/// What fwi wavefield does: writes one shot's pressure on the grid at some times or frequencies, as .npy files and
/// pictures, into wavefield in the job's output directory. At a frequency the file is complex, and the picture is of
/// the real part.
/// </summary>
public sealed record JobWavefield
{
    private const int MostSnapshots = 200,
        UsualCount = 6;

    /// <summary>The shot's index, from 0; by default the middle one.</summary>
    public int? Shot { get; init; }

    /// <summary>
    /// The times in seconds, or the frequencies in Hz: by default six times over the traces, or up to six of the
    /// engine's frequencies.
    /// </summary>
    public IReadOnlyList<double>? At { get; init; }

    /// <summary>
    /// A file of velocities, such as a result, in place of the job's starting ones. For elastic waves a file named vp
    /// brings the vs that lies beside it.
    /// </summary>
    public string? ModelFile { get; init; }

    /// <summary>Writes the wavefields, and returns the path of the page that shows them.</summary>
    public string Run(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        job.RequireWavelet();
        int shots = job.Engine.Survey.Shots.Length,
            shot = Shot ?? (shots / 2);
        if (shot < 0 || shot >= shots)
            throw new ArgumentException($"There is no shot {shot + 1}. The job's are 1 to {shots}.");

        // The plan takes the wavelet and the frequencies from the data.
        JobRun? planned = job.IsAutomatic ? job.Load(cancellation) : null;
        job = planned?.Job ?? job;
        Engine engine = planned?.Engine ?? job.Engine;
        EarthModel model = planned?.PreparedModel ?? job.Stages[0].Prepare?.Invoke(job.Start) ?? job.Start;
        model = job.ReadVelocities(ModelFile) is { } field ? model.With(engine.Physics.Velocity, field) : model;
        string? shearFile = engine.Physics == Physics.Elastic ? ShearFile() : null;
        model = job.ReadVelocities(shearFile, Parameter.Vs) is { } vs ? model.With(Parameter.Vs, vs) : model;
        if (engine.Physics == Physics.Elastic && ModelFile is not null)
            job.Monitor.Note($"vs is that of {shearFile ?? "the starting model"}.");
        job.Monitor.Warn(At is not null && engine is ISpectralEngine ? [] : job.Blame(() => engine.Validate(model)));
        double[] moments = [.. (At ?? Usual(engine)).Distinct().Order()];
        if (moments.Length is 0 or > MostSnapshots)
            throw new ArgumentException($"Ask for 1 to {MostSnapshots} snapshots, not {moments.Length}.");

        string unit = engine is ISpectralEngine ? "Hz" : "s";
        string[] names = [.. moments.Select(moment => Invariant($"shot{shot + 1}-{moment}{unit}"))];
        ResultDirectory directory = job.Results("wavefield", names.Select(name => $"{name}.npy"));
        if (job.Options.Overwrite)
            engine.Cluster.OnRoot(() => ClearEarlier(directory));
        Report report = new Report($"Shot {shot + 1}: {job.Title}").Paragraph(
            $"In {ModelFile ?? "the starting model"}, with the job's own source and not an estimated one."
        );
        var files = new JsonArray();
        job.Monitor.Track("modelling", progress =>
        {
            ((IWavefieldEngine)engine).Watch(model, shot, moments, Keep, cancellation);
            return files;

            void Keep(Snapshot snapshot)
            {
                string name = names[files.Count];
                directory.Write($"{name}.npy", path => WavefieldFile.Write(path, snapshot));
                Snapshot shown = snapshot with { Real = engine.Surface?.Blank(snapshot.Real) ?? snapshot.Real };
                IReadOnlyList<Picture> pictures = WavefieldPictures.Of(shown, engine.Survey.Shots[shot]);
                foreach (var (index, picture) in pictures.Index())
                    directory.Write(pictures.Count > 1 ? $"{name}-{index + 1}.png" : $"{name}.png", path =>
                        AtomicFile.Write(path, file => file.Write(picture.Png.Span))
                    );
                report.Pictures(pictures);
                files.Add(
                    new JsonObject { ["file"] = $"{name}.npy", [unit == "s" ? "seconds" : "hertz"] = snapshot.At }
                );
                progress.Report((double)files.Count / moments.Length);
            }
        });
        directory.WriteSummary(
            new JsonObject
            {
                ["title"] = job.Title,
                ["shot"] = shot + 1,
                ["model"] = ModelFile ?? "start",
                ["snapshots"] = files,
            }
        );
        string page = directory.WriteReport(report.ToHtml());
        string when = moments is [double only]
            ? Invariant($"{only} {unit}")
            : $"{moments.Length} {(unit == "s" ? "times" : "frequencies")}";
        job.Monitor.Print($"Wrote shot {shot + 1}'s wavefield at {when} to {directory.Path}. Report: {page}");
        return page;
    }

    private string? ShearFile() =>
        Path.GetFileNameWithoutExtension(ModelFile) == Parameter.Vp.Key()
        && Path.Combine(Path.GetDirectoryName(ModelFile) ?? "", Parameter.Vs.Key() + Path.GetExtension(ModelFile))
            is var path
        && File.Exists(path)
            ? path
            : null;

    private static IEnumerable<double> Usual(Engine engine) =>
        engine is ITraceEngine { Time.End: double end }
            ? Enumerable.Range(1, UsualCount).Select(k => Rounded(end * k / (UsualCount + 1)))
            : Few([.. ((ISpectralEngine)engine).Frequencies.Order()]);

    // The automatic plan has dozens of frequencies.
    private static IEnumerable<double> Few(double[] frequencies) =>
        Enumerable.Range(0, UsualCount).Select(k => frequencies[k * (frequencies.Length - 1) / (UsualCount - 1)]);

    // An earlier run's files may be of another model, and must not pass for this one's.
    private static void ClearEarlier(ResultDirectory directory)
    {
        foreach (string path in Directory.GetFiles(directory.Path, "shot*"))
        {
            if (Regex.IsMatch(Path.GetFileName(path), @"^shot\d+-[-+.\dE]+(Hz|s)(-\d)?\.(npy|png)$"))
                File.Delete(path);
        }
    }

    // Three digits make a tidy file name.
    private static double Rounded(double time) =>
        double.Parse(Invariant($"{time:G3}"), System.Globalization.CultureInfo.InvariantCulture);
}
