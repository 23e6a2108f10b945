using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Fwi.Tests;

/// <summary>The layers of docs/architecture.md, as the compiled assemblies have them.</summary>
public class LayoutTests
{
    private const string Numerical = "Core Frequency Time Regularization",
        Workflows = "Tomography Imaging Planning";

    [Theory]
    [InlineData("Core", "")]
    [InlineData("Frequency Time Regularization IO Plots Mpi", "Core")]
    [InlineData("Gpu", "Core Frequency Time")]
    [InlineData("Tomography", "Core")]
    [InlineData("Imaging", "Core Tomography")]
    [InlineData("Planning", "Core Frequency Regularization Tomography")]
    [InlineData("Jobs Experiments", $"{Numerical} {Workflows} IO Plots Gpu")]
    public void AProjectUsesOnlyTheLayersBelowIt(string projects, string allowed)
    {
        foreach (string project in projects.Split(' '))
        {
            IEnumerable<string> used = AssemblyOf(project)
                .GetReferencedAssemblies()
                .Select(reference => reference.Name ?? "")
                .Where(name => name.StartsWith("Fwi.", StringComparison.Ordinal));
            Assert.All(used, name => Assert.Contains(name["Fwi.".Length..], allowed.Split(' ')));
        }
    }

    [Fact]
    public void NoNumericalProjectTouchesAFileOrTheConsole()
    {
        string[] forbidden = ["File", "FileInfo", "FileStream", "Directory", "DirectoryInfo", "Console"];
        Assert.Contains("File", TypesUsedBy("IO"));
        Assert.All($"{Numerical} {Workflows}".Split(' '), name => Assert.Empty(TypesUsedBy(name).Intersect(forbidden)));
    }

    // The files at a project's top stand above its folders, and a folder is one subject with all that is inside it.
    [Theory]
    [InlineData("Fwi.Core")]
    [InlineData("Fwi.Frequency")]
    [InlineData("Fwi.Time")]
    [InlineData("Fwi.Regularization")]
    [InlineData("workflows/Fwi.Tomography")]
    [InlineData("workflows/Fwi.Imaging")]
    [InlineData("workflows/Fwi.Jobs")]
    [InlineData("platform/Fwi.Gpu")]
    [InlineData("platform/Fwi.IO")]
    [InlineData("platform/Fwi.Plots")]
    [InlineData("studies/Fwi.Experiments")]
    [InlineData("Fwi.Cli")]
    [Trait("Category", "Slow")]
    public void AProjectsFoldersFormNoCycle(string project)
    {
        List<(string From, string To, string Example)> uses = [.. UsesIn(Path.Combine(Folders.Repository, project))];
        Assert.NotEmpty(uses);

        // A folder that uses no other, or that no other uses, is on no cycle.
        while (
            uses.RemoveAll(use =>
                !uses.Exists(other => other.From == use.To) || !uses.Exists(other => other.To == use.From)
            ) > 0
        ) { }
        Assert.Empty(uses.DistinctBy(use => (use.From, use.To)).Select(use => use.Example));
    }

    [Fact]
    public void NoSourceFileIsOver400Lines()
    {
        string[] roots =
        [
            "Fwi.Core",
            "Fwi.Frequency",
            "Fwi.Time",
            "Fwi.Regularization",
            "Fwi.Cli",
            "Shared",
            "workflows",
            "platform",
            "studies",
        ];
        IEnumerable<string> files = roots.SelectMany(root => SourcesIn(Path.Combine(Folders.Repository, root)));
        Assert.DoesNotContain(files, file => File.ReadLines(file).Count() > 400);
    }

    private static IEnumerable<string> SourcesIn(string folder) =>
        Directory
            .GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Where(file =>
                !Path.GetRelativePath(folder, file)
                    .Split(Path.DirectorySeparatorChar)
                    .Any(part => part is "obj" or "bin")
            );

    private static IEnumerable<(string From, string To, string Example)> UsesIn(string project)
    {
        string name = Path.GetFileName(project);
        string FolderOf(string file) =>
            Path.GetRelativePath(project, file).Split(Path.DirectorySeparatorChar) is [var top, _, ..] ? top : "";
        SyntaxTree Parse(string file) =>
            CSharpSyntaxTree.ParseText(File.ReadAllText(file), new(LanguageVersion.Preview), file);
        SyntaxTree[] trees = [.. SourcesIn(project).Select(Parse)];
        string usings = Directory.GetFiles(
            Path.Combine(project, "obj"),
            "*GlobalUsings.g.cs",
            SearchOption.AllDirectories
        )[0];
        IEnumerable<MetadataReference> references = $"{AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")}"
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) != name)
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            name,
            [.. trees, Parse(usings), .. SourcesIn(Path.Combine(Folders.Repository, "Shared")).Select(Parse)],
            references
        );
        return (
            from tree in trees
            let model = compilation.GetSemanticModel(tree)
            from word in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let symbol = model.GetSymbolInfo(word).Symbol
            where symbol is not (null or INamespaceSymbol)
            let file = symbol
                .Locations.Select(place => place.SourceTree?.FilePath)
                .MaxBy(path => Path.GetFileName(path) == $"{symbol.Name}.cs")
            where file?.StartsWith(project, StringComparison.Ordinal) == true
            where FolderOf(file) != FolderOf(tree.FilePath)
            select (
                FolderOf(tree.FilePath),
                FolderOf(file),
                $"{Path.GetRelativePath(project, tree.FilePath)} uses {Path.GetRelativePath(project, file)}"
            )
        ).Distinct();
    }

    private static Assembly AssemblyOf(string project) => Assembly.Load($"Fwi.{project}");

    private static string[] TypesUsedBy(string project)
    {
        using var file = new PEReader(File.OpenRead(AssemblyOf(project).Location));
        MetadataReader metadata = file.GetMetadataReader();
        return [.. metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Name))];
    }
}
