namespace Fwi.Tests;

/// <summary>A test that needs Intel's MKL. Without it the test is skipped, except in CI, where it fails.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class MklFactAttribute : FactAttribute
{
    public MklFactAttribute()
    {
        if (!PardisoSolver.IsAvailable && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
            Skip = "MKL was not found. Install conda-forge's package mkl, and set MKLROOT to its environment.";
    }
}
