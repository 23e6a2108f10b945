namespace Fwi.Time;

/// <summary>The kernels' sums on the whole lattice, over the shots so far.</summary>
internal sealed class Sums(Lattice lattice, Components parts, bool illuminates)
{
    public double[] Stiffness { get; } = new double[lattice.Size * parts.StiffnessSums];

    public double[] Buoyancy { get; } = new double[lattice.Size * parts.Gradients];

    /// <summary>The derivative by the losses.</summary>
    public double[] Loss { get; } = new double[lattice.Size * parts.LossSums];

    public double[] Energy { get; } = new double[illuminates ? lattice.Size * parts.Energies : 0];
}
