namespace Fwi;

/// <summary>
/// Describes the values that a misfit sees at once: one shot, at one frequency if the data are spectra. They run trace
/// by trace, and a complex sample takes two values.
/// </summary>
/// <param name="Traces">The number of traces.</param>
/// <param name="Samples">The samples in each trace: 1 for spectra.</param>
public readonly record struct Gather(int Traces, int Samples)
{
    /// <summary>The index of the shot in its survey.</summary>
    public int Shot { get; init; }

    /// <summary>The component of each trace, or null if the survey leaves that to the engine.</summary>
    public IReadOnlyList<PointKind>? Kinds { get; init; }

    /// <summary>The frequency in Hz, or null if the samples are in time.</summary>
    public double? Frequency { get; init; }

    /// <summary>The seconds between samples, or null for spectra.</summary>
    public double? Interval { get; init; }

    /// <summary>The values in each sample: 2 if it is complex, and otherwise 1.</summary>
    public int ValuesPerSample => Frequency is null ? 1 : 2;

    /// <summary>The number of values.</summary>
    public int Length => Traces * Samples * ValuesPerSample;
}
