namespace Fwi.Benchmarks;

internal enum SpreadKind
{
    ShortStreamer,
    MediumStreamer,
    LongStreamer,
    OceanBottom,
}

internal enum StartKind
{
    Smooth,
    VerySmooth,
    Linear,
    WithoutSalt,
}

/// <summary>The main choices of a drawn survey. The seed's residues spread them evenly.</summary>
internal sealed record SurveyKind(SpreadKind Spread, StartKind Start, bool HasLoss, bool HasSalt = false)
{
    private static readonly SurveyKind[] Kinds =
    [
        new(SpreadKind.LongStreamer, StartKind.Linear, HasLoss: true),
        new(SpreadKind.LongStreamer, StartKind.Smooth, HasLoss: false),
        new(SpreadKind.ShortStreamer, StartKind.Smooth, HasLoss: true),
        new(SpreadKind.MediumStreamer, StartKind.VerySmooth, HasLoss: false),
        new(SpreadKind.OceanBottom, StartKind.Linear, HasLoss: true),
        new(SpreadKind.LongStreamer, StartKind.WithoutSalt, HasLoss: false, HasSalt: true),
        new(SpreadKind.ShortStreamer, StartKind.Smooth, HasLoss: true),
        new(SpreadKind.MediumStreamer, StartKind.VerySmooth, HasLoss: true),
        new(SpreadKind.MediumStreamer, StartKind.Linear, HasLoss: false),
        new(SpreadKind.OceanBottom, StartKind.Smooth, HasLoss: false),
        new(SpreadKind.ShortStreamer, StartKind.VerySmooth, HasLoss: false),
        new(SpreadKind.LongStreamer, StartKind.Smooth, HasLoss: true, HasSalt: true),
    ];

    // Five is prime to twelve, so each kind meets each strength in turn.
    private static readonly double[] FaultStrengths = [1, 1, 1.6, 0, 0.5];

    public bool HasPointSources { get; private init; }

    /// <summary>The size of the crew's faults: 0 for none, and 1 for a usual line.</summary>
    public double FaultStrength { get; private init; }

    public bool HasPicks => Start is StartKind.Linear or StartKind.WithoutSalt;

    public static SurveyKind Of(int seed) =>
        Kinds[seed % Kinds.Length] with
        {
            HasPointSources = seed % 3 == 0,
            FaultStrength = FaultStrengths[seed % FaultStrengths.Length],
        };
}
