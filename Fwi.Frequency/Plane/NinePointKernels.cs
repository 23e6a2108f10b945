using System.Runtime.CompilerServices;
using static Fwi.Frequency.ComplexQuad;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary>The values that a node stores, in the order of a <see cref="StencilMatrix"/>.</summary>
internal struct NodeEntries
{
    public ComplexQuad Centre,
        Down,
        UpRight,
        Right,
        DownRight;
}

/// <summary>All that the assembly knows of four columns of nodes; in its adjoint, the derivatives by that.</summary>
internal sealed class NodeColumn(int rows)
{
    public MediumColumn Medium { get; } = new(rows);

    public NodeTerms[] Terms { get; } = new NodeTerms[rows];

    public NodeEntries[] Entries { get; } = new NodeEntries[rows];
}

/// <summary>The three parts of the 9-point matrix in one column, each followed by its adjoint.</summary>
/// <remarks>
/// An entry's mass is the mean over its two nodes of Mz (Mx Mass + Kx X) + Kz (Mx Z). The brackets are u and v below.
/// </remarks>
internal static class NinePointKernels
{
    /// <summary>Sets the mass within a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Within(AxisFactors[] rows, in AxisFactors x, NodeColumn column)
    {
        ComplexQuad uBelow = default,
            vBelow = default;
        for (int row = rows.Length - 1; row >= 0; row--)
        {
            ref AxisFactors z = ref rows[row];
            ref NodeTerms terms = ref column.Terms[row];
            ref NodeEntries entries = ref column.Entries[row];
            ComplexQuad u = (x.NodeMass * terms.Mass) + (x.NodeStiffness * terms.X),
                v = x.NodeMass * terms.Z;
            entries.Centre = (z.NodeMass * u) + (z.NodeStiffness * v);
            entries.Down = (z.HalfCoupling * (u + uBelow)) - (z.HalfStiffness * (v + vBelow));
            uBelow = u;
            vBelow = v;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void WithinAdjoint(AxisFactors[] rows, in AxisFactors x, NodeColumn column)
    {
        ComplexQuad uAbove = default,
            vAbove = default;
        for (int row = 0; row < rows.Length; row++)
        {
            ref AxisFactors z = ref rows[row];
            ref NodeTerms terms = ref column.Terms[row];
            ref NodeEntries entries = ref column.Entries[row];
            ComplexQuad uDown = z.HalfCoupling * entries.Down,
                vDown = z.HalfStiffness * entries.Down,
                u = (z.NodeMass * entries.Centre) + uDown + uAbove,
                v = (z.NodeStiffness * entries.Centre) - vDown - vAbove;
            terms.Mass = x.NodeMass * u;
            terms.X = x.NodeStiffness * u;
            terms.Z = x.NodeMass * v;
            terms.Cross = default;
            uAbove = uDown;
            vAbove = vDown;
        }
    }

    /// <summary>Sets the mass between two columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Between(AxisFactors[] rows, in AxisFactors x, NodeColumn left, NodeColumn right)
    {
        ComplexQuad uLeftAbove = default,
            vLeftAbove = default,
            uRightAbove = default,
            vRightAbove = default;
        for (int row = 0; row < rows.Length; row++)
        {
            ref NodeTerms a = ref left.Terms[row],
                b = ref right.Terms[row];
            ComplexQuad uLeft = (x.HalfCoupling * a.Mass) - (x.HalfStiffness * a.X),
                vLeft = x.HalfCoupling * a.Z,
                uRight = (x.HalfCoupling * b.Mass) - (x.HalfStiffness * b.X),
                vRight = x.HalfCoupling * b.Z;
            ref NodeEntries entries = ref left.Entries[row];
            entries.Right = (rows[row].NodeMass * (uLeft + uRight)) + (rows[row].NodeStiffness * (vLeft + vRight));
            if (row > 0)
            {
                // Both axes' factors are halved, which is once too often.
                ref AxisFactors z = ref rows[row - 1];
                ComplexQuad coupling = z.HalfCoupling + z.HalfCoupling,
                    stiffness = z.HalfStiffness + z.HalfStiffness;
                entries.UpRight = (coupling * (uLeft + uRightAbove)) - (stiffness * (vLeft + vRightAbove));
                left.Entries[row - 1].DownRight =
                    (coupling * (uLeftAbove + uRight)) - (stiffness * (vLeftAbove + vRight));
            }

            uLeftAbove = uLeft;
            vLeftAbove = vLeft;
            uRightAbove = uRight;
            vRightAbove = vRight;
        }
    }

    // The first and the last row are the ring of zero pressure, which has no mass.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void BetweenAdjoint(AxisFactors[] rows, in AxisFactors x, NodeColumn left, NodeColumn right)
    {
        NodeEntries[] entries = left.Entries;
        for (int row = 1; row < rows.Length - 1; row++)
        {
            ref AxisFactors above = ref rows[row - 1],
                z = ref rows[row];
            ComplexQuad u = z.NodeMass * entries[row].Right,
                v = z.NodeStiffness * entries[row].Right;
            Add(ref left.Terms[row], x, above, z, u, v, entries[row].UpRight, entries[row].DownRight);
            Add(ref right.Terms[row], x, above, z, u, v, entries[row - 1].DownRight, entries[row + 1].UpRight);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add(
            ref NodeTerms terms,
            in AxisFactors x,
            in AxisFactors above,
            in AxisFactors below,
            ComplexQuad u,
            ComplexQuad v,
            ComplexQuad up,
            ComplexQuad down
        )
        {
            up += up;
            down += down;
            u += (above.HalfCoupling * up) + (below.HalfCoupling * down);
            v -= (above.HalfStiffness * up) + (below.HalfStiffness * down);
            terms.Mass += x.HalfCoupling * u;
            terms.X -= x.HalfStiffness * u;
            terms.Z += x.HalfCoupling * v;
        }
    }

    /// <summary>Adds the stiffness of the cells between two columns, and their corners' mean cross term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Cells(AxisFactors[] rows, in AxisFactors x, NodeColumn left, NodeColumn right)
    {
        for (int row = 0; row < rows.Length - 1; row++)
        {
            ref AxisFactors z = ref rows[row];
            Quad bTop = left.Medium.BuoyancyX[row],
                bBottom = left.Medium.BuoyancyX[row + 1],
                bLeft = left.Medium.BuoyancyZ[row],
                bRight = right.Medium.BuoyancyZ[row];
            ComplexQuad corners =
                    left.Terms[row].Cross
                    + left.Terms[row + 1].Cross
                    + right.Terms[row].Cross
                    + right.Terms[row + 1].Cross,
                cross = z.HalfStiffness * corners;
            ComplexQuad top = x.HalfStiffness * ((z.OwnEdge * bTop) + (z.OtherEdge * bBottom) - cross),
                bottom = x.HalfStiffness * ((z.OwnEdge * bBottom) + (z.OtherEdge * bTop) - cross),
                acrossX = x.HalfStiffness * ((z.BothEdges * (bTop + bBottom)) + cross),
                first = z.HalfStiffness * ((x.OwnEdge * bLeft) + (x.OtherEdge * bRight)),
                second = z.HalfStiffness * ((x.OwnEdge * bRight) + (x.OtherEdge * bLeft)),
                acrossZ = z.HalfStiffness * (x.BothEdges * (bLeft + bRight));
            ref NodeEntries upper = ref left.Entries[row],
                lower = ref left.Entries[row + 1];
            upper.Centre += top + first;
            lower.Centre += bottom + first;
            right.Entries[row].Centre += top + second;
            right.Entries[row + 1].Centre += bottom + second;
            upper.Down += acrossX - first;
            right.Entries[row].Down += acrossX - second;
            upper.Right += acrossZ - top;
            lower.Right += acrossZ - bottom;
            upper.DownRight -= acrossX + acrossZ;
            lower.UpRight -= acrossX + acrossZ;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CellsAdjoint(
        AxisFactors[] rows,
        in AxisFactors x,
        NodeColumn left,
        NodeColumn right,
        bool hasEdges
    )
    {
        left.Medium.BuoyancyX[0] = default;
        for (int row = 0; row < rows.Length - 1; row++)
        {
            ref AxisFactors z = ref rows[row];
            ref NodeEntries upper = ref left.Entries[row],
                lower = ref left.Entries[row + 1],
                upperRight = ref right.Entries[row],
                lowerRight = ref right.Entries[row + 1];
            ComplexQuad diagonals = upper.DownRight + lower.UpRight,
                top = x.HalfStiffness * (upper.Centre + upperRight.Centre - upper.Right),
                bottom = x.HalfStiffness * (lower.Centre + lowerRight.Centre - lower.Right),
                acrossX = x.HalfStiffness * (upper.Down + upperRight.Down - diagonals),
                corners = z.HalfStiffness * (acrossX - top - bottom);
            left.Terms[row].Cross += corners;
            left.Terms[row + 1].Cross += corners;
            right.Terms[row].Cross += corners;
            right.Terms[row + 1].Cross += corners;
            if (!hasEdges)
                continue;
            Quad both = RealProduct(z.BothEdges, acrossX);
            left.Medium.BuoyancyX[row] += RealProduct(z.OwnEdge, top) + RealProduct(z.OtherEdge, bottom) + both;
            left.Medium.BuoyancyX[row + 1] = RealProduct(z.OwnEdge, bottom) + RealProduct(z.OtherEdge, top) + both;
            ComplexQuad first = z.HalfStiffness * (upper.Centre + lower.Centre - upper.Down),
                second = z.HalfStiffness * (upperRight.Centre + lowerRight.Centre - upperRight.Down);
            both = RealProduct(x.BothEdges, z.HalfStiffness * (upper.Right + lower.Right - diagonals));
            left.Medium.BuoyancyZ[row] += RealProduct(x.OwnEdge, first) + RealProduct(x.OtherEdge, second) + both;
            right.Medium.BuoyancyZ[row] = RealProduct(x.OwnEdge, second) + RealProduct(x.OtherEdge, first) + both;
        }
    }
}
