using System.Text.RegularExpressions;

namespace Fwi.Tests;

/// <summary>Every C# sample in the docs stands in <see cref="Samples"/>, which runs it. Every job is run as it is printed.</summary>
public class DocSampleTests : ToolTests
{
    private static readonly string[] Pages =
        [Path.Combine(Folders.Repository, "README.md"), .. Directory.GetFiles(Path.Combine(Folders.Repository, "docs"), "*.md")];

    [Fact]
    public void EveryCSharpSampleIsOneThatIsRun()
    {
        string compiled = Squeeze(File.ReadAllText(Path.Combine(Folders.Repository, "Fwi.Tests", "Docs", "Samples.cs")));
        Assert.All(Blocks("csharp"), block => Assert.True(compiled.Contains(Squeeze(block), StringComparison.Ordinal), block));
    }

    // A block that is not a whole job is added to the first one that is.
    [Fact]
    public void EveryJobModelsAndInverts()
    {
        string whole = Blocks("toml").First(block => block.Contains("observed.npy", StringComparison.Ordinal));
        foreach (string block in Blocks("toml").Where(block => !IsAutomatic(block)))
        {
            Write("job.toml", block.Contains("[grid]", StringComparison.Ordinal) ? block : $"{whole}\n{block}");
            Succeeds("model", Job, "--overwrite");
            Succeeds("invert", Job, "--overwrite");
        }
    }

    [Fact]
    public void TheAutomaticJobInverts()
    {
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        FieldFile.Write(PathOf("start.npy"), Field.FromFunction(new Grid(68, 300, 15), SeaLine.Start.Vp.Nearest));
        Write("job.toml", $"{Blocks("toml").Single(IsAutomatic)}\n[inversion]\niterations = 1");
        Assert.Contains("Verdict: ", Succeeds("invert", Job), StringComparison.Ordinal);
    }

    [Fact]
    public void EveryLinkLeadsToAFile() => Assert.All(Pages, page => Assert.All(
        Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:|#)([^)#]+)"),
        link => Assert.True(File.Exists(Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)), $"{page}: {link}")));

    private static bool IsAutomatic(string job) => job.Contains("line.sgy", StringComparison.Ordinal);

    private static string[] Blocks(string language)
    {
        string[] blocks =
        [
            .. Pages
                .SelectMany(page => Regex.Matches(File.ReadAllText(page), $"```{language}\n(.*?)```", RegexOptions.Singleline))
                .Select(m => m.Groups[1].Value),
        ];
        Assert.NotEmpty(blocks);
        return blocks;
    }

    private static string Squeeze(string text) => Regex.Replace(text, @"\s+", " ").Trim();
}
