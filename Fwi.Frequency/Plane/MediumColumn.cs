using System.Numerics;
using System.Runtime.InteropServices;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary>A <see cref="Medium"/> in a <see cref="ColumnQuad"/>. Buoyancies that it lacks are zero.</summary>
internal sealed class MediumColumn(int rows)
{
    public ComplexQuad[] Compressibility { get; } = new ComplexQuad[rows];

    public Quad[] BuoyancyZ { get; } = new Quad[rows];

    public Quad[] BuoyancyX { get; } = new Quad[rows];

    public Quad[] Buoyancy { get; } = new Quad[rows];

    public void Read(Medium medium, ColumnQuad columns)
    {
        ReadNodes(medium, columns);
        if (!medium.HasBuoyancy)
            return;
        columns.Read(medium.BuoyancyZ, BuoyancyZ.AsSpan());
        columns.Read(medium.BuoyancyX, BuoyancyX.AsSpan());
    }

    /// <summary>Reads the values at the nodes, without those on the edges.</summary>
    public void ReadNodes(Medium medium, ColumnQuad columns)
    {
        columns.Read(MemoryMarshal.Cast<Complex, double>(medium.Compressibility.AsSpan()), Compressibility.AsSpan());
        if (medium.HasBuoyancy)
            columns.Read(medium.Buoyancy, Buoyancy.AsSpan());
    }

    public void Write(Medium medium, ColumnQuad columns)
    {
        columns.Write(Compressibility.AsSpan(), MemoryMarshal.Cast<Complex, double>(medium.Compressibility.AsSpan()));
        if (!medium.HasBuoyancy)
            return;
        columns.Write(Buoyancy.AsSpan(), medium.Buoyancy);
        columns.Write(BuoyancyZ.AsSpan(), medium.BuoyancyZ);
        columns.Write(BuoyancyX.AsSpan(), medium.BuoyancyX);
    }
}
