namespace Fwi;

/// <summary>A source or a receiver: where it is, and which component of the waves it excites or records.</summary>
public readonly record struct Channel(Position Position, PointKind Kind);
