namespace Fwi.IO;

/// <summary>
/// Selects channels from every record, such as every third one when three components have no trace codes. Channel
/// numbers come from the headers, or else count from 1 in each record.
/// </summary>
/// <param name="First">The first channel to keep.</param>
/// <param name="Last">The last one that may be kept.</param>
/// <param name="Every">The step between those that are kept.</param>
public sealed record ChannelRange(int First = 1, int Last = int.MaxValue, int Every = 1)
{
    internal bool Holds(int channel) =>
        Every >= 1
            ? channel >= First && channel <= Last && (channel - First) % Every == 0
            : throw new ArgumentException($"The step between channels must be at least 1, not {Every}.");

    /// <summary>The channel of each of a file's traces.</summary>
    internal static int[] NumbersIn(TraceSource source)
    {
        Dictionary<long, int> counts = [];
        int[] numbers = new int[source.Count];
        for (int trace = 0; trace < numbers.Length; trace++)
        {
            TraceHeader header = source.ReadHeader(trace);
            int inRecord = counts[header.Shot] = counts.GetValueOrDefault(header.Shot) + 1;
            numbers[trace] = header.Channel > 0 ? header.Channel : inRecord;
        }

        return numbers;
    }
}
