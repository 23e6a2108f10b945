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
    /// <summary>The strain rates: horizontal then vertical, or their sum.</summary>
    public int Strains => IsVti ? 2 : 1;

    /// <summary>The stiffnesses: c11, c13 and c33, or the bulk modulus.</summary>
    public int Moduli => IsVti ? 3 : 1;

    public int StiffnessSums => VariesAnisotropy ? 3 : 1;

    /// <summary>The number of pressure gradients after a snapshot's strain rates, and of their sums.</summary>
    public int Gradients => VariesDensity ? Rank : 0;

    /// <summary>Whether the medium attenuates.</summary>
    public bool IsLossy { get; init; }

    /// <summary>Whether derivatives by Q are needed.</summary>
    public bool VariesLoss { get; init; }

    /// <summary>The values in a snapshot. For Q it ends with the strain rates after the relaxation filter.</summary>
    public int SnapshotValues => Strains + Gradients + (VariesLoss ? Strains : 0);

    public int LossSums => VariesLoss ? 1 : 0;

    public static Components Of(EarthModel model, IReadOnlyList<Parameter> parameters, bool isLossy)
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
            VariesLoss = parameters.Contains(Parameter.Q),
        };
    }
}
