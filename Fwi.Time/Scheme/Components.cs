namespace Fwi.Time;

/// <summary>How many numbers each node holds, given the physics and the unknowns.</summary>
/// <param name="Rank">The axes, each with a velocity and a buoyancy.</param>
/// <param name="IsVti">Whether there is a horizontal and a vertical pressure, or just one.</param>
/// <param name="VariesDensity">Whether derivatives by the buoyancy are needed.</param>
/// <param name="VariesAnisotropy">
/// Whether derivatives by each stiffness are needed, or only by their common factor.
/// </param>
internal readonly record struct Components(int Rank, bool IsVti, bool VariesDensity, bool VariesAnisotropy)
{
    /// <summary>Whether the waves are elastic, with three stresses in place of the pressures.</summary>
    public bool IsElastic { get; init; }

    /// <summary>The strain rates: the three of a solid, or horizontal then vertical, or their sum.</summary>
    public int Strains =>
        IsElastic ? 3
        : IsVti ? 2
        : 1;

    /// <summary>The stiffnesses: the three of a solid, or c11, c13 and c33, or the bulk modulus.</summary>
    public int Moduli => IsVti || IsElastic ? 3 : 1;

    public int StiffnessSums => VariesAnisotropy || IsElastic ? 3 : 1;

    /// <summary>The number of pressure gradients after a snapshot's strain rates, and of their sums.</summary>
    public int Gradients => VariesDensity ? Rank : 0;

    /// <summary>Whether the medium attenuates.</summary>
    public bool IsLossy { get; init; }

    /// <summary>Whether derivatives by the losses are needed. In a solid they depend on every parameter.</summary>
    public bool VariesLoss { get; init; }

    /// <summary>The values in a snapshot. For Q it ends with the strain rates after the relaxation filter.</summary>
    public int SnapshotValues => Strains + Gradients + (VariesLoss ? Strains : 0);

    /// <summary>The losses: one for each stiffness of a solid, or 1 / Q.</summary>
    public int Losses =>
        !IsLossy ? 0
        : IsElastic ? Moduli
        : 1;

    public int LossSums => VariesLoss ? Losses : 0;

    /// <summary>The sums of squared strain rates: of the change of volume, and in a solid of shear.</summary>
    public int Energies => IsElastic ? 2 : 1;

    /// <summary>The values of the medium.</summary>
    public int MediumValues => Moduli + Rank + Losses;

    /// <summary>The sums that an adjoint makes.</summary>
    public int AllSums => Energies + StiffnessSums + Gradients + LossSums;

    public static Components Of(EarthModel model, IReadOnlyList<Parameter> parameters, bool isLossy, bool isElastic)
    {
        bool varies = parameters.Any(parameter => parameter.IsThomsen());
        return new(
            model.Grid.Rank,
            varies || model.IsAnisotropic,
            parameters.Any(p => p is Parameter.Density or Parameter.Impedance),
            varies
        )
        {
            IsLossy = isLossy,
            IsElastic = isElastic,
            VariesLoss = isElastic ? isLossy : parameters.Contains(Parameter.Q),
        };
    }
}
