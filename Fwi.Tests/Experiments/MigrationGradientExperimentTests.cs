using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class MigrationGradientExperimentTests : ExperimentTests
{
    [Fact]
    public void WithoutModellingMostOfTheClassicGainIsKeptAndAfterStackLess()
    {
        JsonNode summary = Reproduce("migration-gradient", "--runs", "classic,modelling-free,post-stack");
        Below(Gain("classic"), 0.25 * StartError(summary));
        Assert.InRange(Gain("modelling-free") / Gain("classic"), 2.0 / 3, 1);
        Assert.InRange(Gain("post-stack") / Gain("modelling-free"), 0.5, 1);

        double Gain(string run) => StartError(summary) - Error(summary, run);
    }
}
