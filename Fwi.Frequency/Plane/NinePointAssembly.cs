using System.Numerics;
using System.Runtime.CompilerServices;
using static Fwi.Frequency.ComplexLanes;
using static Fwi.Frequency.FixedWeights;
using static Fwi.Frequency.StencilMatrix;
using Value = System.Runtime.Intrinsics.Vector128<double>;

namespace Fwi.Frequency;

/// <summary>
/// The mixed-grid 9-point matrix at one frequency, as a linear function of the medium, and its adjoint:
/// B = a K_edge + (1 - a) K_cell - omega^2 (M k + k M) / 2.
/// </summary>
/// <remarks>
/// K_edge has the differences on the grid's edges, and K_cell their means at the cell centres, which is the 45-degree
/// stencil. M spreads the mass over a node and its four neighbours. Each row is multiplied by the cell's area, and each
/// term is a product of the two axes' <see cref="Element"/> matrices, so B is complex symmetric in the absorbing layers
/// too.
/// </remarks>
internal sealed class NinePointAssembly
{
    // The columns of cells that a thread takes at a time in the adjoint.
    private const int Chunk = 32;

    private readonly int _threads;
    private readonly PaddedGrid _grid;
    private readonly WavelengthCorrection? _correction;

    // For each column of cells, the weights of its cells. The columns inside the model share one array.
    private readonly CellWeights[][] _weights;

    /// <summary>Adaptive weights are not linear in the medium, so they are linearised about one.</summary>
    public NinePointAssembly(PaddedGrid grid, Complex omega, Medium about, int threads)
    {
        (_grid, _threads) = (grid, threads);
        double dz = grid.Z.Axis.Spacing,
            dx = grid.X.Axis.Spacing;
        Element[] rows = grid.Elements(0, omega),
            columns = grid.Elements(1, omega);
        _correction = grid.Adaptive is { } adaptive
            ? new WavelengthCorrection(grid, new PlaneWeights(adaptive), omega, rows, columns, about)
            : null;
        _weights = new CellWeights[columns.Length][];
        for (int c = 0; c < columns.Length; c++)
        {
            Element x = columns[c];
            _weights[c] =
                c > 0 && x == columns[c - 1]
                    ? _weights[c - 1]
                    : [.. rows.Select(z => new CellWeights(z, x, dz, dx, omega * omega))];
        }
    }

    /// <summary>Overwrites the matrix with B(medium).</summary>
    public void Assemble(Medium medium, StencilMatrix matrix) =>
        Workers.ForRanges(_grid.Nx, _threads, (first, end) => Assemble(medium, matrix, first, end));

    /// <summary>The adjoint of Assemble: sets the gradient to the derivative of sum(weights x entries).</summary>
    public void AssembleAdjoint(StencilMatrix entryWeights, Medium gradient)
    {
        gradient.Clear();
        ForChunks(
            (first, end) =>
            {
                AddCorrection(entryWeights, null, gradient, first, end);
                AddFixed(entryWeights, gradient, first, end);
            }
        );
    }

    /// <summary>
    /// Adds to <paramref name="gradient"/> how the result of <see cref="AssembleAdjoint"/> changes along a change of
    /// the medium. That is zero for fixed weights.
    /// </summary>
    public void AddCurvature(StencilMatrix entryWeights, Medium change, Medium gradient) =>
        ForChunks((first, end) => AddCorrection(entryWeights, change, gradient, first, end));

    // Neighbouring chunks add to the nodes between them, so the even ones go first. The threads then change no sum.
    private void ForChunks(Action<int, int> add)
    {
        for (int start = 0, cells = _grid.Nx + 1; start < 2 * Chunk; start += Chunk)
        {
            int[] firsts =
            [
                .. Enumerable.Sequence(start, Math.Max(start, cells), 2 * Chunk).Where(first => first < cells),
            ];
            Workers.For(firsts.Length, _threads, i => add(firsts[i], Math.Min(cells, firsts[i] + Chunk)));
        }
    }

    // Some columns of nodes, from the cells on both sides of each.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(Medium medium, StencilMatrix matrix, int firstColumn, int endColumn)
    {
        int rows = _grid.Rows;
        Span<Value> k = Of(medium.Compressibility);
        Value[] left = new Value[rows * PerNode],
            right = new Value[rows * PerNode];
        AdaptiveTerms[] onLeft = new AdaptiveTerms[rows],
            onRight = new AdaptiveTerms[rows];
        _correction?.Coefficients(medium, firstColumn, onRight);
        for (int cx = firstColumn; cx <= endColumn; cx++)
        {
            (left, right) = (right, left);
            Array.Clear(right);
            CellWeights[] weights = _weights[cx];
            for (int cz = 0, i = cx * rows; cz < weights.Length; cz++, i++)
            {
                ref readonly CellWeights w = ref weights[cz];
                Value top = default,
                    bottom = default,
                    acrossX = default,
                    first = default,
                    second = default,
                    acrossZ = default;
                if (medium.HasBuoyancy)
                {
                    (top, bottom, acrossX) = w.X.Terms(medium.BuoyancyX[i], medium.BuoyancyX[i + 1]);
                    (first, second, acrossZ) = w.Z.Terms(medium.BuoyancyZ[i], medium.BuoyancyZ[i + rows]);
                }

                Value k00 = k[i],
                    k10 = k[i + 1],
                    k01 = k[i + rows],
                    k11 = k[i + rows + 1];
                int upper = cz * PerNode,
                    lower = upper + PerNode;
                left[upper + Centre] += Product(w.Mass, k00) + top + first;
                left[lower + Centre] += Product(w.Mass, k10) + bottom + first;
                right[upper + Centre] += Product(w.Mass, k01) + top + second;
                right[lower + Centre] += Product(w.Mass, k11) + bottom + second;
                left[upper + Down] += Product(w.MassZ, k00 + k10) + acrossX - first;
                right[upper + Down] += Product(w.MassZ, k01 + k11) + acrossX - second;
                left[upper + Right] += Product(w.MassX, k00 + k01) + acrossZ - top;
                left[lower + Right] += Product(w.MassX, k10 + k11) + acrossZ - bottom;
                left[upper + DownRight] = Product(w.MassCorner, k00 + k11) - acrossX - acrossZ;
                left[lower + UpRight] = Product(w.MassCorner, k10 + k01) - acrossX - acrossZ;
            }

            (onLeft, onRight) = (onRight, onLeft);
            _correction?.Coefficients(medium, cx + 1, onRight);
            _correction?.AddCells(cx, onLeft, onRight, left, right);
            if (cx > firstColumn)
                StoreColumn(left, matrix, cx - 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFixed(StencilMatrix entryWeights, Medium gradient, int firstCell, int endCell)
    {
        int rows = _grid.Rows;
        Span<Value> k = Of(gradient.Compressibility);
        Value[] left = new Value[rows * PerNode],
            right = new Value[rows * PerNode];
        LoadColumn(entryWeights, firstCell - 1, right);
        for (int cx = firstCell; cx < endCell; cx++)
        {
            (left, right) = (right, left);
            LoadColumn(entryWeights, cx, right);
            CellWeights[] weights = _weights[cx];
            for (int cz = 0, i = cx * rows; cz < weights.Length; cz++, i++)
            {
                ref readonly CellWeights w = ref weights[cz];
                int upper = cz * PerNode,
                    lower = upper + PerNode;
                Value c00 = left[upper + Centre],
                    c10 = left[lower + Centre],
                    c01 = right[upper + Centre],
                    c11 = right[lower + Centre];
                Value first = left[upper + Down],
                    second = right[upper + Down],
                    top = left[upper + Right],
                    bottom = left[lower + Right];
                Value falling = left[upper + DownRight],
                    rising = left[lower + UpRight];
                k[i] +=
                    Product(w.Mass, c00)
                    + Product(w.MassZ, first)
                    + Product(w.MassX, top)
                    + Product(w.MassCorner, falling);
                k[i + 1] +=
                    Product(w.Mass, c10)
                    + Product(w.MassZ, first)
                    + Product(w.MassX, bottom)
                    + Product(w.MassCorner, rising);
                k[i + rows] +=
                    Product(w.Mass, c01)
                    + Product(w.MassZ, second)
                    + Product(w.MassX, top)
                    + Product(w.MassCorner, rising);
                k[i + rows + 1] +=
                    Product(w.Mass, c11)
                    + Product(w.MassZ, second)
                    + Product(w.MassX, bottom)
                    + Product(w.MassCorner, falling);
                if (gradient.HasBuoyancy)
                {
                    Value corners = falling + rising;
                    w.X.Adjoint(
                        c00 + c01 - top,
                        c10 + c11 - bottom,
                        first + second - corners,
                        ref gradient.BuoyancyX[i],
                        ref gradient.BuoyancyX[i + 1]
                    );
                    w.Z.Adjoint(
                        c00 + c10 - first,
                        c01 + c11 - second,
                        top + bottom - corners,
                        ref gradient.BuoyancyZ[i],
                        ref gradient.BuoyancyZ[i + rows]
                    );
                }
            }
        }
    }

    private void AddCorrection(StencilMatrix entryWeights, Medium? change, Medium gradient, int firstCell, int endCell)
    {
        if (_correction is null)
            return;
        int rows = _grid.Rows;
        Value[] left = new Value[rows * PerNode],
            right = new Value[rows * PerNode];
        AdaptiveTerms[] onLeft = new AdaptiveTerms[rows],
            onRight = new AdaptiveTerms[rows];
        LoadColumn(entryWeights, firstCell - 1, right);
        for (int cx = firstCell; cx < endCell; cx++)
        {
            (left, right, onLeft, onRight) = (right, left, onRight, onLeft);
            LoadColumn(entryWeights, cx, right);
            Array.Clear(onRight);
            _correction.GatherCells(cx, left, right, onLeft, onRight);
            _correction.AddGradient(onLeft, cx, change, gradient);
        }

        _correction.AddGradient(onRight, endCell, change, gradient);
    }

    // The adjoint of StoreColumn. Beside the first and the last column lies the ring of zero pressure.
    private static void LoadColumn(StencilMatrix matrix, int ix, Value[] column)
    {
        if (ix < 0 || ix == matrix.Nx)
        {
            Array.Clear(column);
            return;
        }

        Span<Value> loaded = column.AsSpan(PerNode, matrix.Nz * PerNode);
        Of(matrix.Values).Slice(ix * loaded.Length, loaded.Length).CopyTo(loaded);
        DropRing(loaded, isLast: ix == matrix.Nx - 1);
    }

    private static void StoreColumn(Value[] column, StencilMatrix matrix, int ix)
    {
        Span<Value> stored = Of(matrix.Values).Slice(ix * matrix.Nz * PerNode, matrix.Nz * PerNode);
        column.AsSpan(PerNode, stored.Length).CopyTo(stored);
        DropRing(stored, isLast: ix == matrix.Nx - 1);
    }

    // Clears a column's couplings to the ring of zero pressure.
    private static void DropRing(Span<Value> column, bool isLast)
    {
        column[UpRight] = column[^(PerNode - Down)] = column[^(PerNode - DownRight)] = default;
        for (int i = 0; isLast && i < column.Length; i += PerNode)
            column[i + UpRight] = column[i + Right] = column[i + DownRight] = default;
    }

    /// <summary>
    /// A cell's stiffness along one axis: a symmetric 2 x 2 form in the differences d1 and d2 on its two edges. Away
    /// from the layers it is a (b1 d1^2 + b2 d2^2) / 2 + (1 - a) mean(b) mean(d)^2.
    /// </summary>
    private readonly struct EdgePair
    {
        private readonly Value _own,
            _other,
            _across;

        public EdgePair(Element along, Element across, double width)
        {
            Complex mixing = Mixing * width * width * across.Stiffness;
            Complex diagonal = along.Stiffness * (across.Mass - mixing) / 2,
                lumped = along.Stiffness * Cartesian * width / 4;
            (_own, _other, _across) = (
                Of(diagonal + lumped),
                Of(diagonal - lumped),
                Of(along.Stiffness * (across.Coupling + mixing) / 2)
            );
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Value First, Value Second, Value Across) Terms(double b1, double b2) =>
            ((_own * b1) + (_other * b2), (_own * b2) + (_other * b1), _across * (b1 + b2));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Adjoint(Value first, Value second, Value across, ref double b1, ref double b2)
        {
            b1 += (Product(_own, first) + Product(_other, second) + Product(_across, across))[0];
            b2 += (Product(_own, second) + Product(_other, first) + Product(_across, across))[0];
        }
    }

    /// <summary>
    /// What one cell adds to the matrix. The couplings' mass weights are halved, as they multiply the sum of two nodes'
    /// k.
    /// </summary>
    private readonly struct CellWeights
    {
        public readonly Value Mass,
            MassZ,
            MassX,
            MassCorner;
        public readonly EdgePair X,
            Z;

        public CellWeights(Element z, Element x, double dz, double dx, Complex omegaSquared)
        {
            // M = Mx Mz - w (dx^2 Kx Mz + dz^2 Mx Kz), where w is the neighbour's share.
            Complex sx = NeighbourMass * dx * dx * x.Stiffness,
                sz = NeighbourMass * dz * dz * z.Stiffness;
            Mass = Of(-omegaSquared * ((x.Mass * z.Mass) - (sx * z.Mass) - (sz * x.Mass)));
            MassZ = Of(-omegaSquared * ((x.Mass * z.Coupling) - (sx * z.Coupling) + (sz * x.Mass)) / 2);
            MassX = Of(-omegaSquared * ((x.Coupling * z.Mass) + (sx * z.Mass) - (sz * x.Coupling)) / 2);
            MassCorner = Of(-omegaSquared * ((x.Coupling * z.Coupling) + (sx * z.Coupling) + (sz * x.Coupling)) / 2);
            (X, Z) = (new EdgePair(x, z, dz), new EdgePair(z, x, dx));
        }
    }
}
