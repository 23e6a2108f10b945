using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The coefficients in which the Helmholtz matrix is linear, on the material arrays of a <see cref="PaddedGrid"/>. The
/// same type holds a change of them, and a derivative g by them, which pairs with a change c as Re(sum g c).
/// </summary>
internal sealed class Medium(int size, bool hasBuoyancy)
{
    /// <summary>1 / (rho v^2) at the nodes, with the complex velocity v.</summary>
    public Complex[] Compressibility { get; } = new Complex[size];

    /// <summary>1 / rho on the edge from each node to the one below; empty if the density is not involved.</summary>
    public double[] BuoyancyZ { get; } = new double[hasBuoyancy ? size : 0];

    /// <summary>1 / rho on the edge from each node to its right; empty if the density is not involved.</summary>
    public double[] BuoyancyX { get; } = new double[hasBuoyancy ? size : 0];

    /// <summary>1 / rho at the nodes, which only adaptive weights use; empty if the density is not involved.</summary>
    public double[] Buoyancy { get; } = new double[hasBuoyancy ? size : 0];

    public bool HasBuoyancy => hasBuoyancy;

    public void CopyTo(Medium other)
    {
        Compressibility.CopyTo(other.Compressibility, 0);
        Buoyancy.CopyTo(other.Buoyancy, 0);
        BuoyancyZ.CopyTo(other.BuoyancyZ, 0);
        BuoyancyX.CopyTo(other.BuoyancyX, 0);
    }
}
