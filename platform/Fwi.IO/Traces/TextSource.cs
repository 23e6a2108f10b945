using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>
/// One record as text: any lines of titles, then a row for each sample and a column for each channel. It holds no
/// geometry. Numbers that count evenly are no seismogram, so such a column or first row is taken for labels.
/// </summary>
internal sealed partial class TextSource : TraceSource
{
    // Fewer numbers than this could count evenly by chance.
    private const int FewestLabels = 4;

    private static readonly HeaderRemark Counted = new(
        "a column counts up from {0}, so it is not read as a channel.",
        "Its heading gives no unit of time, so dt and delay give the times."
    );

    private readonly double[][] _channels;
    private readonly double _delay;
    private readonly double? _firstLabel;

    public TextSource(string path)
        : base(path)
    {
        NumericArray table = TextMatrix.Read(path, out string[] titles);
        if (table.Shape is not [_, int width])
            throw new FormatException($"{path}: its last row is not as wide as the others. Was the file cut short?");
        double[][] rows = [.. table.Values.Chunk(width)];
        if (CountsEvenly(rows[0]) || CountsEvenly(rows[0][1..]))
            rows = rows[1..];
        if (rows.Length < 2)
            throw new FormatException($"{path}: a record needs a row for each sample, and a column for each channel.");
        _channels = [.. Enumerable.Range(0, width).Select(column => Array.ConvertAll(rows, row => row[column]))];
        (Samples, Text) = (rows.Length, string.Join('\n', titles));

        double[][] labels =
        [
            .. _channels.Where((column, i) => width > 1 && (i < 2 || i == width - 1) && CountsEvenly(column)),
        ];
        _channels = [.. _channels.Except(labels)];
        Match heading = titles
            .Select(title => TimeHeading().Match(title))
            .LastOrDefault(match => match.Success, Match.Empty);
        if (labels.Length == 0)
        {
            if (heading.Success && _channels.Any(MostlyRises))
                throw new FormatException($"{path}: the times are not evenly spaced. Is a row missing?");
            return;
        }

        // Beside the times there may be the numbers of the rows.
        double[] times = labels.FirstOrDefault(column => column[1] - column[0] != 1, labels[^1]);
        if (heading.Groups["unit"].Value is var unit && Units.IsTime(unit))
        {
            double seconds = Units.Time(unit);
            (_delay, Interval) = (seconds * times[0], seconds * (times[^1] - times[0]) / (Samples - 1));
        }
        else
        {
            _firstLabel = times[0];
        }
    }

    public override string Format => "text, a column for each channel";

    public override int Count => _channels.Length;

    public override int Samples { get; }

    public override double Interval { get; }

    public override string Text { get; }

    /// <summary>Whether a file is text, whatever its name, unless that names another format of traces.</summary>
    public static bool Recognizes(string path)
    {
        using FileStream file = InputFile.Open(path);
        return !InputFile.HasExtension(path, ".sgy", ".segy", ".su", ".rsf") && TextFile.IsPlain(InputFile.Peek(file));
    }

    public override TraceHeader ReadHeader(int trace) => new(0, default, default, _delay) { Kind = 1 };

    public override void ReadTrace(int trace, Span<double> samples)
    {
        _channels[trace].CopyTo(samples);
        samples[Samples..].Clear();
    }

    public override void Review(HeaderReview review)
    {
        foreach (double[] _ in _channels)
            review.AddCode(1);
        if (_firstLabel is double label)
            review.Add(Counted, label);
    }

    // Printed times are rounded, so each may be off by up to a third of a step.
    private static bool CountsEvenly(double[] values)
    {
        if (values.Length < FewestLabels)
            return false;
        double step = (values[^1] - values[0]) / (values.Length - 1),
            tolerance = values.Length > 10 * FewestLabels ? step / 3 : step / 1000;
        return step > 0
            && values.Index().All(each => Math.Abs(each.Item - values[0] - (each.Index * step)) < tolerance);
    }

    private static bool MostlyRises(double[] values) =>
        values.Zip(values[1..]).Count(pair => pair.Second > pair.First) > 0.9 * values.Length;

    // A heading such as time, time (ms), t_s or the like, but not a setting such as "Time: 12:22".
    [GeneratedRegex(
        @"(^|[,;|\t])[#%!/\s""]*(time|t)(?![a-z])[\s_/\p{Ps}]*(in\s+)?(?<unit>[a-z\u00b5\u03bc]*)[^:=]*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex TimeHeading();
}
