namespace Fwi;

/// <summary>A test of an inversion's result against something that its waveforms do not hold, such as picks.</summary>
public interface IResultCheck
{
    /// <summary>What it finds. Every rank of a cluster asks.</summary>
    IEnumerable<Finding> Judge(EarthModel start, InversionResult result, CancellationToken cancellation);
}
