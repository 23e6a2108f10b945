namespace Fwi.Frequency;

/// <summary>The weights of some consecutive nodes in a value at a point, and in its derivative.</summary>
internal readonly record struct Interpolant(int First, double[] Values, double[] Slopes);

/// <summary>
/// The nodes along one axis that lie outside the absorbing layers. A point is interpolated from the eight nearest,
/// whichever elements they belong to, as the field is more accurate at the nodes than between them.
/// </summary>
internal sealed class NodeLine
{
    public const int Reach = 8;

    private readonly double[] _places;
    private readonly int _first;

    public NodeLine(Interval[] elements)
    {
        Interval[] plain = [.. elements.Where(element => !element.Absorbs)];
        _first = Basis.Degree * Array.FindIndex(elements, element => !element.Absorbs);
        _places = [.. plain.SelectMany(element => Basis.NodePlaces.SkipLast(1).Select(element.At)), plain[^1].End];
    }

    public double this[int node] => _places[node - _first];

    /// <summary>Returns the first node at or after a place, or else the last.</summary>
    public int From(double place) =>
        _first
        + Math.Min(Array.BinarySearch(_places, place) is int found && found < 0 ? ~found : found, _places.Length - 1);

    public Interpolant At(double place)
    {
        int count = Math.Min(Reach, _places.Length),
            first = Math.Clamp(From(place) - _first - (count / 2), 0, _places.Length - count);
        var (values, slopes) = Basis.Lagrange(_places.AsSpan(first, count), place);
        return new(_first + first, values, slopes);
    }
}
