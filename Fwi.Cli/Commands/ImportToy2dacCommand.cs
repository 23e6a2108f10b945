using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi import-toy2dac: writes the job, survey, models and data that match a TOY2DAC directory.</summary>
internal static class ImportToy2dacCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new SharedOptions();
        var folder = new Argument<string>("DIR") { Description = "The directory with toy2dac_input." };
        var output = new Option<string?>("--out")
        {
            Description = "Where to write the job; DIR/fwi by default.",
            HelpName = "DIR",
        };
        var command = new Command(
            "import-toy2dac",
            "Write a job that matches a TOY2DAC 2.6 run, convert its data, and name what cannot be carried over."
        )
        {
            folder,
            output,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            string source = parsed.GetRequiredValue(folder);
            var options = new JobOptions { Monitor = terminal, Overwrite = parsed.GetValue(shared.Overwrite) };
            string job = JobDraft.FromToy2dac(source, parsed.GetValue(output) ?? Path.Combine(source, "fwi"), options);
            terminal.Output.WriteLine($"Wrote {job}");
        });
        return command;
    }
}
