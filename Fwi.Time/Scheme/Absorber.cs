using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The filters in time of an absorbing layer, which all have one form.</summary>
internal enum LayerFilter
{
    /// <summary>Divides the derivatives along the layer's axis by its stretch.</summary>
    Along,

    /// <summary>Multiplies by that stretch.</summary>
    Inverse,

    /// <summary>
    /// Divides the derivatives across the axis by a much weaker stretch, as in a multiaxial PML. A layered solid guides
    /// waves whose energy runs against their phase, and without this the PML amplifies them.
    /// </summary>
    Across,
}

/// <summary>
/// The convolutional PML along one axis of a window, with the stretch 1 + d / (alpha - i omega). It absorbs before Head
/// and from Tail on. Profiles hold a gain and a decay for each of those nodes; in depth, a vector of each in turn.
/// </summary>
internal sealed unsafe class Absorber<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // In theory it reflects exp(-Strength cells cos(angle)). Grazing waves need this much, and more is reflected by the
    // grid itself.
    private const double Strength = 2.2;

    // alpha over the rate at which the fastest wave crosses the layer. It keeps long runs stable, and is far below any
    // band.
    private const double Shift = 0.25;

    // The damping across the axis, as a share of that along it. It reflects grazing waves, so it is kept to the outer
    // edge, except beside a layered solid, whose guided waves grow throughout the layer.
    private const double OuterShare = 0.03,
        LayeredShare = 0.04;

    private readonly Block<T> _profiles;
    private readonly int _lanes;

    public Absorber(Discretization scheme, ShotWindow window, int axis, LayerFilter filter = LayerFilter.Along)
    {
        Lattice lattice = scheme.Lattice;
        (Head, Tail, Count) = Extent(lattice, window, axis);
        _profiles = new Block<T>(4 * Count);
        _lanes = axis == 0 ? lattice.Lanes : 1;
        int last = window.Counts[axis] - 1,
            cells = lattice.PmlCells;
        double rate = scheme.MaxVelocity * scheme.Step / (cells * lattice.Axes[axis].Spacing);
        for (int slot = 0; slot < Count; slot++)
        {
            int node = slot < Head ? slot : slot - Head + Tail,
                at = Packed(slot);
            (AtNodes[at], AtNodes[at + _lanes]) = Coefficients(node);
            (Between[at], Between[at + _lanes]) = Coefficients(node + 0.5);
        }

        (T Gain, T Decay) Coefficients(double position)
        {
            // The coefficients past the last node are zero, so both ends of the axis reflect in the same way.
            if (position > last)
                return (-T.One, T.Zero);
            double depth =
                Math.Max(lattice.Before[axis] == 0 ? 0 : cells - position, position - (last - cells)) / cells;
            if (depth <= 0)
                return (T.Zero, T.Zero);

            double across = axis == 1 && scheme.HasLayeredSolid ? LayeredShare : OuterShare * Math.Pow(depth, 4),
                share = filter == LayerFilter.Across ? across : 1,
                d = 1.5 * Strength * cells * rate * depth * depth * share,
                alpha = Shift * rate * (1 - (0.9 * depth)),
                decay = Math.Exp(-(d + alpha));
            double gain = d / (d + alpha) * (decay - 1);
            if (filter == LayerFilter.Inverse)
                (gain, decay) = (-gain / (1 + gain), decay / (1 + gain));
            return (T.CreateChecked(gain), T.CreateChecked(decay));
        }
    }

    public int Head { get; }

    public int Tail { get; }

    /// <summary>The nodes at which it absorbs.</summary>
    public int Count { get; }

    // The kernels' loops read these. A call there would make them keep every vector in memory.
    public T* AtNodes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _profiles.Start;
    }

    /// <summary>The profile half a cell past each node.</summary>
    public T* Between
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _profiles.Start + (2 * Count);
    }

    public static (int Head, int Tail, int Count) Extent(Lattice lattice, ShotWindow window, int axis)
    {
        int lanes = axis == 0 ? lattice.Lanes : 1,
            head = lattice.Before[axis] == 0 ? 0 : (lattice.PmlCells + lanes - 1) & -lanes;
        int tail = Math.Max(head, (window.Counts[axis] - 1 - lattice.PmlCells) & -lanes);
        return (head, tail, head + (axis == 0 ? lattice.Rows : window.Counts[axis]) - tail);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Absorbs(int node) => node < Head || node >= Tail;

    /// <summary>How many absorbing nodes there are from one on.</summary>
    public int CountFrom(int node) => Count - Math.Min(node, Head) - Math.Max(0, node - Tail);

    /// <summary>The index of an absorbing node among them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Slot(int node) => node < Head ? node : node - Tail + Head;

    /// <summary>The gain and the decay at any node, or half a cell past it.</summary>
    public (T Gain, T Decay) At(int node, bool between)
    {
        T* profile = (between ? Between : AtNodes) + Packed(Slot(node));
        return Absorbs(node) ? (profile[0], profile[_lanes]) : default;
    }

    public void Dispose() => _profiles.Dispose();

    private int Packed(int slot) => (2 * (slot & -_lanes)) + (slot & (_lanes - 1));
}
