namespace Fwi.Time;

/// <summary>A <see cref="Device"/> that has a back end of its own for the time engine.</summary>
internal interface ITimeDevice
{
    /// <summary>The rows that its lattices keep together.</summary>
    int Lanes { get; }

    /// <summary>Returns what a shot takes in its memory.</summary>
    ShotSizes SizesOf(Lattice lattice, ShotWindow[] windows, Components parts);

    ITimeBackEnd BackEndFor(
        TimeEngine engine,
        Discretization scheme,
        Components parts,
        IReadOnlyList<Parameter> parameters
    );
}
