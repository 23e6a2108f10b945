using System.Collections.Immutable;

namespace Fwi;

/// <summary>One source and the receivers that record it.</summary>
public sealed class Shot
{
    /// <summary>Creates a shot with at least one receiver.</summary>
    public Shot(Position source, IEnumerable<Position> receivers)
    {
        // An immutable array is taken as it is, so the shots of a fixed spread share one.
        (Source, Receivers) = (source, receivers.ToImmutableArray());
        if (Receivers.IsEmpty)
            throw new ArgumentException($"The shot at {source} has no receivers.");
    }

    /// <summary>A shot whose traces another rank holds.</summary>
    internal Shot(Position source) => (Source, Receivers) = (source, []);

    /// <summary>Where the source is.</summary>
    public Position Source { get; }

    /// <summary>Where the receivers are, in the order of their traces.</summary>
    public ImmutableArray<Position> Receivers { get; }
}
