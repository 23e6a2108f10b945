using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Integration;

namespace Fwi.Frequency;

/// <summary>
/// Along one axis, the weights that give an element's five Gauss points their means of a property. The property is
/// linear between the grid's nodes. Each point weighs it by its own Lagrange polynomial, which keeps the order of the
/// elements across thin layers, or else evenly over its own share of the element.
/// </summary>
internal sealed class MeanWeights
{
    /// <summary>The numbers that are averaged together at each place.</summary>
    public const int Planes = 12;

    private static readonly GaussLegendreRule Rule = new(0, 1, 3);

    private readonly double[] _weights;
    private readonly int _count;

    /// <param name="from">Where the element starts, in cells from the axis's first node.</param>
    /// <param name="to">Where it ends.</param>
    /// <param name="nodes">The nodes that may count. The property is constant beyond them.</param>
    /// <param name="isEven">Whether each point takes the plain mean of its share.</param>
    public MeanWeights(double from, double to, (int First, int Last) nodes, bool isEven)
    {
        First = (int)Math.Clamp(Math.Floor(from), nodes.First, nodes.Last);
        int last = (int)Math.Clamp(Math.Ceiling(to), nodes.First, nodes.Last);
        _count = last - First + 1;
        _weights = new double[Basis.Points * _count];
        double start = from;
        for (int share = 0; share < Basis.Points; share++)
        {
            for (double end = start + ((to - from) * Basis.Weights[share] / 2), next; start < end; start = next)
            {
                next = start >= last ? end : Math.Min(end, Math.Max(Math.Floor(start) + 1, First));
                for (int q = 0; q < Rule.Order; q++)
                    Add(share, double.Lerp(start, next, Rule.GetAbscissa(q)), Rule.GetWeight(q) * (next - start));
            }
        }

        void Add(int share, double at, double length)
        {
            double cell = Math.Clamp(at, First, last) - First,
                place = (2 * (at - from) / (to - from)) - 1;
            int before = (int)cell,
                after = Math.Min(before + 1, _count - 1);
            double[]? polynomials = isEven ? null : Basis.Lagrange(Basis.PointPlaces, place).Values;
            for (int point = 0; point < Basis.Points; point++)
            {
                double shape = polynomials?[point] ?? (point == share ? 1 : 0),
                    weight = shape * 2 * length / ((to - from) * Basis.Weights[point]);
                _weights[(point * _count) + before] += weight * (1 - (cell - before));
                _weights[(point * _count) + after] += weight * (cell - before);
            }
        }
    }

    /// <summary>The first node that has weight.</summary>
    public int First { get; }

    public IEnumerable<(int Point, int Node, double Weight)> Entries =>
        _weights.Select((weight, at) => (at / _count, First + (at % _count), weight));

    /// <summary>
    /// Returns one point's mean of numbers that lie a step apart, from that of the axis's first node.
    /// </summary>
    public double Mean(int point, ReadOnlySpan<double> values, int step)
    {
        double sum = 0;
        for (int k = 0; k < _count; k++)
            sum += _weights[(point * _count) + k] * values[(First + k) * step];
        return sum;
    }

    /// <summary>Adds each point's means of all the planes to it. Steps count places, each of all the planes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddMeans(Span<double> nodes, int nodeStep, Span<double> points, int pointStep)
    {
        for (int point = 0; point < Basis.Points; point++)
        {
            for (int k = 0; k < _count; k++)
                AddScaled(
                    _weights[(point * _count) + k],
                    Place(nodes, (First + k) * nodeStep),
                    Place(points, point * pointStep)
                );
        }
    }

    /// <summary>The transpose: adds the points' values to the nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddToNodes(Span<double> nodes, int nodeStep, Span<double> points, int pointStep)
    {
        for (int point = 0; point < Basis.Points; point++)
        {
            for (int k = 0; k < _count; k++)
                AddScaled(
                    _weights[(point * _count) + k],
                    Place(points, point * pointStep),
                    Place(nodes, (First + k) * nodeStep)
                );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<double> Place(Span<double> values, int place) => values.Slice(place * Planes, Planes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(double weight, Span<double> source, Span<double> target)
    {
        var factor = Vector256.Create(weight);
        (Vector256.Create<double>(target) + (factor * Vector256.Create<double>(source))).CopyTo(target);
        (Vector256.Create<double>(target[4..]) + (factor * Vector256.Create<double>(source[4..]))).CopyTo(target[4..]);
        (Vector256.Create<double>(target[8..]) + (factor * Vector256.Create<double>(source[8..]))).CopyTo(target[8..]);
    }
}
