namespace Fwi.Time;

/// <summary>
/// The stiffnesses C and buoyancies B on the lattice, or a change of them. They hold the step and the spacings, and
/// have no unit.
/// </summary>
internal sealed unsafe class Medium<T> : IDisposable
    where T : unmanaged
{
    private readonly Block<T> _values;

    public Medium(Lattice lattice, Components components)
    {
        (Lattice, Components, _values) = (
            lattice,
            components,
            new Block<T>((long)lattice.Size * components.MediumValues)
        );
        _values.Clear(_values.Length);
        Stiffness = _values.Start;
        Buoyancy = Stiffness + ((long)lattice.Size * components.Moduli);
        Loss = Buoyancy + ((long)lattice.Size * components.Rank);
    }

    public Lattice Lattice { get; }

    public Components Components { get; }

    /// <summary>The stiffnesses, the buoyancies and the losses, one after another.</summary>
    public ReadOnlySpan<T> Values => _values.Slice(0, checked((int)_values.Length));

    public T* Stiffness { get; }

    /// <summary>Half a cell past each node along each axis.</summary>
    public T* Buoyancy { get; }

    /// <summary>Whether every line has the first one's buoyancy, which the kernels then keep in the cache.</summary>
    public bool HasLayeredDensity { get; set; }

    /// <summary>If the medium attenuates: 1 / Q, or in a solid the factors on the relaxation filter.</summary>
    public T* Loss { get; }

    public void Dispose() => _values.Dispose();
}
