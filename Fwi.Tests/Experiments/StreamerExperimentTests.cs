using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class StreamerExperimentTests : ExperimentTests
{
    [Fact]
    public void OnTheStreamerLineDenseShotsFlattenTheGathersAndTheAilFilterRescuesSparseOnes()
    {
        JsonNode summary = Reproduce("streamer", "--runs", "dense,sparse,sparse-ail");
        Below(StartError(summary), Error(summary, "dense"));
        Below(Error(summary, "sparse"), Error(summary, "sparse-ail"));
        double[] moveout = Figures(summary, "flattens");
        Below(moveout[0], moveout[1]);
        using var line = new TraceFile(PathOf("out/line.sgy"));
        Assert.Equal(
            (8, 57.5),
            (line.ReadHeader(0).Receiver.Z, Math.Round(line.ReadHeader(line.Count - 1).Receiver.Z, 1))
        );
    }
}
