using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Fwi.IO;

/// <summary>A run's results: .npy models, summary.json and report.html. Each file is written atomically.</summary>
public sealed class ResultDirectory
{
    internal const string Summary = "summary.json",
        Report = "report.html";
    private const int SummaryVersion = 1;

    private readonly Cluster _cluster;

    /// <summary>Creates the directory if needed, and checks that results can be written there.</summary>
    /// <param name="path">The directory.</param>
    /// <param name="outputs">The other files that the run will write, relative to it.</param>
    /// <param name="overwrite">Whether earlier results may be replaced.</param>
    /// <param name="cluster">The ranks that all call this constructor. Only rank 0 writes.</param>
    /// <exception cref="ArgumentException">It cannot be written, or it already holds results.</exception>
    public ResultDirectory(string path, IEnumerable<string> outputs, bool overwrite = false, Cluster? cluster = null)
    {
        (Path, _cluster) = (path, cluster ?? Cluster.Alone);
        _cluster.OnRoot(() =>
        {
            if (
                !overwrite
                && outputs.Append(Summary).Append(Report).FirstOrDefault(name => File.Exists(this[name]))
                    is { } existing
            )
            {
                string resume = existing.EndsWith(".fwi", StringComparison.Ordinal) ? " or to go on with --resume" : "";
                throw new ArgumentException(
                    $"{path} already holds results ({existing}). "
                        + "Choose another directory, or ask to replace them with --overwrite"
                        + $"{resume}."
                );
            }

            AtomicFile.RequireWritable(this[Summary]);
        });
    }

    /// <summary>The directory.</summary>
    public string Path { get; }

    /// <summary>The path of a file in the directory.</summary>
    public string this[string name] => System.IO.Path.Combine(Path, name);

    /// <summary>Returns an inversion's history and verdict, in the form that summary.json holds.</summary>
    public static JsonObject Summarize(InversionResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        var summary = new JsonObject
        {
            ["cancelled"] = result.WasCancelled,
            ["seconds"] = result.Elapsed.TotalSeconds,
            ["iterations"] = result.Stages.Sum(stage => stage.Iterations),
            ["gradients"] = result.Stages.Sum(stage => stage.Evaluations),
            ["warnings"] = new JsonArray([.. result.Warnings.Select(warning => JsonValue.Create(warning))]),
            ["stages"] = new JsonArray([
                .. result.Stages.Select(stage => new JsonObject
                {
                    ["frequencies"] = Numbers(stage.Frequencies),
                    ["band"] = Numbers(
                        stage.Band is { } band ? [band.StopLow, band.PassLow, band.PassHigh, band.StopHigh] : []
                    ),
                    ["damping"] = stage.Damping,
                    ["reason"] = stage.Reason,
                    ["iterations"] = stage.Iterations,
                    ["gradients"] = stage.Evaluations,
                    ["hessian_products"] = stage.HessianProducts,
                    ["seconds"] = stage.Elapsed.TotalSeconds,
                    ["stop"] = JsonNamingPolicy.KebabCaseLower.ConvertName(stage.Stop.ToString()),
                    ["misfits"] = Numbers(stage.Misfits),
                    ["misfit_of_silence"] = stage.MisfitOfSilence,
                    ["penalties"] = new JsonArray([
                        .. stage.Penalties.Select(penalty => new JsonObject
                        {
                            ["weight"] = penalty.Weight,
                            ["value"] = penalty.Value,
                        }),
                    ]),
                    ["sources"] = new JsonArray([
                        .. stage.EstimatedSources.Select(source => Numbers([source.Real, source.Imaginary])),
                    ]),
                }),
            ]),
        };
        if (result.Trust is { } trust)
            TrustSummary.AddTo(summary, trust);
        return summary;
    }

    /// <summary>
    /// Locks the directory against other runs, until the result is disposed or this process dies. Every rank may call
    /// it, and rank 0 holds the lock for them all.
    /// </summary>
    /// <exception cref="ArgumentException">Another run has claimed the directory.</exception>
    public IDisposable Claim() => _cluster.IsRoot ? new DirectoryClaim(Path) : new NoClaim();

    /// <summary>Calls <paramref name="write"/> with the path of a file in the directory, on rank 0 alone.</summary>
    public void Write(string name, Action<string> write)
    {
        ArgumentNullException.ThrowIfNull(write);
        if (_cluster.IsRoot)
            write(this[name]);
    }

    /// <summary>Writes a model or an image.</summary>
    public void Write(string name, Field field) => Write(name, path => FieldFile.Write(path, field));

    /// <summary>Writes summary.json, with the format's version first.</summary>
    public void WriteSummary(JsonObject summary)
    {
        ArgumentNullException.ThrowIfNull(summary);
        var versioned = (JsonObject)summary.DeepClone();
        versioned.Insert(0, "version", SummaryVersion);
        using var text = new MemoryStream();
        using (
            var writer = new Utf8JsonWriter(
                text,
                new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
            versioned.WriteTo(writer);
        Write(Summary, path => AtomicFile.Write(path, text.WriteTo));
    }

    /// <summary>Writes report.html, and returns its path.</summary>
    public string WriteReport(string html)
    {
        Write(Report, path => AtomicFile.Write(path, html));
        return this[Report];
    }

    private static JsonArray Numbers(IEnumerable<double> values) =>
        [.. values.Select(value => JsonValue.Create(value))];

    private sealed class NoClaim : IDisposable
    {
        public void Dispose() { }
    }
}
