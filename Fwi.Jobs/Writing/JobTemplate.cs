using Fwi.IO;
using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>The text of a first job for a trace file, with comments on what was guessed.</summary>
internal sealed class JobTemplate(string path, TraceFile file, SurveyExtent extent)
{
    // The cells between the survey and the grid's sides, and the fewest cells down.
    private const int Margin = 5,
        FewestRows = 20;

    private readonly JobWriter _writer = new(Path.GetDirectoryName(Path.GetFullPath(path)) ?? "");
    private readonly JobTable _empty = new(path, 1, "");

    /// <summary>The trace files or patterns, as the user named them.</summary>
    public required string[] Names { get; init; }

    /// <summary>The interval that the user gave.</summary>
    public double? Interval { get; init; }

    /// <summary>The sample format that the user gave.</summary>
    public string? SampleFormat { get; init; }

    /// <summary>What the user must look at before running it.</summary>
    public List<string> ToCheck { get; } = [];

    // Sources and receivers that all lie this near the top are on the ground or in the sea, not in wells.
    private bool IsAtSurface => extent.Most.Z < 0.15 * extent.Least.OffsetTo(extent.Most);

    public string ForModel(string model, FieldFileOptions layout, Field vp)
    {
        Begin(vp.Grid, "The grid of the starting model.");
        string name = _writer.PathTo(model);
        JobTable options = _empty.New(
            ("file", name),
            ("units", layout.Units),
            ("transposed", layout.Transposed ? true : null),
            ("array", layout.Array)
        );
        _writer
            .Heading("[model]")
            .Comment(Invariant($"The starting velocity, from {vp.Min:G5} to {vp.Max:G5} m/s."))
            .Keys(_empty.New(("vp", options.Entries.Count > 1 ? options : name)));

        // A SEG-Y model's own coordinates place it on the map.
        MapLine? line = FieldFile.LineOf(model) is { Start: not (0, 0) } ? null : extent.Placement.Line;
        if (
            line is null
            && extent.Placement.Line is null
            && !(vp.Grid.Contains(extent.Least) && vp.Grid.Contains(extent.Most))
        )
            ToCheck.Add(
                $"The survey, from {extent.Least} to {extent.Most}, "
                    + $"is not inside the grid, which spans {vp.Grid.Extents}: set its origin."
            );
        if (line is not null)
            ToCheck.Add("The model is taken to start at the survey's first point: correct survey.line if it does not.");
        return End(line);
    }

    public string ForAdvice(GridAdvice advice, double spacing)
    {
        double room = Margin * spacing,
            bottom = Math.Max(extent.Most.Z + room, IsAtSurface ? advice.Reach : 0);
        Axis[] axes =
        [
            Nodes(0, Math.Max(bottom, FewestRows * spacing)),
            Nodes(extent.Least.X - room, extent.Most.X + room),
            Nodes(extent.Least.Y - room, extent.Most.Y + room),
        ];
        Begin(
            new Grid(axes[..(extent.IsAreal ? 3 : 2)]),
            Invariant($"The traces have signal from {advice.Band.Low:G3} to {advice.Band.High:G3} Hz. ")
                + "This grid covers the survey, and holds the lower part of that band. A finer one gives more detail."
        );
        _writer
            .Heading("[model]")
            .Comment(
                "The velocity of the first arrivals near the sources. One number will do between wells or in a tank. "
                    + "Under a surface survey, name a smooth model that holds the water, "
                    + "as vp = \"start.npy\", and give its grid above."
            )
            .Keys(_empty.New(("vp", advice.Velocity)));
        ToCheck.Add("Its velocity is one number: give your starting model in [model], or with --model.");
        return End(extent.Placement.Line?.From(axes[1].Origin));

        Axis Nodes(double first, double last)
        {
            double origin = Math.Round(Math.Floor(first / spacing) * spacing, 9);
            return new Axis(1 + (int)Math.Ceiling((last - origin) / spacing), spacing, origin);
        }
    }

    private void Begin(Grid grid, string comment)
    {
        var axes = ((string[])["z", "x", "y"]).Zip(grid.Axes, (name, axis) => (Name: name, Axis: axis)).ToArray();
        JobTable spacings = _empty.New(axes.Select(a => (a.Name, (object?)a.Axis.Spacing)));
        JobTable origin = _empty.New(axes.Select(a => (a.Name, (object?)(a.Axis.Origin == 0 ? null : a.Axis.Origin))));
        _writer
            .Comment($"A job for {Path.GetFileName(file.Path)}: {file.Count} traces of {file.Samples} samples.")
            .Comment(
                "The automatic plan chooses whatever is left out; fwi plan shows how. "
                    + "Any key that you add wins over it."
            )
            .Keys(_empty.New(("version", 1)))
            .Heading("[grid]")
            .Comment(comment)
            .Keys(
                _empty.New([
                    .. axes.Select(a => ("n" + a.Name, (object?)a.Axis.Count)),
                    ("spacing", grid.Axes.All(axis => axis.Spacing == grid.Z.Spacing) ? grid.Z.Spacing : spacings),
                    ("origin", origin.Entries.Count > 0 ? origin : null),
                ])
            );
    }

    private string End(MapLine? line)
    {
        double datum = extent.Placement.Datum;
        if (line is not null || datum > 0)
        {
            JobTable? place = line is null
                ? null
                : _empty.New(("start", Pair(line.At(0))), ("toward", Pair(line.At(1e5))));
            _writer
                .Heading("[survey]")
                .Comment(
                    "The line is where the first column lies on the map, and a point further along x. "
                        + "The datum is the elevation of z = 0."
                )
                .Keys(_empty.New(("line", place), ("datum", datum > 0 ? datum : null)));
        }

        bool isBuried = extent.Least.Z > 0,
            isFree = IsAtSurface && isBuried;
        string why =
            isFree ? "The sea or the ground reflects. Set false if ghosts and multiples have been removed."
            : IsAtSurface
                ? "Some points lie at z = 0, where a free surface has no pressure. "
                    + "To use one, set survey.source_depth and receiver_depth."
            : "The survey is not at the surface, so the top absorbs. "
                + "Set true if the first row is the sea's surface or the ground.";
        ToCheck.Add($"Check that free_surface = {(isFree ? "true" : "false")} is right.");
        return _writer
            .Heading("[physics]")
            .Comment(why)
            .Keys(_empty.New(("free_surface", isFree), ("domain", extent.IsAreal ? "time" : null)))
            .Heading("[data]")
            .Keys(
                _empty.New(
                    ("file", Names is [var only] ? _writer.PathTo(only) : Names.Select(_writer.PathTo).ToArray()),
                    ("dt", Interval),
                    ("sample_format", SampleFormat)
                )
            )
            .Comment(
                extent.IsAreal
                    ? "Noisy traces can be edited: process = { edit = 4 }"
                    : "Field data need a correction to 2D: process = { line_source = \"physical\" }"
            )
            .Heading("[inversion]")
            .Keys(_empty.New(("plan", "auto")))
            .ToString();

        static double[] Pair((double East, double North) point) =>
            [Math.Round(point.East, 6), Math.Round(point.North, 6)];
    }
}
