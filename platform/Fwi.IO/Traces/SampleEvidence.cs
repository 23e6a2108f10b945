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

    // With this many distinct IEEE words, the chance that none has a zero first digit is under 1 in 10^10.
    private const int EnoughWords = 400;

    /// <summary>Returns why the samples cannot be in the format that the header states, or null.</summary>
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

        // The test is safe only for waveforms, which pass through all magnitudes. Recognise them by having both signs
        // and more than one exponent.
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
