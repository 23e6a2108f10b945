using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>The words and numbers that mean the same in a job file and on the command line.</summary>
public static class JobWords
{
    /// <summary>The formats of SEG-Y samples that can be stated.</summary>
    public static IReadOnlyList<(string Word, SampleFormat Format)> SampleFormats { get; } =
    [("ieee", SampleFormat.Ieee), ("ibm", SampleFormat.Ibm), ("int32", SampleFormat.FourByteInteger)];

    /// <summary>The corrections from a point source to a line source.</summary>
    public static IReadOnlyList<(string Word, LineSourceCorrection Kind)> LineSources { get; } =
    [
        ("none", LineSourceCorrection.None),
        ("physical", LineSourceCorrection.Physical),
        ("t2", LineSourceCorrection.TimeSquared),
    ];

    /// <summary>Returns a streamer band (one number), a low-pass (two frequencies) or a band-pass (four).</summary>
    public static Butterworth Band(double[] numbers) =>
        numbers switch
        {
            [1 or 2 or 3 or 4 or 5 or 6] => Butterworth.StreamerBands[(int)numbers[0] - 1],
            [double pass, double stop] => new Butterworth(0, 0, pass, stop),
            [double a, double b, double c, double d] => new Butterworth(a, b, c, d),
            _ => throw new ArgumentException(
                "A band is a number from 1 to 6, a low-pass's pass and stop frequencies, "
                    + "or four: stop, pass, pass and stop."
            ),
        };
}
