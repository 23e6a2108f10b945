using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Reads a job's fields, each a number, a file, or a table that adds its units and layout.</summary>
internal sealed class JobFields(Grid grid, Physics physics, MapLine? line, Action<string> note)
{
    private readonly Dictionary<JobValue, Field> _read = [];

    /// <summary>The parameters of the physics. Acoustic waves also take the impedance.</summary>
    public IReadOnlyList<(string Key, Parameter Parameter)> Parameters { get; } =
    [
        .. (
            physics == Physics.Acoustic
                ? Enum.GetValues<Parameter>().Where(p => p <= Parameter.Tilt)
                : physics.Parameters
        ).Select(p => (p.Key(), p)),
    ];

    public string[] ParameterKeys => [.. Parameters.Select(pair => pair.Key)];

    /// <summary>The files that have been read.</summary>
    public List<string> Paths { get; } = [];

    /// <summary>Whether results copy the first velocity model's headers, as they do without survey.line.</summary>
    public bool KeepsPlaces { get; init; }

    /// <summary>Those words, if that model is a trace file.</summary>
    public Func<Position, Column>? Columns { get; private set; }

    /// <summary>A model, which takes what it does not give from <paramref name="basis"/>.</summary>
    public EarthModel Model(JobValue value, EarthModel? basis)
    {
        JobTable table = value.Table(ParameterKeys);
        if (table["rho"] is not null && table["impedance"] is { } both)
            throw both.Error("the impedance sets the density, so give only one of them.");

        // Every model has a vp. Waves that have none never read it, so their own velocity fills its place.
        Parameter first = physics.Parameters.Contains(Parameter.Vp) ? Parameter.Vp : physics.Velocity;
        EarthModel model = basis
            ?? table.Required(first.Key()).Make(velocity => new EarthModel(Field(velocity, first)));
        foreach (var (key, parameter) in Parameters)
            model = table[key]?.Make(field => model.With(parameter, Field(field, parameter))) ?? model;
        return model;
    }

    public Field Field(JobValue value, Parameter? parameter = null) =>
        _read.TryGetValue(value, out Field? known) ? known : _read[value] = value.Make(_ => Read(value, parameter));

    /// <summary>Makes a value stand for a field, whatever its file holds or will hold.</summary>
    public void Remember(JobValue value, Field field) => _read[value] = field;

    private Field Read(JobValue value, Parameter? parameter)
    {
        JobTable? table =
            value.Content is JobTable
                ? value.Table("file", "value", "units", "transposed", "array", "sample_format")
                : null;
        if (table?["file"] is not null && table["value"] is not null)
            throw value.Error("give either file or value, not both.");
        JobValue source = table is null ? value : table["value"] ?? table.Required("file");
        string? units = table?["units"]?.Text;
        if (source.Content is not string)
        {
            double number = source.Number * (units is null ? 1 : Units.Of(parameter, units));
            if (
                parameter is { } named
                && (number > 0 || named == Parameter.Tilt)
                && Units.Doubt(named, number, number, units) is { } doubt
            )
            {
                throw value.Error(
                    doubt
                        + (
                            table is null && named.Unit().Length > 0
                                ? Invariant($" Write it as {{ value = {number}, units = \"...\" }}.")
                                : ""
                        )
                );
            }

            return Fwi.Field.Constant(grid, number);
        }

        Paths.Add(source.Path);
        try
        {
            var options = new FieldFileOptions
            {
                Parameter = parameter,
                Units = units,
                Transposed = table?["transposed"]?.Boolean ?? false,
                Array = table?["array"]?.Text,
                SampleFormat = table?["sample_format"]?.Choice(JobWords.SampleFormats),
                Line = line,
                Note = note,
            };
            var stored = new StoredField(source.Path, options, grid.Shape);
            Columns ??= KeepsPlaces && parameter == physics.Velocity ? stored.ColumnsOn(grid) : null;
            return stored.On(grid);
        }
        catch (MissingOptionException error) when (table is null)
        {
            throw value.Error($"{error.Message} Options go in a table: {{ file = \"{source.Text}\", ... }}.");
        }
    }
}
