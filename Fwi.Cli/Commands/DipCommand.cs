using System.CommandLine;
using Fwi.Regularization;

namespace Fwi.Cli;

/// <summary>fwi dip: estimates the dip of a model, image or gradient in a file.</summary>
internal static class DipCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var files = new FieldArguments();
        var window = new Option<double?>("--window")
        {
            Description = "The width of the averaging, in metres; eight cells by default.",
            HelpName = "L",
        };
        var max = new Option<double>("--max")
        {
            Description = "Steeper edges are taken for faults.",
            HelpName = "DEGREES",
            DefaultValueFactory = _ => new DipEstimator().MaxDip,
        };
        var azimuth = new Option<string?>("--azimuth")
        {
            Description = "In 3D, where to write the direction of the dip.",
            HelpName = "OUT",
        };
        Command command = files.NewCommand(
            "dip",
            "Estimate the dip of a 2D or 3D model or image, in degrees.",
            window,
            max,
            azimuth,
            files.Shared.Threads
        );
        command.SetAction(parsed =>
        {
            files.RequireWritable(parsed);
            Field field = files.Read(parsed, terminal).Field;
            files.RequireFits(parsed, field.Grid);
            string? azimuthPath = parsed.GetValue(azimuth);
            if (azimuthPath is null == (field.Grid.Rank == 3))
                throw new ArgumentException(
                    "A 3D field needs --azimuth for the direction of its dip, and a 2D field has none."
                );
            if (azimuthPath is not null)
                files.RequireWritable(parsed, azimuthPath);

            Orientation layers = new DipEstimator
            {
                Window = parsed.GetValue(window),
                MaxDip = parsed.GetValue(max),
                Threads = files.Threads(parsed),
            }.Estimate(field, cancellation);
            files.Write(parsed, layers.Dip.On(field.Grid), terminal);
            if (azimuthPath is not null)
                files.Write(parsed, layers.Azimuth.On(field.Grid), terminal, azimuthPath);
        });
        return command;
    }
}
