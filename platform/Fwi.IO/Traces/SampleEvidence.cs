using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Tells IBM floats from IEEE ones by their bits. The first hexadecimal digit of a normalised IBM fraction is never
/// zero, while those four bits of an IEEE float are zero in about one word of twelve.
/// </summary>
internal static class SampleEvidence
{
    private const int TracesToRead = 64,
        SamplesToRead = 4096;

    // So many different IEEE words would all miss a zero digit less than once in 10^10 files.
    private const int EnoughWords = 400;

    /// <summary>Why a file's samples cannot be of the format that its header states; or null.</summary>
    public static string? Fault(SegySource file)
    {
        if (file.Layout.Sample is not { Kind: 'x' or 'f', Size: 4 } stated)
            return null;
        var integer = stated with { Kind = 'u' };
        uint[] words =
        [
            .. Enumerable
                .Range(0, Math.Min(file.Count, TracesToRead))
                .Select(i => (int)((long)i * file.Count / Math.Min(file.Count, TracesToRead)))
                .SelectMany(trace => file.RawSamples(trace, SamplesToRead).Chunk(4))
                .Select(bytes => (uint)integer.Decode(bytes))
                .Where(word => (word & 0xFFFFFF) != 0),
        ];
        int unnormalised = words.Count(word => (word & 0xF00000) == 0);
        if (stated.Kind == 'x')
        {
            // A converter that keeps one exponent for a whole trace leaves many words with two zero digits, or more.
            bool isFixedPoint = words.Count(word => (word & 0xFF0000) == 0) > 0.3 * unnormalised;
            return unnormalised > Math.Max(2, 0.01 * words.Length) && !isFixedPoint
                ? Invariant($"{file.Path}: its header says IBM floats, ")
                    + Invariant($"but {100.0 * unnormalised / words.Length:0} % of the samples ")
                    + $"are unnormalised as such, as IEEE floats would be. {Mend("ieee", "ibm")}"
                : null;
        }

        // Only waves are sure to pass through every size. As IEEE floats, theirs span many powers of two, with both
        // signs.
        bool isWave =
            words.DistinctBy(word => word >> 31).Count() == 2
            && words.DistinctBy(word => (word >> 24) & 0x7F).Count() >= 2;
        return unnormalised == 0 && isWave && words.Distinct().Count() >= EnoughWords
            ? $"{file.Path}: its header says IEEE floats, but every sample has the bits of a normalised IBM float, "
                + $"which IEEE floats never all do. {Mend("ibm", "ieee")}"
            : null;
    }

    private static string Mend(string likely, string stated) =>
        $"Set sample_format = \"{likely}\" in a job or --sample-format {likely}; or {stated} if the header is right.";
}
