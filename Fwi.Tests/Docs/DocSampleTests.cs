using System.Text.RegularExpressions;

namespace Fwi.Tests;

/// <summary>Every sample and job in the docs is run as it is printed.</summary>
public class DocSampleTests : ToolTests
{
    private static readonly string[] Pages =
    [
        Path.Combine(Folders.Repository, "README.md"),
        .. Directory.GetFiles(Path.Combine(Folders.Repository, "docs"), "*.md"),
    ];

    public static IEnumerable<object[]> Programs =>
        Samples().Where(sample => !sample.NeedsMpi).Select(sample => new object[] { sample.Page, sample.Index });

    [Theory]
    [MemberData(nameof(Programs))]
    [Trait("Category", "Slow")]
    public void ASamplePrintsWhatItsPageSays(string page, int index) =>
        Check(Samples().Single(sample => (sample.Page, sample.Index) == (page, index)));

    [MpiFact]
    [Trait("Category", "Slow")]
    public void TheSamplesOnRanksPrintWhatTheirPagesSay() =>
        Assert.All(Samples().Where(sample => sample.NeedsMpi), Check);

    [Fact]
    public void TheGalleryShowsEveryExample() =>
        Assert.All(Directory.GetFiles(Path.Combine(Folders.Repository, "examples"), "*.cs"), path =>
            Assert.Contains(
                Path.GetFileName(path),
                File.ReadAllText(Pages.Single(page => page.EndsWith("gallery.md", StringComparison.Ordinal)))
            )
        );

    // A block that is not a whole job is added to the first one that is. The automatic job is run by a C# sample.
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
    public void EveryLinkLeadsToAFile() =>
        Assert.All(Pages, page =>
            Assert.All(Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:|#)([^)#]+)"), link =>
                Assert.True(
                    File.Exists(Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)),
                    $"{page}: {link}"
                )
            )
        );

    private static bool IsAutomatic(string job) => job.Contains("line.sgy", StringComparison.Ordinal);

    private static string[] Blocks(string language)
    {
        string[] blocks =
        [
            .. Pages
                .SelectMany(page =>
                    Regex.Matches(File.ReadAllText(page), $"```{language}\n(.*?)```", RegexOptions.Singleline)
                )
                .Select(m => m.Groups[1].Value),
        ];
        Assert.NotEmpty(blocks);
        return blocks;
    }

    // A text block that follows a sample holds what it prints.
    private static IEnumerable<Sample> Samples() =>
        Pages.SelectMany(page =>
            Regex
                .Matches(
                    File.ReadAllText(page),
                    "```csharp\n(.*?)```(?:\\s*```text\n(.*?)```)?",
                    RegexOptions.Singleline
                )
                .Select(
                    (match, index) =>
                        new Sample(Path.GetFileName(page), index, match.Groups[1].Value, match.Groups[2].Value)
                )
        );

    // The files that the manual's reader is taken to have.
    private void WriteLine()
    {
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        FieldFile.Write(PathOf("start.npy"), Field.FromFunction(new Grid(68, 300, 15), SeaLine.Start.Vp.Nearest));
        Write("job.toml", $"{Blocks("toml").Single(IsAutomatic)}\n[inversion]\niterations = 1");
    }

    // Numbers may differ by a tenth, as long runs do between processors. Three dots stand for any text.
    private void Check(Sample sample)
    {
        if (
            sample.Source.Contains("line.sgy", StringComparison.Ordinal)
            || sample.Source.Contains("job.toml", StringComparison.Ordinal)
        )
            WriteLine();
        string printed = SampleProgram.Run(sample.Source, PathOf(""));
        const string Number = @"\d+(?:\.\d+)?";
        string[] parts = [.. sample.Output.Trim().Split("...")];
        string pattern = string.Join(
            "(?s:.*)",
            parts.Select(part => Regex.Replace(Regex.Escape(part), @"\d+(?:\\\.\d+)?", _ => $"({Number})"))
        );
        Match match = Regex.Match(printed.ReplaceLineEndings("\n"), pattern);
        Assert.True(
            sample.Output.Length > 0 && match.Success,
            $"{sample.Page} says:\n{sample.Output}It prints:\n{printed}"
        );
        foreach (var (said, found) in Regex.Matches(string.Join(' ', parts), Number).Zip(match.Groups.Values.Skip(1)))
            Assert.True(
                Math.Abs(Parse(found) - Parse(said)) <= 0.1 * Parse(said),
                $"{sample.Page} says {said}, but it prints:\n{printed}"
            );

        static double Parse(Group number) =>
            double.Parse(number.Value, System.Globalization.CultureInfo.InvariantCulture);
    }

    private sealed record Sample(string Page, int Index, string Source, string Output)
    {
        public bool NeedsMpi => Source.Contains("MpiCluster", StringComparison.Ordinal);
    }
}
