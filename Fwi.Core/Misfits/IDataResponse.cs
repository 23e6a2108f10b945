namespace Fwi;

/// <summary>The shots from First up to End in one panel of the data.</summary>
public readonly record struct ShotRange(int Panel, int First, int End)
{
    /// <summary>The number of shots.</summary>
    public int Count => End - First;
}

/// <summary>
/// Turns modelled data into adjoint sources. The engine calls it while it still holds the wavefields, from several
/// threads, for ranges of shots that do not overlap.
/// </summary>
public interface IDataResponse
{
    /// <summary>Whether every range must hold all the shots.</summary>
    bool CouplesShots { get; }

    /// <summary>The derivative of the misfit by each modelled value.</summary>
    void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource);

    /// <summary>The change of the adjoint source for a change of the modelled data.</summary>
    void AdjointSourceChange(
        ShotRange shots,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> change,
        HessianKind kind,
        Span<double> result
    );
}
