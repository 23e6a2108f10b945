using System.Numerics;
using System.Runtime.CompilerServices;
using static Fwi.Frequency.ComplexLanes;
using static Fwi.Frequency.StencilMatrix;
using Value = System.Runtime.Intrinsics.Vector128<double>;

namespace Fwi.Frequency;

/// <summary>What the <see cref="AdaptiveWeights"/> add to the fixed stencil, linearised about one medium.</summary>
/// <remarks>
/// Each node has three coefficients b F(W), where W = (omega h)^2 k / b for its compressibility k and buoyancy b. They
/// change by (omega h)^2 F' dk + (F - W F') db. For dk = k and db = b that is b F itself, so one linear map gives both
/// the matrix and its changes. The coefficients multiply the same products of <see cref="Element"/> matrices as the
/// fixed terms, which keeps the matrix symmetric and the absorbing layers matched.
/// </remarks>
internal sealed class WavelengthCorrection(
    PaddedGrid grid,
    PlaneWeights weights,
    Complex omega,
    Element[] rows,
    Element[] columns,
    Medium about
)
{
    private readonly Value _scale = Of(omega * omega * weights.Spacing * weights.Spacing);

    /// <summary>Adds the terms of one column of cells to the entries of the nodes on both its sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddCells(int cx, AdaptiveTerms[] onLeft, AdaptiveTerms[] onRight, Value[] left, Value[] right)
    {
        Cell cell = default;
        for (int cz = 0; cz < rows.Length; cz++)
        {
            if (cz == 0 || rows[cz] != rows[cz - 1])
                cell = new Cell(rows[cz], columns[cx]);
            ref readonly AdaptiveTerms n00 = ref onLeft[cz],
                n10 = ref onLeft[cz + 1],
                n01 = ref onRight[cz],
                n11 = ref onRight[cz + 1];
            Value cross = Product(cell.Cross, n00.Cross + n10.Cross + n01.Cross + n11.Cross);
            int upper = cz * PerNode,
                lower = upper + PerNode;
            left[upper + Centre] += cell.Own.Times(n00.X, n00.Z) - cross;
            left[lower + Centre] += cell.Own.Times(n10.X, n10.Z) - cross;
            right[upper + Centre] += cell.Own.Times(n01.X, n01.Z) - cross;
            right[lower + Centre] += cell.Own.Times(n11.X, n11.Z) - cross;
            left[upper + Down] += cell.AlongZ.Times(n00.X + n10.X, n00.Z + n10.Z) + cross;
            right[upper + Down] += cell.AlongZ.Times(n01.X + n11.X, n01.Z + n11.Z) + cross;
            left[upper + Right] += cell.AlongX.Times(n00.X + n01.X, n00.Z + n01.Z) + cross;
            left[lower + Right] += cell.AlongX.Times(n10.X + n11.X, n10.Z + n11.Z) + cross;
            left[upper + DownRight] += cell.Corner.Times(n00.X + n11.X, n00.Z + n11.Z) - cross;
            left[lower + UpRight] += cell.Corner.Times(n10.X + n01.X, n10.Z + n01.Z) - cross;
        }
    }

    /// <summary>The adjoint of <see cref="AddCells"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GatherCells(int cx, Value[] left, Value[] right, AdaptiveTerms[] onLeft, AdaptiveTerms[] onRight)
    {
        Cell cell = default;
        for (int cz = 0; cz < rows.Length; cz++)
        {
            if (cz == 0 || rows[cz] != rows[cz - 1])
                cell = new Cell(rows[cz], columns[cx]);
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
            Value edges = first + second + top + bottom,
                rest = c00 + c10 + c01 + c11 + falling + rising;
            Value cross = Product(cell.Cross, edges - rest);
            cell.Gather(c00, first, top, falling, cross, ref onLeft[cz]);
            cell.Gather(c10, first, bottom, rising, cross, ref onLeft[cz + 1]);
            cell.Gather(c01, second, top, rising, cross, ref onRight[cz]);
            cell.Gather(c11, second, bottom, falling, cross, ref onRight[cz + 1]);
        }
    }

    /// <summary>Computes the coefficients of one column, for a change of the medium or for the medium itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Coefficients(Medium change, int column, AdaptiveTerms[] result)
    {
        Span<Value> k = Of(about.Compressibility),
            dk = Of(change.Compressibility);
        for (int row = 0, i = column * grid.Rows; row < result.Length; row++, i++)
        {
            double db = change.HasBuoyancy ? change.Buoyancy[i] : 0;
            Value w = Product(_scale, k[i]) * (1 / about.Buoyancy[i]),
                along = Product(_scale, dk[i]) - (w * db);
            weights.Evaluate(w, out AdaptiveTerms f, out AdaptiveTerms slope);
            result[row] = new(
                Product(slope.X, along) + (f.X * db),
                Product(slope.Z, along) + (f.Z * db),
                Product(slope.Cross, along) + (f.Cross * db)
            );
        }
    }

    /// <summary>
    /// The adjoint of <see cref="Coefficients"/>, which adds to a gradient. Given a change of the medium, it adds
    /// instead how that gradient changes along it, for the full Hessian.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(AdaptiveTerms[] byCoefficient, int column, Medium? change, Medium gradient)
    {
        Span<Value> k = Of(about.Compressibility),
            byK = Of(gradient.Compressibility);
        for (int row = 0, i = column * grid.Rows; row < byCoefficient.Length; row++, i++)
        {
            double density = 1 / about.Buoyancy[i];
            Value w = Product(_scale, k[i]) * density,
                byW,
                byB = default;
            if (change is null)
            {
                weights.Evaluate(w, out AdaptiveTerms f, out AdaptiveTerms slope);
                (byW, byB) = (slope.Dot(byCoefficient[row]), f.Dot(byCoefficient[row]));
            }
            else
            {
                double db = change.HasBuoyancy ? change.Buoyancy[i] : 0;
                Value dw = (Product(_scale, Of(change.Compressibility[i])) - (w * db)) * density;
                byW = Product(weights.Curvature(w).Dot(byCoefficient[row]), dw);
            }

            byK[i] += Product(_scale, byW);
            if (gradient.HasBuoyancy)
                gradient.Buoyancy[i] += (byB - Product(w, byW))[0];
        }
    }

    /// <summary>The factors by which the mass coefficients along x and z enter one kind of entry.</summary>
    private readonly struct Factors(Complex x, Complex z)
    {
        public readonly Value X = Of(x),
            Z = Of(z);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Value Times(Value alongX, Value alongZ) => Product(X, alongX) + Product(Z, alongZ);
    }

    /// <summary>One cell's factors. A coupling averages two nodes' coefficients, the cross term all four.</summary>
    private readonly struct Cell(Element z, Element x)
    {
        public readonly Factors Own = new(x.Stiffness * z.Mass, z.Stiffness * x.Mass);
        public readonly Factors AlongZ = new(x.Stiffness * z.Coupling / 2, -z.Stiffness * x.Mass / 2);
        public readonly Factors AlongX = new(-x.Stiffness * z.Mass / 2, z.Stiffness * x.Coupling / 2);
        public readonly Factors Corner = new(-x.Stiffness * z.Coupling / 2, -z.Stiffness * x.Coupling / 2);
        public readonly Value Cross = Of(x.Stiffness * z.Stiffness / 4);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Gather(Value own, Value alongZ, Value alongX, Value corner, Value cross, ref AdaptiveTerms sum)
        {
            sum.X +=
                Product(Own.X, own) + Product(AlongZ.X, alongZ) + Product(AlongX.X, alongX) + Product(Corner.X, corner);
            sum.Z +=
                Product(Own.Z, own) + Product(AlongZ.Z, alongZ) + Product(AlongX.Z, alongX) + Product(Corner.Z, corner);
            sum.Cross += cross;
        }
    }
}
