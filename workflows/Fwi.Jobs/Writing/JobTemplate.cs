using Fwi.IO;
using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>The text of a first job for a trace file, with comments on what was guessed.</summary>
/// <param name="path">The job's file.</param>
/// <param name="traces">The traces, with the keys that were given for them.</param>
/// <param name="extent">Where their survey lies.</param>
/// <param name="toCheck">Receives what the user must look at before running it.</param>
internal sealed class JobTemplate(string path, JobTraces traces, SurveyExtent extent, List<string> toCheck)
{
    // The cells between the survey and the grid's sides, and the fewest cells down.
    private const int Margin = 5,
        FewestRows = 20;

    private readonly JobWriter _writer = new(Path.GetDirectoryName(Path.GetFullPath(path)) ?? "");
    private readonly JobTable _empty = new(path, 1, "");

    private JobTable Survey => JobSite.TableOf(traces.Root);

    private JobTable Data => (JobTable)traces.Root.Required("data").Content;

    // Sources and receivers that all lie this near the top are on the ground or in the sea, not in wells.
    private bool IsAtSurface => extent.Most.Z - extent.Topography < 0.15 * extent.Least.OffsetTo(extent.Most);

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

        // The model may be placed already: by its origin, by the job, or as SEG-Y by its own coordinates.
        Grid grid = vp.Grid;
        bool isPlaced =
            FieldFile.LineOf(model) is { Start: not (0, 0) }
            || Survey["line"] is not null
            || IsOver(grid, extent.Placement.Line);
        MapLine? line = isPlaced ? null : extent.Placement.Line;
        double datum = Survey["datum"]?.Number ?? (grid.Z.Origin < 0 ? 0 : extent.Placement.Datum);
        if (extent.Placement.Line is null && !(grid.X.Contains(extent.Least.X) && grid.X.Contains(extent.Most.X)))
            toCheck.Add(
                $"The survey, from {extent.Least} to {extent.Most}, "
                    + $"is not inside the grid, which spans {grid.Extents}: set its origin, or give --origin."
            );
        if (line is not null)
            toCheck.Add("The model's x = 0 is taken to be the survey's first point: correct survey.line if it is not.");
        if (datum > 0 && Survey["datum"] is null)
            toCheck.Add(
                "The model's z = 0 is taken to be the survey's highest point: correct survey.datum if it is not."
            );
        return End(line?.From(grid.X.Origin), datum, grid);

        static bool IsOver(Grid grid, MapLine? line) =>
            line is { Start: (var east and not 0, 0) } && grid.X.Origin != 0 && grid.X.Contains(east);
    }

    public string ForAdvice(GridAdvice advice, double spacing, double reach)
    {
        double room = Margin * spacing,
            bottom = Math.Max(extent.Most.Z + room, IsAtSurface ? reach + extent.Topography : 0);
        Axis[] axes =
        [
            Nodes(0, Math.Max(bottom, FewestRows * spacing)),
            Nodes(extent.Least.X - room, extent.Most.X + room),
            Nodes(extent.Least.Y - room, extent.Most.Y + room),
        ];
        var grid = new Grid(axes[..(extent.IsAreal ? 3 : 2)]);
        Begin(
            grid,
            Invariant($"The traces have signal from {advice.Band.Low:G3} to {advice.Band.High:G3} Hz. ")
                + "This grid covers the survey, and holds the lower part of that band. A finer one gives more detail."
        );
        MapLine? line = extent.Placement.Line?.From(axes[1].Origin);

        // With picks and no model, the plan starts from their tomography.
        if (Data["picks"] is not null)
            return End(line, extent.Placement.Datum, grid);
        _writer
            .Heading("[model]")
            .Comment(
                "The velocity of the first arrivals near the sources. One number will do between wells or in a tank. "
                    + "Under a surface survey, name a smooth model that holds the water, "
                    + "as vp = \"start.npy\", and give its grid above."
            )
            .Keys(_empty.New(("vp", advice.Velocity)));
        toCheck.Add(
            "Its velocity is one number: give your starting model in [model], or with --model. "
                + "On land, run fwi pick on the job, and give data.picks in place of [model]."
        );
        return End(line, extent.Placement.Datum, grid);

        Axis Nodes(double first, double last)
        {
            double origin = Math.Round(Math.Floor(first / spacing) * spacing, 9);
            return new Axis(1 + (int)Math.Ceiling((last - origin) / spacing), spacing, origin);
        }
    }

    private void Begin(Grid grid, string comment)
    {
        if (traces.IsElastic && grid.Rank == 3)
            throw new ArgumentException("Elastic waves need a 2D line, and this survey covers an area.");
        var axes = ((string[])["z", "x", "y"]).Zip(grid.Axes, (name, axis) => (Name: name, Axis: axis)).ToArray();
        JobTable spacings = _empty.New(axes.Select(a => (a.Name, (object?)a.Axis.Spacing)));
        JobTable origin = _empty.New(axes.Select(a => (a.Name, (object?)(a.Axis.Origin == 0 ? null : a.Axis.Origin))));
        _writer
            .Comment(
                $"A job for {Path.GetFileName(traces.File.Path)}: "
                    + $"{traces.File.Count} traces of {traces.File.Samples} samples."
            )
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
                    ("surface", FollowsGround(grid) && !extent.IsAreal ? "headers" : null),
                ])
            );
    }

    private bool FollowsGround(Grid grid) => extent.Topography > grid.Z.Spacing / 2;

    private string End(MapLine? line, double datum, Grid grid)
    {
        JobTable survey = line is null
            ? Survey
            : Survey.With(("line", _empty.New(("start", Pair(line.At(0))), ("toward", Pair(line.At(1e5))))));
        survey = survey.With(("datum", datum != 0 ? datum : null));
        if (survey.Entries.Count > 0)
        {
            _writer
                .Heading("[survey]")
                .Comment(
                    "A line is where the first column lies on the map, and a point further along x. "
                        + "A datum is the elevation of z = 0."
                )
                .Keys(survey);
        }

        bool hasSurface = FollowsGround(grid) && !extent.IsAreal;
        if (FollowsGround(grid))
            toCheck.Add(
                Invariant($"The receivers' elevations span {extent.Topography:G3} m, ")
                    + (
                        hasSurface
                            ? "so grid.surface follows them."
                            : "which tomography can follow with grid.surface, and 3D waves cannot."
                    )
            );
        bool isBuried = extent.Least.Z > 0,
            isFree = hasSurface || (IsAtSurface && (isBuried || traces.IsElastic));
        string why =
            isFree ? "The sea or the ground reflects. Set false if ghosts and multiples have been removed."
            : IsAtSurface
                ? "Some points lie at z = 0, where a free surface has no pressure. "
                    + "To use one, set survey.source_depth and receiver_depth."
            : "The survey is not at the surface, so the top absorbs. "
                + "Set true if the first row is the sea's surface or the ground.";
        if (traces.IsElastic)
            toCheck.Add("The plan builds a starting vs, unless you give one in [model].");
        toCheck.Add($"Check that free_surface = {(isFree ? "true" : "false")} is right.");
        return _writer
            .Heading("[physics]")
            .Comment(why)
            .Keys(
                _empty.New(
                    ("free_surface", isFree),
                    ("domain", extent.IsAreal ? "time" : null),
                    ("waves", traces.IsElastic ? Physics.Elastic.Name : null)
                )
            )
            .Heading("[data]")
            .Keys(Data)
            .Heading("[inversion]")
            .Keys(_empty.New(("plan", "auto")))
            .ToString();

        static double[] Pair((double East, double North) point) =>
            [Math.Round(point.East, 6), Math.Round(point.North, 6)];
    }
}
