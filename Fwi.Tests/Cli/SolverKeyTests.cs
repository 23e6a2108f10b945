namespace Fwi.Tests;

/// <summary>The key physics.solver.</summary>
public class SolverKeyTests : ToolTests
{
    [MklFact]
    public void AJobCanNamePardiso()
    {
        Jobs.Job usual = Jobs.Job.Open(Job);
        Edit("\"multifrontal\"", "\"pardiso\"");
        var engine = (FrequencyEngine)Jobs.Job.Open(Job).Engine;
        Assert.IsType<PardisoSolver>(engine.Solver);
        Below(1e-10, RelativeError(engine.Simulate(usual.Model).Values, usual.Engine.Simulate(usual.Model).Values));
    }
}
