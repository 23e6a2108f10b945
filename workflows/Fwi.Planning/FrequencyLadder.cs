namespace Fwi.Planning;

/// <summary>Chooses frequencies in a band, and the overlapping groups in which to invert them.</summary>
internal static class FrequencyLadder
{
    // Each frequency is this many times the one before. Neighbours then carry nearly independent noise.
    private const double Rung = 1.06;

    // The first group is narrow, so that its shortest waves are still long. Later ones span up to an octave.
    private const double FirstSpan = 1.35,
        WidestSpan = 2;

    // An even number keeps two threads equally busy.
    private const int MostInGroup = 6;

    public static double[] Rungs(double low, double high) =>
        [.. Steps(low, high, Rung).Select(Choice.Round).Distinct()];

    /// <summary>Returns groups whose highest frequencies rise by at most this ratio, where that is possible.</summary>
    public static double[][] Groups(IEnumerable<double> frequencies, double ratio)
    {
        double[] rising = [.. frequencies.Order()];
        return
        [
            .. Steps(Math.Min(FirstSpan * rising[0], rising[^1]), rising[^1], ratio)
                .Select(top => rising.Last(frequency => frequency <= 1.001 * top))
                .Distinct()
                .Select(top => Thin([.. rising.Where(frequency => frequency <= top && frequency >= top / WidestSpan)])),
        ];
    }

    // From one value to another in equal ratios of at most the given one.
    private static IEnumerable<double> Steps(double first, double last, double ratio)
    {
        int count = (int)Math.Ceiling(Math.Log(last / first) / Math.Log(ratio));
        return Enumerable.Range(0, count).Select(i => first * Math.Pow(last / first, (double)i / count)).Append(last);
    }

    private static double[] Thin(double[] group)
    {
        double Kept(int i) => group[(int)Math.Round(i * (group.Length - 1.0) / (MostInGroup - 1))];
        return group.Length <= MostInGroup ? group : [.. Enumerable.Range(0, MostInGroup).Select(Kept)];
    }
}
