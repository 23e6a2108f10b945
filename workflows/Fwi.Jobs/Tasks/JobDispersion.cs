using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>
/// What fwi dispersion does: picks the fundamental Rayleigh mode in a job's traces, fits flat layers to it, and writes
/// them as a starting model for vs. It needs the job's grid, survey and data, and uses its vp if it has one.
/// </summary>
public static class JobDispersion
{
    private const string ModelName = "vs.npy",
        CurveName = "curve.csv",
        LayersName = "layers.csv";

    // Layers that miss the picks by more than this share have not explained them.
    private const double MostMisfit = 0.03;

    /// <summary>
    /// Runs the job in a file, and returns the layers. Results go to dispersion in its output directory.
    /// </summary>
    /// <exception cref="FormatException">The job is wrong, or its traces show no surface wave.</exception>
    public static LayeredEarth Run(string path, JobOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new JobOptions();
        JobMonitor monitor = options.Monitor;
        void Note(string note) => monitor.Warn(note);
        JobTable root = JobFile.Parse(path, Note);
        var data = new JobData(root, Note, willWrite: false);
        MapLine? line = JobEngine.ReadLine(root, data);
        var site = new JobSite(root, data, line, Note);
        var fields = new JobFields(site.Grid, Physics.Acoustic, line, Note);
        Field? vp = (root["model"]?.Content as JobTable)?["vp"] is { } given ? fields.Field(given, Parameter.Vp) : null;
        string[] outputs = [ModelName, CurveName, LayersName];
        var directory = new ResultDirectory(
            Path.Combine(JobFile.ReadOutput(root).Directory, "dispersion"),
            outputs,
            options.Overwrite
        );
        JobOutputs.RequireNotInputs(
            root.Place,
            outputs.Select(name => directory[name]),
            fields.Paths.Concat(data.Names)
        );
        using IDisposable claim = directory.Claim();

        TimeData traces = Traces(data, site, options, cancellation);
        var image = data.Files.Place.Make(_ => new DispersionImage(traces, cancellation));
        IReadOnlyList<DispersionPick> picks = data.Files.Place.Make(_ => FundamentalMode.Pick(image, cancellation));
        LayeredEarth earth = DispersionFit.Run(
            picks,
            vp is null ? null : LayeredEarth.MeanByDepth(vp, site.Surface),
            cancellation
        );
        double[] fitted = [.. picks.Select(pick => earth.RayleighSpeed(pick.Frequency))];
        double misfit = Math.Sqrt(picks.Zip(fitted, (pick, speed) => Math.Pow((speed / pick.Speed) - 1, 2)).Average());
        string finding =
            Invariant($"The fundamental mode was picked from {picks[0].Frequency:G3} to {picks[^1].Frequency:G3} Hz, ")
            + Invariant($"at wavelengths of {picks.Min(pick => pick.Wavelength):G3} ")
            + Invariant($"to {picks.Max(pick => pick.Wavelength):G3} m. ")
            + Invariant($"The layers miss the picks by {100 * misfit:0.0} % RMS.");
        if (misfit > MostMisfit)
            monitor.Warn(
                "The layers do not explain the picks. Look at the image: the picks may jump to a higher mode."
            );

        double[] tops = [.. earth.Layers.Select((_, i) => earth.Layers.Take(i).Sum(layer => layer.Thickness))];
        directory.Write(ModelName, Field.FromFunction(site.Grid, at => earth.At(at.Z - Ground(site, at)).Vs));
        WriteTable(
            directory,
            CurveName,
            "frequency_hz,speed_m_s,wavelength_m,power,fitted_m_s",
            picks.Zip(fitted, (pick, speed) =>
                (double[])[pick.Frequency, pick.Speed, pick.Wavelength, pick.Power, speed]
            )
        );
        WriteTable(
            directory,
            LayersName,
            "top_m,vs_m_s,vp_m_s,density_kg_m3",
            earth.Layers.Zip(tops, (layer, top) => (double[])[top, layer.Vs, layer.Vp, layer.Density])
        );
        string title = root["title"]?.Text ?? Path.GetFileName(path);
        directory.WriteSummary(
            new JsonObject
            {
                ["title"] = title,
                ["picks"] = picks.Count,
                ["rms_misfit"] = misfit,
            }
        );
        Report report = new Report($"Dispersion: {title}")
            .Paragraph(finding)
            .Pictures(DispersionPictures.Of(image, picks, fitted, earth, tops));
        monitor.Print($"{finding} Report: {directory.WriteReport(report.ToHtml())}");
        return earth;
    }

    // The reader asks an engine only for its survey and its resources, so one that models no waves serves.
    private static TimeData Traces(JobData data, JobSite site, JobOptions options, CancellationToken cancellation)
    {
        if (site.Survey is not { } survey || (data.Exists && !data.HoldsTraces))
            throw data.Files.Place.Error("dispersion needs traces in time. For an array of them, give data.dt.");
        var reader = new TraveltimeEngine(site.Grid, survey)
        {
            ReceiverKind = PointKind.VerticalDipole,
            Threads = options.Threads ?? Cluster.Alone.Threads,
        };
        SeismicData traces = new JobRecords(data, reader, options.Monitor, cancellation)
        {
            Resampling = data.Resampling,
        }.Read(asTraces: true);
        return (traces as StreamedTraces)?.Sample ?? (TimeData)traces;
    }

    private static double Ground(JobSite site, Position at) => site.Surface?.ZAt(at.X, at.Y) ?? site.Grid.Z.Origin;

    private static void WriteTable(ResultDirectory directory, string name, string heading, IEnumerable<double[]> rows)
    {
        IEnumerable<string> lines = rows.Select(row => string.Join(',', row.Select(value => Invariant($"{value:G6}"))));
        directory.Write(name, path => AtomicFile.Write(path, $"{heading}\n{string.Join('\n', lines)}\n"));
    }
}
