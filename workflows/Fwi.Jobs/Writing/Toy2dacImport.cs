using System.Numerics.Tensors;
using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Translates a TOY2DAC run into a job. Everything is read and checked before anything is written.</summary>
internal sealed class Toy2dacImport
{
    // The parameters in the order of the model's files, and in that of their codes from 1.
    private static readonly Parameter[] InFiles =
        [Parameter.Vp, Parameter.Q, Parameter.Density, Parameter.Epsilon, Parameter.Delta, Parameter.Tilt],
        ByCode = [Parameter.Vp, Parameter.Density, Parameter.Q, Parameter.Epsilon, Parameter.Delta, Parameter.Tilt];

    private readonly List<string> _lines = [];
    private readonly Dictionary<string, Action<string>> _files = [];
    private readonly Toy2dacProject _project;
    private readonly Action<string> _note;

    public Toy2dacImport(Toy2dacProject project, Action<string> note)
    {
        (_project, _note) = (project, note);
        Toy2dacInversion? inversion = project.Inversion;
        project.RequireFiles([
            project.Acquisition,
            .. project.ModelFiles,
            .. inversion is null ? [] : (string[])[inversion.DataFile, inversion.BathymetryFile, inversion.WeightFile],
        ]);
        var (survey, weights) = project.ReadSurvey();
        Grid grid = project.Grid;
        Add($"version = 1\n\n[grid]\nnz = {grid.Z.Count}\nnx = {grid.X.Count}\nspacing = {grid.Z.Spacing}\n\n[model]");
        foreach (var (parameter, name) in InFiles.Zip(project.ModelFiles))
        {
            // TOY2DAC takes the numbers as they are, so a density of 1 stays 1.
            string? unit = parameter is Parameter.Density or Parameter.Tilt ? parameter.Unit() : null;
            Field field = FieldFile.Read(
                project.PathOf(name),
                grid,
                new FieldFileOptions
                {
                    Parameter = parameter,
                    Units = unit,
                    Note = note,
                }
            );
            if (parameter == Parameter.Tilt && Math.Max(field.Max, -field.Min) > 2 * Math.PI)
            {
                throw new FormatException(
                    Invariant($"{project.PathOf(name)}: theta runs from {field.Min:G4} to {field.Max:G4}, ")
                        + "which looks like degrees. TOY2DAC takes radians."
                );
            }

            field = field.Map(value => Converted(parameter, value));
            _files[$"{parameter.Key()}.npy"] = path => FieldFile.Write(path, field);
            string file = $"\"{parameter.Key()}.npy\"";
            string value = unit is null ? file : $"{{ file = {file}, units = \"{unit}\" }}";
            Add($"{parameter.Key()} = {value}");
        }

        _files["sources.csv"] = path =>
            SurveyFile.Write(path, Path.Combine(Path.GetDirectoryName(path) ?? "", "receivers.csv"), survey);
        _files["receivers.csv"] = _ => { };
        string[] kinds = [.. project.Dipoles.Select(dipole => dipole ? "dipole" : "monopole")];
        Add($"\n[survey]\nsources = \"sources.csv\"\nreceivers = \"receivers.csv\"");
        Add($"units = \"m\"\nsource_type = \"{kinds[0]}\"\nreceiver_type = \"{kinds[1]}\"");
        Add($"\n[physics]\nfrequencies = {Numbers(project.Frequencies)}\nfree_surface = {Truth(project.FreeSurface)}");
        Add($"pml = {Math.Max(8, project.PmlCells)}\ndamping = {project.Damping}\nstencil = \"fixed\"");
        Add($"\n[data]\nfile = \"observed.npy\"");
        Lose(true, "the PML's amplitude. Fwi's absorbing layer needs none.");
        Lose(project.PmlCells < 8, $"a PML of {project.PmlCells} cells. Fwi needs 8.");
        Lose(
            project.Anisotropic,
            "how points in anisotropic rock weigh the two pressures. In water that makes no difference."
        );
        Lose(
            !project.Hicks,
            "running without Hicks's interpolation. The points were moved to their nearest nodes instead."
        );
        Lose(
            project.Dipoles.Contains(true),
            "the dipoles' sign and scale, which may differ. Estimating the source makes up for that."
        );
        if (inversion is not null)
            AddInversion(inversion, survey, weights);
    }

    /// <summary>The settings that the job does not reproduce.</summary>
    public List<string> Losses { get; } = [];

    /// <summary>Writes the files, the job last, and returns its path.</summary>
    public string Write(string folder, bool overwrite)
    {
        string[] heading = ["# Imported from TOY2DAC. Not carried over:", .. Losses.Select(loss => $"# - {loss}")];
        _files["job.toml"] = path => AtomicFile.Write(path, string.Join('\n', [.. heading, "", .. _lines, ""]));
        foreach (string name in _files.Keys)
            AtomicFile.RequireWritable(Path.Combine(folder, name), overwrite);
        foreach (var (name, write) in _files)
            write(Path.Combine(folder, name));
        return Path.Combine(folder, "job.toml");
    }

    // TOY2DAC's theta is in radians, and is positive where the bedding rises toward +x.
    private static double Converted(Parameter parameter, double value) =>
        parameter == Parameter.Tilt ? 0 - double.RadiansToDegrees(value) : value;

    private static string Numbers(IEnumerable<double> values) =>
        $"[{string.Join(", ", values.Select(value => Invariant($"{value}")))}]";

    private static string Truth(bool value) => value ? "true" : "false";

    private void AddInversion(Toy2dacInversion settings, Survey survey, double[] traceWeights)
    {
        // TOY2DAC's source has the opposite sign, so its data are minus ours.
        FrequencyData data = _project.ReadData(settings.DataFile, survey, _note);
        TensorPrimitives.Negate(data.Values, data.Values);
        _files["observed.npy"] = path => DataFile.Write(path, data);

        Grid grid = _project.Grid;
        Field floor = FieldFile.Read(
            _project.PathOf(settings.BathymetryFile),
            new Grid(grid.X),
            new FieldFileOptions { Note = _note }
        );
        Field frozen = Field.FromFunction(grid, point =>
            grid.Z.Nearest(point.Z) < _project.Cells(floor[grid.X.Nearest(point.X)]) + _project.Cells(settings.DeadZone)
                ? 1
                : 0
        );
        _files["frozen.npy"] = path => FieldFile.Write(path, frozen);

        var (method, preconditioned) = settings.Method switch
        {
            <= 6 => (
                ((string[])["steepest-descent", "conjugate-gradient", "lbfgs"])[(settings.Method - 1) / 2],
                settings.Method % 2 == 0
            ),
            _ => (settings.Method % 2 == 1 ? "gauss-newton" : "newton", settings.Method > 8),
        };
        Add($"\n[[stage]]\niterations = {settings.Iterations}");
        Add($"tolerance = {Math.Clamp(settings.DataTolerance, 0, 0.999)}\nfrozen = \"frozen.npy\"");

        // TOY2DAC's source acts on one node, which makes it up to a quarter stronger than a true point source.
        Add($"source_estimation = \"{(settings.SourceEstimation is 2 or 4 ? "each" : "all")}\"");
        Add($"optimizer = \"{method}\"");
        Add($"history = {Math.Max(1, settings.Memory)}\ninner_iterations = {Math.Max(1, settings.InnerIterations)}");
        if (preconditioned && settings.Threshold > 0)
            Add($"illumination = {{ damping = {settings.Threshold} }}");
        else
            Add($"illumination = {Truth(preconditioned)}");
        AddUnknowns(settings);

        double[] weights = _project.Open(settings.WeightFile).Numbers(settings.WeightCount, "the weights");
        IEnumerable<string> pairs = weights.Select((weight, i) => Numbers([i * settings.WeightStep, weight]));
        if (weights.Distinct().Count() > 1)
            Add($"offset_weights = {{ table = [{string.Join(", ", pairs)}] }}");
        if (traceWeights.Any(weight => weight != 1))
        {
            _files["weights.npy"] = path =>
                FieldFile.Write(path, new Field(new Grid(new Axis(traceWeights.Length, 1)), traceWeights));
            Add($"trace_weights = \"weights.npy\" # exp(s t0), from the acquisition's t0 column");
        }

        Lose(
            settings.SourceEstimation == 0,
            "the known source. TOY2DAC's is up to a quarter stronger than Fwi's, so one is estimated."
        );
        Lose(
            settings.SourceEstimation > 2,
            "estimating the source without the offset weights. The job estimates it with them."
        );
        Lose(
            settings.SmoothsGradient,
            "the smoothing of the gradient, for which a negative lambda asks. "
                + "Add smoothing, with its lengths in metres."
        );
        Lose(
            settings.Family != 1,
            $"parameter family {settings.Family}, and the bounds on "
                + $"{(settings.Family == 2 ? "its impedance" : "its parameters")}. "
                + "The job inverts the parameters of family 1."
        );
        Lose(settings.ModelTolerance != 0, "the convergence criterion on the model's update.");
        Lose(
            settings.Tikhonov,
            "Tikhonov's lambda, whose scale differs. Add a tikhonov penalty with a relative_weight."
        );
        Lose(settings.Prior, "the prior model's weights. Add a prior penalty.");
        Lose(settings.Bounded && settings.BoundTolerance != 0, "the bounds' tolerance. Fwi keeps the bounds exactly.");
    }

    private void AddUnknowns(Toy2dacInversion settings)
    {
        // Code 10 is log vp. Above it, the last digit names the parameter.
        var known = settings
            .Codes.Select(code => code == 10 ? 11 : code)
            .Index()
            .Where(code => code.Item % 10 >= 1 && code.Item % 10 <= _project.ModelFiles.Length)
            .Select(code => (code.Index, Code: code.Item, Parameter: ByCode[(code.Item % 10) - 1]))
            .ToArray();
        IEnumerable<string> keys = known.Select(unknown => unknown.Parameter.Key()).DefaultIfEmpty("vp");
        Add($"parameters = [{string.Join(", ", keys.Select(key => $"\"{key}\""))}]");
        var bounded = known
            .Where(unknown =>
                settings.Bounded
                && (settings.Family == 1 || (settings.Family == 2 && unknown.Parameter != Parameter.Density))
                && unknown.Code < 10
                && unknown.Index < Math.Min(settings.Lower.Length, settings.Upper.Length)
            )
            .ToArray();
        if (bounded.Length > 0)
        {
            string Limits(Parameter parameter, int index) =>
                Numbers(
                    ((double[])[settings.Lower[index], settings.Upper[index]])
                        .Select(limit => Converted(parameter, limit))
                        .Order()
                );
            IEnumerable<string> entries = bounded.Select(unknown =>
                $"{unknown.Parameter.Key()} = {Limits(unknown.Parameter, unknown.Index)}"
            );
            Add($"bounds = {{ {string.Join(", ", entries)} }}");
        }

        Lose(known.Length < settings.Codes.Length, "inverting for parameters that the model does not have.");
        Lose(
            known.Any(unknown => unknown.Code > 10),
            "logarithmic parameters such as log vp, and their bounds. The plain parameters are inverted instead."
        );
    }

    private void Add(FormattableString lines) => _lines.Add(Invariant(lines));

    private void Lose(bool condition, string what)
    {
        if (condition)
            Losses.Add(what);
    }
}
