namespace Fwi;

/// <summary>How the waves of a source spread in a 2D earth, which does not change across the line.</summary>
public enum Spreading
{
    /// <summary>The source is a line across the profile. Its amplitude falls as 1 / sqrt(r).</summary>
    Line,

    /// <summary>The source is a point, as in the field. Its amplitude falls as 1 / r.</summary>
    Point,
}
