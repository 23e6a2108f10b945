namespace Fwi.IO;

/// <summary>
/// Reports SEG-Y and Seismic Unix header words that affect samples, times or positions, but are not applied.
/// </summary>
internal static class SegyWords
{
    private const string Shifts = "It is not applied. If the times need it, shift the traces first, or set delay.";
    private const string Gains = "It is not undone, and an inversion needs true amplitudes.";
    private const string Datums = "It is not applied: z is counted from elevation zero, unless datum is set.";

    private static readonly (HeaderWord Word, HeaderRemark Remark)[] Shared =
    [
        Named(95, "an uphole time at the source", " ms", Shifts),
        Named(97, "an uphole time at the receiver", " ms", Shifts),
        Named(99, "a source static", " ms", Shifts),
        Named(101, "a receiver static", " ms", Shifts),
        Named(103, "a total static", " ms", "It has moved the traces off their positions' times, and is not undone."),
        Named(105, "a lag A", " ms", Shifts),
        Named(107, "a lag B", " ms", Shifts),
        Named(111, "a mute start", " ms", "Set mute to match, so that the modelled traces are muted too."),
        Named(113, "a mute end", " ms", "Set mute to match, so that the modelled traces are muted too."),
        Factor(121, "an instrument gain", " dB"),
        Factor(123, "an initial gain", " dB"),
    ];

    // Seismic Unix has other words after byte 180.
    private static readonly (HeaderWord Word, HeaderRemark Remark)[] OfSegy =
    [
        Factor(205, "a transduction constant", "", size: 4),
        Factor(209, "a power of ten on the transduction constant", ""),
    ];

    private static readonly HeaderRemark Weighting = Factor(169, "a weighting factor", "").Remark with
    {
        Advice = "It is applied only to integer samples, and only from 0 to 126.",
    };

    private static readonly HeaderRemark Uncorrelated = new(
        "{1} traces have a sweep of {0} ms and are marked as not correlated (byte 125).",
        "Correlate them first."
    );

    private static readonly HeaderRemark Polarity = new(
        "its header gives a polarity of {0} (byte 3257): a rise in pressure is a negative number.",
        "The sign is not changed; an estimated source takes it up."
    )
    {
        Topic = HeaderTopic.Polarity,
    };

    private static readonly HeaderRemark Recovery = new(
        "its header gives an amplitude recovery of {0} (byte 3253; 2 is divergence, and 3 AGC).",
        Gains
    );

    private static readonly HeaderRemark DepthTwice = OfGeometry(
        "{1} traces give a source depth of {0} m and minus that as the surface's elevation, as fdelmodc writes. "
            + "The two add up, so the sources lie twice as deep.",
        "If the depth is meant once, set headers = { source_elevation = false }.",
        HeaderTopic.SourceDepth
    );

    private static readonly HeaderRemark SeaFloor = OfGeometry(
        "{1} receivers have an elevation of 0 and a water depth of {0} m (byte 65), and are put at the surface.",
        "To put them on the sea floor, set headers = { receiver_depth = 65 }.",
        HeaderTopic.ReceiverDepth
    );

    private static readonly HeaderRemark OtherOffset = OfGeometry(
        "in {1} traces the offset word (byte 37) is {0} times the distance between the coordinates, which are used.",
        "Check the coordinate scalar and the unit."
    );

    private static readonly HeaderRemark OddScalar = OfGeometry(
        "{1} traces have a scalar of {0} (byte 69 or 71), which is no power of ten.",
        "It is applied. "
            + "If it is no scalar, set headers = { elevation_scalar = false } or the same for coordinate_scalar."
    );

    private static readonly (HeaderWord Word, HeaderRemark Remark)[] DatumWords =
    [
        (new(53), OfGeometry("{1} traces have a datum of {0} m at the receiver (byte 53).", Datums)),
        (new(57), OfGeometry("{1} traces have a datum of {0} m at the source (byte 57).", Datums)),
    ];

    public static void Review(SegySource file, HeaderReview review)
    {
        if (file.Layout.BinaryWord(3257) == 1)
            review.Add(Polarity, 1);
        if (file.Layout.BinaryWord(3253) is double recovery and >= 2 and <= 4)
            review.Add(Recovery, recovery);
        var named = file.IsSegy ? [.. Shared, .. OfSegy] : Shared;
        named = [.. named.Where(pair => !file.Words.Uses(pair.Word))];
        for (int trace = 0; trace < file.Count; trace++)
        {
            byte[] bytes = file.RawHeaders(trace);
            TraceHeader header = file.Parse(bytes);
            review.AddCode(header.Kind);
            review.AddInterval(file.IntervalOf(bytes), trace);
            foreach (var (word, remark) in named)
            {
                if (word.Read(bytes, file.BigEndian) is double value and not 0)
                    review.Add(
                        remark,
                        HeaderLayout.OtherTimes.Contains(word)
                            ? SegySource.Scaled(value, file.TimeScalar(bytes))
                            : value
                    );
            }

            if (Word(HeaderLayout.Weighting) != file.AppliedWeighting(bytes))
                review.Add(Weighting, Word(HeaderLayout.Weighting));
            if (Word(new(125, 2)) == 1 && Word(new(131, 2)) is double sweep and > 0)
                review.Add(Uncorrelated, sweep);
            if (TraceCodes.IsSeismic(header.Kind))
                ReviewGeometry(file, bytes, header, review);

            double Word(HeaderWord word) => word.Read(bytes, file.BigEndian);
        }

        review.RequireMost(OtherOffset, file.Count);
    }

    private static void ReviewGeometry(SegySource file, byte[] bytes, TraceHeader header, HeaderReview review)
    {
        HeaderLayout words = file.Words;
        double unit = file.Layout.InFeet ? Units.Foot : 1;
        bool isGeographic = Word(HeaderLayout.CoordinateUnit) is 2 or 3 or 4;
        review.HasGeographicCoordinates |= isGeographic;
        if (Word(words.SourceDepth) > 0 && Word(words.SourceDepth) == -Word(words.SourceElevation))
            review.Add(DepthTwice, Vertical(words.SourceDepth));
        if (header.Receiver.Z == 0 && Vertical(new(65)) > 0 && !words.Uses(new(65)))
            review.Add(SeaFloor, Vertical(new(65)));
        foreach (var (word, remark) in DatumWords)
        {
            if (Word(word) != 0 && !words.Uses(word))
                review.Add(remark, Vertical(word));
        }

        foreach (double scalar in (ReadOnlySpan<double>)[Word(words.ElevationScalar), Word(words.CoordinateScalar)])
        {
            if (Math.Abs(scalar) is not (0 or 1 or 10 or 100 or 1000 or 10000))
                review.Add(OddScalar, scalar);
        }

        // The word is rounded to a whole unit. Some writers scale it as they do the coordinates, or give the slant
        // distance.
        double stated = unit * Math.Abs(Word(HeaderLayout.Offset)),
            offset = header.Source.OffsetTo(header.Receiver);
        bool agrees = Near(stated, offset) || Near(stated, header.Source.DistanceTo(header.Receiver));
        if (
            stated > 0
            && offset > 0
            && !agrees
            && !isGeographic
            && !Near(SegySource.Scaled(stated, Word(words.CoordinateScalar)), offset)
        )
            review.Add(OtherOffset, Math.Round(stated / offset, 3));

        static bool Near(double word, double distance) => Math.Abs(word - distance) <= 1 + (0.1 * distance);

        double Word(HeaderWord word) => word.Read(bytes, file.BigEndian);

        double Vertical(HeaderWord word) => unit * SegySource.Scaled(Word(word), Word(words.ElevationScalar));
    }

    private static (HeaderWord Word, HeaderRemark Remark) Named(
        int position,
        string what,
        string unit,
        string advice,
        int size = 2
    ) => (new(position, size), new($"{{1}} traces have {what} of {{0}}{unit} (byte {position}).", advice));

    private static (HeaderWord Word, HeaderRemark Remark) Factor(int position, string what, string unit, int size = 2)
    {
        var (word, remark) = Named(position, what, unit, Gains, size);
        return (word, remark with { OnlyIfItVaries = true });
    }

    private static HeaderRemark OfGeometry(string finding, string advice, HeaderTopic topic = HeaderTopic.Geometry) =>
        new(finding, advice) { Topic = topic };
}
