namespace Fwi;

/// <summary>Uses one group's recorded traces as the adjoint source, so the gradient is their migration.</summary>
public sealed class TraceGroup(SeismicData data, int[] groups, int group) : IDataResponse
{
    /// <inheritdoc/>
    public bool CouplesShots => false;

    /// <inheritdoc/>
    public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
    {
        data.Values.Slice(data.Offset(shots.Panel, shots.First), adjointSource.Length).CopyTo(adjointSource);
        for (
            int at = 0, trace = data.Survey.Whole.FirstTrace(shots.First);
            at < adjointSource.Length;
            at += data.ValuesPerTrace, trace++
        )
        {
            if (groups[trace] != group)
                adjointSource.Slice(at, data.ValuesPerTrace).Clear();
        }
    }

    /// <inheritdoc/>
    public void AdjointSourceChange(
        ShotRange shots,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> change,
        HessianKind kind,
        Span<double> result
    ) => result.Clear();
}
