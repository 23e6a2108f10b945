using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Reads a job's fields, each a number, a file, or a table that adds its units and layout.</summary>
internal sealed class JobFields(Grid grid, Physics physics, MapLine? line, Action<string> note)
{
    // A vs under this share of vp marks water. The softest sediments have about twice as much.
    private const double FluidRatio = 0.01;

    // No solid has a vs under this many m/s everywhere, or over as many km/s anywhere.
    private const double SlowestInMetres = 20;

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
        if (physics == Physics.Acoustic)
            (value.Content as JobTable)?.Refuse(
                ["vs", "qs"],
                "this needs elastic waves. Set physics.waves = \"elastic\"."
            );
        JobTable table = value.Table(ParameterKeys);
        if (table["rho"] is not null && table["impedance"] is { } both)
            throw both.Error("the impedance sets the density, so give only one of them.");

        // Every model has a vp. Waves that have none never read it, so their own velocity fills its place.
        Parameter first = physics.Parameters.Contains(Parameter.Vp) ? Parameter.Vp : physics.Velocity;
        EarthModel model = basis
            ?? table.Required(first.Key()).Make(velocity => new EarthModel(Field(velocity, first)));
        foreach (var (key, parameter) in Parameters)
        {
            if (table[key] is not { } given)
                continue;
            if (physics == Physics.Elastic && parameter is (Parameter.Vs or Parameter.Qs))
                _read[given] = given.Make(_ => ReadShear(given, parameter, model));
            model = given.Make(_ => model.With(parameter, Field(given, parameter)));
        }

        return model;
    }

    public Field Field(JobValue value, Parameter? parameter = null) =>
        _read.TryGetValue(value, out Field? known) ? known : _read[value] = value.Make(_ => Read(value, parameter));

    /// <summary>Makes a value stand for a field, whatever its file holds or will hold.</summary>
    public void Remember(JobValue value, Field field) => _read[value] = field;

    // Programs mark water in different ways: by a vs of zero or nearly zero, and often by a Qs of zero.
    private Field ReadShear(JobValue value, Parameter parameter, EarthModel model)
    {
        return Read(value, parameter, parameter == Parameter.Vs ? ZeroInWater : PositiveInWater);

        Field ZeroInWater(Field vs)
        {
            if (vs.Max is > 0 and < SlowestInMetres && (value.Content as JobTable)?["units"] is null)
                throw value.Error(
                    Invariant($"vs reaches only {vs.Max:G6}, which looks like km/s. Give it as a table with ")
                        + "units = \"km/s\", or \"m/s\" if that is meant."
                );
            Field cleaned = vs.Combine(model.Vp, (shear, vp) => Math.Abs(shear) < FluidRatio * vp ? 0 : shear);
            if (cleaned.Values.Count(0.0) - vs.Values.Count(0.0) is > 0 and int cells)
                note(
                    $"{value.Key} is under a hundredth of vp in {cells} cells. They are taken for water, with vs = 0."
                );
            return cleaned;
        }

        Field PositiveInWater(Field qs) =>
            model.Vs is { } vs && qs.Max is var largest
                ? qs.Combine(vs, (quality, shear) => quality == 0 && shear == 0 ? largest : quality)
                : qs;
    }

    private Field Read(JobValue value, Parameter? parameter, Func<Field, Field>? mend = null)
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

            var constant = Fwi.Field.Constant(grid, number);
            return mend?.Invoke(constant) ?? constant;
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
                Mend = mend,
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
