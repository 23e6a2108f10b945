using Fwi.IO;
using Fwi.Planning;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>
/// A job file as fwi tomography reads it: its grid, its picks, and a starting model, which is fitted to the picks if
/// there is no [model]. Its traces give only the geometry, and its [physics] is not used.
/// </summary>
/// <remarks>Hand it to <see cref="JobTomography"/>, or take its <see cref="Plan"/> and go on in C#.</remarks>
public sealed class TomographyJob
{
    // Oblique rays are off by a quarter of epsilon - delta, which up to this is less than a grid's own errors.
    private const double MostAnellipticity = 0.02;

    private readonly JobFields _fields;
    private readonly MapLine? _line;

    private TomographyJob(string path, JobOptions options)
    {
        Options = options;
        Root = JobFile.Parse(path, note => options.Monitor.Warn(note));
        Title = Root["title"]?.Text ?? Path.GetFileName(path);
        bool hasTraces = (Root.Required("data").Content as JobTable)?["file"] is not null;
        JobEngine.PhysicsOf(Root);
        if (hasTraces)
            JobStages.CheckNames(Root);
        JobData? data = hasTraces ? new JobData(Root, Note, willWrite: false) : null;
        JobValue file = (
            hasTraces ? (JobTable)Root.Required("data").Content : Root.Required("data").Table("picks")
        ).Required("picks");
        _line = JobEngine.ReadLine(Root, data);
        var site = new JobSite(Root, data, _line, Note);
        FirstBreaks picks = site.Picks();
        (string output, Extensions) = JobFile.ReadOutput(Root);
        OutputDirectory = hasTraces ? JobTomography.DirectoryIn(output) : output;

        EngineSettings resources = JobResources.ForRays(Root, options);
        TraveltimeEngine engine = file.Make(_ => new TraveltimeEngine(site.Grid, picks.Survey)
        {
            Settings = resources with { Surface = site.Surface },
        });
        Root.Required("grid").Make(_ => engine.EstimateBytes());
        Physics waves = new JobComponents(Root).IsElastic ? Physics.Elastic : Physics.Acoustic;
        _fields = new JobFields(site.Grid, waves, _line, Note) { KeepsPlaces = JobSite.TableOf(Root)["line"] is null };
        Model = Root["model"] is { } model
            ? _fields.Model(model, null)
            : file.Make(_ => new EarthModel(LayeredStart.Fit(picks, site.Grid, site.Surface)));
        TrueModel = Root["true_model"] is { } truth ? _fields.Model(truth, Model) : null;
        Root.Place.Make(_ => engine.Validate(Model));
        Field anellipticity = Model
            .OrZero(Parameter.Epsilon)
            .Combine(Model.OrZero(Parameter.Delta), (epsilon, delta) => Math.Abs(epsilon - delta));
        if (anellipticity.Max > MostAnellipticity)
            throw Root.Required("model")
                .Error(
                    Invariant(
                        $"epsilon and delta differ by up to {anellipticity.Max:G2}, and tomography can take only "
                    )
                        + "elliptical anisotropy, so its velocities would be wrong. "
                        + "Give both the same values, if that will do."
                );
        TomographyPlan usual = file.Make(_ => new TomographyPlan(engine, picks, Model));
        Plan = JobTomographyKeys.Apply(JobTomographyKeys.TableOf(Root), usual, Model, _fields);
        (Inputs, Datum) = ([.. _fields.Paths, file.Path], site.Datum);
    }

    /// <summary>Its title, or else the name of its file.</summary>
    public string Title { get; }

    /// <summary>The starting model.</summary>
    public EarthModel Model { get; }

    /// <summary>The model against which the result is measured, if it has one.</summary>
    public EarthModel? TrueModel { get; }

    /// <summary>The plan, with the job's own settings. Run its inversion from <see cref="Model"/>.</summary>
    public TomographyPlan Plan { get; }

    /// <summary>The output directory, or its folder tomography if a waveform inversion uses the directory.</summary>
    public string OutputDirectory { get; }

    internal JobTable Root { get; }

    internal JobOptions Options { get; }

    /// <summary>The elevation of z = 0, which the z of picks leaves out.</summary>
    internal double Datum { get; }

    internal IReadOnlyList<string> Extensions { get; }

    /// <summary>The files that results must not replace.</summary>
    internal IReadOnlyList<string> Inputs { get; }

    /// <summary>What the readers had to say about the files.</summary>
    internal List<string> Notes { get; } = [];

    /// <summary>How the result is written, so that it keeps the starting model's place on the map.</summary>
    internal FieldFileOptions ResultOptions =>
        new()
        {
            Parameter = Parameter.Vp,
            Line = _line,
            Columns = _fields.Columns,
            Note = Note,
        };

    /// <summary>Reads a job file, with its picks and its models.</summary>
    /// <exception cref="FormatException">
    /// The job, or a file that it names, is wrong. The message gives the line and the key.
    /// </exception>
    public static TomographyJob Open(string path, JobOptions? options = null) => new(path, options ?? new JobOptions());

    private void Note(string message)
    {
        Notes.Add(message);
        Options.Monitor.Warn(message);
    }
}
