namespace Fwi.Gpu;

/// <summary>Some rows of every front of a level: a range of its pivots, or its boundary.</summary>
internal readonly record struct RowRange(int First, int End)
{
    public static RowRange Boundary => new(-1, -1);

    public static RowRange Pivots => new(0, int.MaxValue);

    public static RowRange None => default;

    public bool IsBoundary => First < 0;

    public int FirstIn(FrontPlace front) => IsBoundary ? front.Pivots : First;

    public int CountIn(FrontPlace front) => IsBoundary ? front.Boundary : Math.Min(End, front.Pivots) - First;
}

/// <summary>What a product is subtracted from.</summary>
[Flags]
internal enum Minuend
{
    Zero = 0,

    /// <summary>The values that it replaces.</summary>
    Own = 1,

    /// <summary>The sum of the children's updates or carries.</summary>
    Children = 2,
}
