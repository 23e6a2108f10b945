using System.Collections.Concurrent;
using System.Numerics;

namespace Fwi.Frequency;

/// <summary>The grid of the unknowns: the user's, with its absorbing layers.</summary>
internal sealed class PaddedGrid
{
    private readonly PointKind[] _components;

    public PaddedGrid(Engine engine, StencilWeights? stencil, int unknowns)
    {
        (Grid, Physics, UnknownsPerNode) = (engine.Grid, engine.Physics, unknowns);
        _components = [.. NodeComponents(Physics)];
        int mirror =
            !engine.FreeSurface || engine.Surface is not null ? 0
            : IsZeroOnSurface ? -1
            : 1;

        // The thin layers of 3D need six stretched cells more than they need to clear a point's faintest taps.
        int plain = Grid.Rank == 3 ? Math.Min(HicksWeights.HalfWidth, engine.PmlCells - 6) : HicksWeights.HalfWidth;
        Axes = [.. Grid.Axes.Select((axis, a) => new PaddedAxis(axis, engine.PmlCells, plain, a == 0 ? mirror : 0))];
        Adaptive = stencil != StencilWeights.Fixed ? new([.. Grid.Axes.Select(axis => axis.Spacing)]) : null;
        Shape = new Triple(Z.Count, X.Count, Axes.Length == 3 ? Axes[2].Count : 1);
        Start = new Triple(Z.Start, X.Start, Axes.Length == 3 ? Axes[2].Start : 0);
        Surface = engine.Surface is { } relief ? new PaddedSurface(this, relief) : null;
    }

    /// <summary>The topography, if any. The layer above the grid is then all air.</summary>
    public PaddedSurface? Surface { get; }

    /// <summary>The taps of points under that surface, which take a while to find.</summary>
    public ConcurrentDictionary<Channel, Tap[]> KnownTaps { get; } = [];

    /// <summary>Null for fixed weights.</summary>
    public AdaptiveWeights? Adaptive { get; }

    public Grid Grid { get; }

    public Physics Physics { get; }

    /// <summary>Whether the field is zero on a free surface, as a pressure is. Otherwise its traction is.</summary>
    public bool IsZeroOnSurface => Physics.Components.Contains(PointKind.Monopole);

    public PaddedAxis[] Axes { get; }

    public PaddedAxis Z => Axes[0];

    public PaddedAxis X => Axes[1];

    public Triple Shape { get; }

    /// <summary>The position of the user's first node.</summary>
    public Triple Start { get; }

    public int UnknownsPerNode { get; }

    /// <summary>How many of a node's unknowns are components of the waves. They come first.</summary>
    public int ComponentsPerNode => _components.Length;

    public StencilPattern Pattern => field ??= new(Shape.Z, Shape.X, Shape.Y, UnknownsPerNode);

    /// <summary>Its cells, which reach out to the ring of zero pressure.</summary>
    public MeshSize MeshSize => new(Shape + new Triple(1, 1, Axes.Length - 2), Degree: 1, UnknownsPerNode);

    public int Nz => Z.Count;

    public int Nx => X.Count;

    /// <summary>The number of unknowns.</summary>
    public int Size => Pattern.Size;

    /// <summary>The rows of a 2D material array, which also covers the ring of zero pressure around the grid.</summary>
    public int Rows => Nz + 2;

    /// <summary>The size of such an array. Position (iz, ix) is its element iz + 1 + (Nz + 2) (ix + 1).</summary>
    public int MaterialSize => Rows * (Nx + 2);

    /// <summary>Returns the components that have an unknown of their own at each node.</summary>
    public static IEnumerable<PointKind> NodeComponents(Physics physics) =>
        physics.Components.Where(kind => kind != PointKind.VerticalDipole);

    /// <summary>Returns the model node that fills a position. Air takes the values of the ground under it.</summary>
    public int ModelNode(Triple position)
    {
        if (Surface?.IsAir(position) == true)
            position = position with { Z = Start.Z + Surface.FirstRow(position) };
        int node = 0;
        for (int a = Axes.Length - 1; a >= 0; a--)
            node = (node * Axes[a].Axis.Count) + Axes[a].ModelIndex(position[a]);
        return node;
    }

    /// <summary>The cells along one axis at a frequency.</summary>
    public Element[] Elements(int axis, Complex omega) =>
        Axes[axis].Elements(omega.Magnitude, Axes.Max(each => each.Count * each.Axis.Spacing));

    /// <summary>Which of a node's unknowns a component is. A dipole acts on the monopole's.</summary>
    public int UnknownOf(PointKind kind) =>
        Array.IndexOf(_components, kind == PointKind.VerticalDipole ? PointKind.Monopole : kind);
}
