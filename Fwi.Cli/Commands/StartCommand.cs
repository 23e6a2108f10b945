using System.CommandLine;
using System.Globalization;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Regularization;

namespace Fwi.Cli;

/// <summary>fwi start: a starting model from stacking velocities.</summary>
internal sealed class StartCommand
{
    private readonly SharedOptions _shared = new();
    private readonly Argument<string> _picks = new("PICKS")
    {
        Description = "A table with the columns x, time (two-way) and velocity.",
    };
    private readonly Argument<string> _output = new("OUT")
    {
        Description = "The velocity model, in the format of its extension.",
    };
    private readonly Option<string> _shape = new("--shape")
    {
        Description = "The model's nodes.",
        HelpName = "NZ,NX",
        Required = true,
    };
    private readonly Option<string> _spacing = new("--spacing")
    {
        Description = "The cell size in metres, or DZ,DX.",
        HelpName = "H",
        Required = true,
    };
    private readonly Option<double> _firstX = new("--first-x")
    {
        Description = "The position of the first column, in metres.",
        HelpName = "X",
    };
    private readonly Option<string?> _floor = new("--sea-floor")
    {
        Description = "Its two-way time: seconds, or a table of x and time.",
        HelpName = "T|FILE",
    };
    private readonly Option<string> _water = new("--water-velocity")
    {
        Description =
            "In m/s, as the coefficients of a polynomial in two-way time from the constant up; or north-west-shelf.",
        HelpName = "A,B,...",
        DefaultValueFactory = _ => "1500",
    };
    private readonly Option<double?> _smooth = new("--smooth")
    {
        Description =
            "The Gaussian's sigma on the slowness, in metres; 300 by default, or a tenth of a depth under 600.",
        HelpName = "L",
    };
    private readonly Option<string?> _density = new("--density")
    {
        Description = "Where to write Gardner's density, with 1000 kg/m3 in the water.",
        HelpName = "OUT",
    };
    private readonly Option<string?> _mask = new("--water")
    {
        Description = "Where to write the water's share of each cell, for a job's frozen.",
        HelpName = "OUT",
    };

    public static Command Create(Terminal terminal)
    {
        var self = new StartCommand();
        var command = new Command("start", "Build a starting model from stacking velocities, by Dix's formula.")
        {
            self._picks,
            self._output,
            self._shape,
            self._spacing,
            self._firstX,
            self._floor,
            self._water,
            self._smooth,
            self._density,
            self._mask,
            self._shared.Overwrite,
        };
        command.SetAction(parsed => self.Run(parsed, terminal));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        string?[] paths = [parsed.GetRequiredValue(_output), parsed.GetValue(_density), parsed.GetValue(_mask)];
        foreach (string path in paths.OfType<string>())
            AtomicFile.RequireWritable(path, parsed.GetValue(_shared.Overwrite));
        if (paths.OfType<string>().Select(Path.GetFullPath).CountBy(path => path).Any(same => same.Value > 1))
            throw new ArgumentException("The velocity, the density and the water each need a file of their own.");
        Grid grid = Grid(parsed);
        foreach (string path in paths.OfType<string>())
            FieldFile.RequireFits(path, grid);
        IReadOnlyList<(double X, double Time, double Velocity)> picks = TimePickFile.ReadVelocities(
            parsed.GetRequiredValue(_picks)
        );
        var (first, last) = (picks.Min(pick => pick.X), picks.Max(pick => pick.X));
        if (
            last > first
            && Math.Min(last, grid.X.End) - Math.Max(first, grid.X.Origin) < 0.1 * (grid.X.End - grid.X.Origin)
        )
            terminal.Warn(
                Invariant($"The picks span x = {first:G7} to {last:G7} m, and the grid {grid.X}. ")
                    + "Check the unit of x, and --first-x."
            );

        string water = parsed.GetRequiredValue(_water);
        var builder = new StartingModel(picks)
        {
            SeaFloor =
                parsed.GetValue(_floor) is not { } floor ? null
                : double.TryParse(floor, CultureInfo.InvariantCulture, out double time) ? _ => time
                : TimePickFile.ReadHorizon(floor),
            WaterVelocity =
                water == "north-west-shelf"
                    ? StartingModel.NorthWestShelfWater
                    : new MathNet.Numerics.Polynomial(FieldArguments.Numbers(water, "--water-velocity")).Evaluate,
            Smoother = new GaussianSmoother(
                grid,
                parsed.GetValue(_smooth) ?? (grid.Z.End >= 600 ? 300 : grid.Z.End / 10)
            ),
        };
        Field vp = builder.Build(grid),
            share = builder.Water(grid);
        if (share.Min > 0 || grid.Z.End < 0.002 * picks.Max(pick => pick.Time * pick.Velocity))
            throw new ArgumentException(
                Invariant($"The grid ends at a depth of {grid.Z.End} m, above all that the picks describe. ")
                    + "--spacing is in metres."
            );
        var sea = new EarthModel(vp);
        Field density = new Gardner()
            .Apply(sea)
            .Density.Combine(share, (rock, wet) => double.Lerp(rock, sea.Density.Values[0], wet));
        foreach (var (path, field) in paths.Zip([vp, density, share]))
        {
            if (path is null)
                continue;
            FieldFile.Write(path, field, new FieldFileOptions { Note = note => terminal.Warn(note) });
            terminal.Output.WriteLine(
                Invariant($"Wrote {grid} values from {field.Min:G5} to {field.Max:G5} to {path}")
            );
        }
    }

    private Grid Grid(ParseResult parsed)
    {
        double[] shape = FieldArguments.Numbers(parsed.GetRequiredValue(_shape), "--shape"),
            spacing = FieldArguments.Numbers(parsed.GetRequiredValue(_spacing), "--spacing");
        return shape.Length == 2 && spacing.Length <= 2 && shape.All(count => count >= 1 && count == (int)count)
            ? new Grid(
                new Axis((int)shape[0], spacing[0]),
                new Axis((int)shape[1], spacing[^1], parsed.GetValue(_firstX))
            )
            : throw new ArgumentException(
                "--shape needs two whole positive numbers, and --spacing one or two lengths."
            );
    }
}
