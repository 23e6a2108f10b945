namespace Fwi.IO;

/// <summary>What a file says of one axis of its array, in the file's own unit.</summary>
/// <param name="Spacing">The step between its nodes, if that is stated.</param>
/// <param name="Origin">The place of its first node.</param>
internal sealed record ArrayAxis(double? Spacing = null, double Origin = 0)
{
    /// <summary>Its unit, or null for SI.</summary>
    public string? Unit { get; init; }

    /// <summary>Its name or label.</summary>
    public string Name { get; init; } = "";

    /// <summary>Why its coordinates cannot be used, if they cannot.</summary>
    public string? Fault { get; init; }

    /// <summary>The role that its name implies: z, x, y, sample, frequency, shot, receiver, trace or null.</summary>
    public string? Role => RoleOf(Name) ?? (Unit is not null && Units.IsTime(Unit) ? "sample" : null);

    public static string? RoleOf(string name) =>
        Units.Word(name.Split('(', '[')[0]) switch
        {
            "z" or "nz" or "depth" or "elevation" or "height" or "altitude" => "z",
            "x" or "nx" or "distance" or "lateral" or "easting" => "x",
            "y" or "ny" or "northing" => "y",
            "t" or "nt" or "time" or "twt" or "sample" or "samples" => "sample",
            "f" or "freq" or "frequency" or "frequencies" => "frequency",
            "shot" or "shots" or "source" or "sources" or "src" => "shot",
            "receiver" or "receivers" or "rec" or "offset" or "offsets" or "channel" or "channels" => "receiver",
            "trace" or "traces" => "trace",
            _ => null,
        };

    /// <summary>
    /// Whether a vertical axis points up: its name says so, or it is z or y and no coordinate up to last is positive.
    /// </summary>
    public bool IsUpward(double last) =>
        Units.Word(Name.Split('(', '[')[0]) switch
        {
            "elevation" or "height" or "altitude" => true,
            "z" or "y" => Math.Max(Origin, last) <= 0 && Origin != last,
            _ => false,
        };

    /// <summary>Creates an axis from its nodes' coordinates, which may increase or decrease.</summary>
    public static ArrayAxis Through(double[] nodes, string name, string? unit)
    {
        double step = nodes.Length > 1 ? (nodes[^1] - nodes[0]) / (nodes.Length - 1) : 0;
        bool isEven = nodes
            .Index()
            .All(node => Math.Abs(node.Item - nodes[0] - (node.Index * step)) <= 0.01 * Math.Abs(step));
        return isEven
            ? new ArrayAxis(step == 0 ? null : step, nodes[0]) { Name = name, Unit = unit }
            : new ArrayAxis
            {
                Name = name,
                Fault = $"its {name} coordinates are not evenly spaced. Resample it onto a regular grid.",
            };
    }

    /// <summary>
    /// Returns the axis in metres. A time axis gives no spacing or origin: many programs label axis 1 so by default.
    /// </summary>
    public ArrayAxis InMetres(string path) =>
        Unit is not null && Units.IsTime(Unit) ? new ArrayAxis { Name = Name } : Converted(Units.Length, path);

    /// <summary>
    /// Returns the axis in seconds. The unit m is ignored, because Fwi labels every RSF axis that it writes in metres.
    /// </summary>
    public ArrayAxis InSeconds(string path) =>
        (Unit == "m" ? this with { Unit = null } : this).Converted(Units.Time, path);

    private ArrayAxis Converted(Func<string, double> factorOf, string path)
    {
        if (Fault is not null)
            throw new FormatException($"{path}: {Fault}");
        double factor = string.IsNullOrWhiteSpace(Unit)
            ? 1
            : InputFile.Blaming($"{path}, axis {Name}".TrimEnd(), () => factorOf(Unit));
        return new ArrayAxis(factor * Spacing, factor * Origin) { Name = Name };
    }
}
