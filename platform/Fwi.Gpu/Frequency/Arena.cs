using ILGPU;

namespace Fwi.Gpu;

/// <summary>An array in an <see cref="Arena"/>: where it starts, and the step to the next problem's, or 0.</summary>
internal readonly record struct Region(long First, long Step)
{
    public static Region operator +(Region region, long offset) => region with { First = region.First + offset };
}

/// <summary>
/// All the real arrays of a wave equation in one buffer, so that one kernel can read any of them. They are laid out
/// first, and then reserved together as zeros.
/// </summary>
internal sealed class Arena(Allocations memory, int problems)
{
    private long _length;

    public ArrayView<double> Values { get; private set; }

    /// <summary>Lays out an array that serves all the problems.</summary>
    public Region Shared(long length) => new((_length += length) - length, 0);

    /// <summary>Lays out an array for each problem.</summary>
    public Region Each(long length) => Shared(problems * length) with { Step = length };

    // One value more gives an empty region at the end an address.
    public void Reserve() => memory.Card.Clear(Values = memory.New<double>(_length + 1));

    /// <summary>Returns everything from a region's start on.</summary>
    public ArrayView<double> From(Region region) => Values.SubView(region.First, Values.Length - region.First);

    public Dense<double> Dense(Region region, long rowStep = 1, long columnStep = 1) =>
        new(From(region), rowStep, columnStep, region.Step);

    public void Upload(Region region, ReadOnlySpan<double> values) => memory.Card.Upload(values, From(region));

    /// <summary>Clears every problem's array.</summary>
    public void Clear(Region region) => memory.Card.Clear(Values.SubView(region.First, problems * region.Step));
}
