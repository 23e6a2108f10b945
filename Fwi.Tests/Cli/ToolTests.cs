using Fwi.Cli;

namespace Fwi.Tests;

/// <summary>A base for tests that run the tool on a copy of the job with every key.</summary>
public abstract class ToolTests : FileTests
{
    protected ToolTests() => Use("job-1");

    protected string Job => PathOf("job.toml");

    protected static (int Status, string Text) Run(
        string[] arguments,
        bool live = false,
        CancellationToken cancellation = default
    )
    {
        using var text = new StringWriter();
        return (Tool.Run(arguments, new Terminal(text, text, live), cancellation), text.ToString());
    }

    protected static string Succeeds(params string[] arguments)
    {
        var (status, text) = Run(arguments);
        Assert.True(status == 0, text);
        return text;
    }

    protected static void IsRefused(string[] arguments, params string[] parts)
    {
        var (status, text) = Run(arguments);
        Assert.True(status == 2, $"Status {status}: {text}");
        Assert.All(parts, part =>
            Assert.True(text.Contains(part, StringComparison.Ordinal), $"'{part}' is not in: {text}")
        );
        Assert.DoesNotContain("   at ", text, StringComparison.Ordinal);
    }

    /// <summary>Copies a fixture's files over those that are there.</summary>
    protected void Use(string fixture)
    {
        foreach (string file in Directory.GetFiles(Folders.Fixture(fixture)))
            File.Copy(file, PathOf(Path.GetFileName(file)), overwrite: true);
    }

    /// <summary>Replaces the first occurrence of some text in the job.</summary>
    protected void Edit(string old, string replacement)
    {
        string text = File.ReadAllText(Job);
        int at = text.IndexOf(old, StringComparison.Ordinal);
        Assert.True(at >= 0, $"'{old}' is not in the job.");
        File.WriteAllText(Job, text[..at] + replacement + text[(at + old.Length)..]);
    }
}
