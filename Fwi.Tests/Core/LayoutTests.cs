using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace Fwi.Tests;

/// <summary>The layers of docs/architecture.md, as the compiled assemblies have them.</summary>
public class LayoutTests
{
    private const string Numerical = "Core Frequency Time Regularization",
        Workflows = "Tomography Imaging Planning";

    [Theory]
    [InlineData("Core", "")]
    [InlineData("Frequency Time Regularization IO Plots Mpi", "Core")]
    [InlineData("Tomography", "Core")]
    [InlineData("Imaging", "Core Tomography")]
    [InlineData("Planning", "Core Frequency Regularization Tomography")]
    [InlineData("Jobs Experiments", $"{Numerical} {Workflows} IO Plots")]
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

    private static Assembly AssemblyOf(string project) => Assembly.Load($"Fwi.{project}");

    private static string[] TypesUsedBy(string project)
    {
        using var file = new PEReader(File.OpenRead(AssemblyOf(project).Location));
        MetadataReader metadata = file.GetMetadataReader();
        return [.. metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Name))];
    }
}
