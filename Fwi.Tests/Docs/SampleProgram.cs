using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Fwi.Tests;

/// <summary>Compiles a sample as a new console project would, against the public API alone, and runs it.</summary>
internal static class SampleProgram
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        """;

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) is not ("Fwi.Tests.dll" or "Fwi.Cli.dll"))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    /// <summary>Runs a sample in a folder, and returns what it prints.</summary>
    public static string Run(string source, string folder)
    {
        // It lies beside the tests, so that it finds the libraries as they do.
        string name = $"sample-{Guid.NewGuid():N}",
            program = Path.Combine(AppContext.BaseDirectory, $"{name}.dll");
        var options = new CSharpCompilationOptions(
            OutputKind.ConsoleApplication,
            nullableContextOptions: NullableContextOptions.Enable
        );
        SyntaxTree[] trees = [CSharpSyntaxTree.ParseText(ImplicitUsings), CSharpSyntaxTree.ParseText(source)];
        try
        {
            var faults = CSharpCompilation
                .Create(name, trees, References, options)
                .Emit(program)
                .Diagnostics.Where(fault =>
                    fault.Severity >= DiagnosticSeverity.Warning && fault.Id is not ("CS1701" or "CS1702")
                );
            Assert.True(!faults.Any(), string.Join('\n', faults));
            return Execute(program, folder);
        }
        finally
        {
            File.Delete(program);
        }
    }

    private static string Execute(string program, string folder)
    {
        string tests = Path.Combine(AppContext.BaseDirectory, "Fwi.Tests");
        string[] arguments =
        [
            "exec",
            "--depsfile",
            $"{tests}.deps.json",
            "--runtimeconfig",
            $"{tests}.runtimeconfig.json",
            program,
        ];
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", arguments)
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1" },
            }
        )!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, output + errors.Result);
        return output;
    }
}
