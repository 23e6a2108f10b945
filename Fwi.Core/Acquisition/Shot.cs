using System.Collections.Immutable;

namespace Fwi;

/// <summary>One of the sources that a shot fires at once.</summary>
/// <param name="Position">Where it is.</param>
/// <param name="Weight">The factor on its wavelet.</param>
public readonly record struct WeightedSource(Position Position, double Weight)
{
    /// <summary>How it radiates, or null to leave that to the engine.</summary>
    public PointKind? Kind { get; init; }
}

/// <summary>A source, or several that fire at once, and the receivers that record them.</summary>
public sealed class Shot
{
    /// <summary>Creates a shot with at least one receiver.</summary>
    public Shot(Position source, IEnumerable<Position> receivers)
        : this([new WeightedSource(source, 1)], receivers) { }

    /// <summary>The same shot without its receivers, whose traces another rank holds.</summary>
    internal Shot(Shot other) => (Sources, Receivers) = (other.Sources, []);

    private Shot(ImmutableArray<WeightedSource> sources, IEnumerable<Position> receivers)
    {
        // An immutable array is taken as it is, so the shots of a fixed spread share one.
        (Sources, Receivers) = (sources, receivers.ToImmutableArray());
        if (Sources.IsEmpty || Sources.Any(source => !double.IsFinite(source.Weight)))
            throw new ArgumentException("A shot needs at least one source, and each a finite weight.");
        if (Receivers.IsEmpty)
            throw new ArgumentException($"The shot at {Source} has no receivers.");
    }

    /// <summary>Where the source is. Of several it is the first, from which offsets are measured.</summary>
    public Position Source => Sources[0].Position;

    /// <summary>Every source, with its weight.</summary>
    public ImmutableArray<WeightedSource> Sources { get; }

    /// <summary>Where the receivers are, in the order of their traces.</summary>
    public ImmutableArray<Position> Receivers { get; }

    /// <summary>The component that each receiver records, or empty to leave that to the engine.</summary>
    public ImmutableArray<PointKind> ReceiverKinds { get; private init; } = [];

    /// <summary>Creates a shot whose source and receivers each have their own component.</summary>
    public static Shot Of(Channel source, IReadOnlyList<Channel> receivers) =>
        Simultaneous([new(source.Position, 1) { Kind = source.Kind }], receivers.Select(each => each.Position))
            .Recording([.. receivers.Select(each => each.Kind)]);

    /// <summary>
    /// Returns this shot with a component for each receiver, or with none to leave that to the engine.
    /// </summary>
    public Shot Recording(ImmutableArray<PointKind> kinds) =>
        kinds.IsEmpty || kinds.Length == Receivers.Length
            ? new(Sources, Receivers) { ReceiverKinds = kinds }
            : throw new ArgumentException($"There are {kinds.Length} components for {Receivers.Length} receivers.");

    /// <summary>The component of one receiver, or null if that is left to the engine.</summary>
    internal PointKind? KindOf(int receiver) => ReceiverKinds.IsEmpty ? null : ReceiverKinds[receiver];

    /// <summary>Creates a shot of simultaneous sources: an array, a plane wave, or an encoded sum of shots.</summary>
    public static Shot Simultaneous(IEnumerable<WeightedSource> sources, IEnumerable<Position> receivers) =>
        new([.. sources], receivers);
}
