using System.CommandLine;
using System.Globalization;
using Fwi.Regularization;

namespace Fwi.Cli;

/// <summary>fwi smooth: applies the additive inverse Laplacian (AIL) filter to a field in a file.</summary>
internal static class SmoothCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var files = new FieldArguments();
        Option<string?> along = Setting(
            "--along",
            "The correlation length along the layers, in metres.",
            "L|FILE",
            required: true
        );
        Option<string?> across = Setting("--across", "The length across them.", "L|FILE", required: true);
        Option<string?> strike = Setting(
            "--strike",
            "In 3D, the length along the strike; as --along by default.",
            "L|FILE"
        );
        Option<string?> dip = Setting(
            "--dip",
            "Positive where layers deepen toward +x. 'estimate' takes it from the field itself.",
            "DEGREES|FILE|estimate"
        );
        Option<string?> azimuth = Setting(
            "--azimuth",
            "In 3D, the direction of the dip, from +x toward +y.",
            "DEGREES|FILE"
        );
        Option<string?> euler = Setting(
            "--euler",
            "In 3D, three angles or files in place of the dip and azimuth.",
            "PHI,THETA,PSI"
        );
        var passes = new Option<int?>("--passes")
        {
            Description = "The number of passes; by default the number of axes.",
            HelpName = "N",
        };
        var inverse = new Option<bool>("--inverse") { Description = "Roughen: apply the filter's inverse." };
        Command command = files.NewCommand(
            "smooth",
            "Smooth a field of one to three axes along its layers, with the AIL filter.",
            along,
            across,
            dip,
            passes,
            inverse,
            strike,
            azimuth,
            euler,
            files.Shared.Threads
        );
        command.SetAction(parsed =>
        {
            files.RequireWritable(parsed);
            Field field = files.Read(parsed, terminal).Field;
            files.RequireFits(parsed, field.Grid);
            Grid grid = field.Grid;
            var filter = new AilSmoother(grid, Value(parsed.GetValue(along)), Value(parsed.GetValue(across)), Layers())
            {
                Strike = Value(parsed.GetValue(strike) ?? parsed.GetValue(along)),
                Passes = parsed.GetValue(passes) ?? grid.Rank,
                Threads = files.Threads(parsed),
            };
            if (parsed.GetValue(inverse))
            {
                double[] rough = new double[grid.Size];
                filter.Inverse.Apply(field.Values, rough);
                files.Write(parsed, new Field(grid, rough), terminal);
            }
            else
            {
                files.Write(parsed, filter.Smooth(field, cancellation), terminal);
            }

            Varying Value(string? text) =>
                text is null ? 0
                : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number
                : files.Read(parsed, text, grid, terminal);

            Orientation Layers() =>
                (parsed.GetValue(euler)?.Split(','), parsed.GetValue(dip), parsed.GetValue(azimuth)) switch
                {
                    (null, "estimate", null) => new DipEstimator { Threads = files.Threads(parsed) }.Estimate(
                        field,
                        cancellation
                    ),
                    (null, not "estimate" and var angle, var direction) => new Orientation(
                        Value(angle),
                        Value(direction)
                    ),
                    ([var phi, var theta, var psi], null, null) => Orientation.FromEuler(
                        grid,
                        Value(phi),
                        Value(theta),
                        Value(psi)
                    ),
                    _ => throw new ArgumentException(
                        "Give one of: --dip with or without --azimuth; --dip estimate; or --euler with three angles."
                    ),
                };
        });
        return command;
    }

    private static Option<string?> Setting(string name, string description, string help, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = help,
            Required = required,
        };
}
