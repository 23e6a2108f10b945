using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Options that supply what a trace file does not state, or correct what it states wrongly.</summary>
public sealed record TraceFileOptions
{
    /// <summary>Where SEG-Y and Seismic Unix keep the geometry.</summary>
    public HeaderLayout Headers { get; init; } = HeaderLayout.Standard;

    /// <summary>The format of SEG-Y's samples, in place of the one that its header states.</summary>
    public SampleFormat? SampleFormat { get; init; }

    /// <summary>
    /// The trace code of the component to use in a survey. The default is pressure, or else vertical motion.
    /// </summary>
    public int? TraceCode { get; init; }

    /// <summary>The channels to keep. All others are hidden, as if they were not in the file.</summary>
    public ChannelRange? Channels { get; init; }

    /// <summary>
    /// A function that corrects each trace's header, given its index among the kept traces. Use it to supply surveyed
    /// positions or the right delay to everything that reads the file.
    /// </summary>
    public Func<int, TraceHeader, TraceHeader>? Amend { get; init; }

    /// <summary>Whether Amend replaces the coordinates, so that those in the headers do not matter.</summary>
    internal bool AmendsPositions { get; init; }

    /// <summary>
    /// For each name of a file or a pattern, the trace code that replaces those of its seismic traces.
    /// </summary>
    internal IReadOnlyList<int>? CodesOfNames { get; init; }
}

/// <summary>
/// The traces of one or more files, read one at a time: SEG-Y of revision 0 to 2, Seismic Unix or SEG-2, in either byte
/// order, or text with a column for each channel. The format is detected from the content. Traces shorter than the
/// longest are padded with zeros.
/// </summary>
public sealed class TraceFile : IDisposable
{
    private readonly TraceSource[] _sources;

    // The number of traces before each file.
    private readonly int[] _starts;

    // The index among all the files' traces of each one that is kept, unless all are.
    private readonly int[]? _kept;

    // The trace code that each file was given, if they were.
    private readonly int[]? _givenCodes;

    private readonly Lazy<HeaderReview> _review;

    // Of several files only one is kept open, as there may be thousands.
    private readonly Lock _gate = new();
    private TraceSource? _open;

    /// <summary>
    /// Opens a file, or all the files that match a name with * or ?. The geometry is read from the standard header
    /// words unless another layout is given.
    /// </summary>
    /// <exception cref="FormatException">It is none of the formats, or is cut short.</exception>
    public TraceFile(string path, HeaderLayout? headers = null)
        : this([path], new TraceFileOptions { Headers = headers ?? HeaderLayout.Standard }) { }

    private TraceFile(string[] paths, TraceFileOptions options)
    {
        string[][] named = [.. paths.Select(FilePattern.Expand)];
        string[] files = [.. named.SelectMany(matches => matches)];
        _givenCodes = options.CodesOfNames is { } codes
            ? [.. named.SelectMany((matches, i) => matches.Select(_ => codes[i]))]
            : null;
        if (files.Length == 0)
            throw new ArgumentException("At least one trace file is needed.");
        if (files.CountBy(System.IO.Path.GetFullPath).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
            throw new ArgumentException($"{twice} is named twice.");
        (Path, Paths, Options) = (
            paths is [var only] ? only : $"{paths[0]} and {paths.Length - 1} more",
            files,
            options
        );
        _sources = [.. files.Select(file => TraceSource.Open(file, options))];
        _starts = new int[_sources.Length];
        foreach (var (index, source) in _sources.Index())
        {
            if ((long)Count + source.Count > Survey.MaxTraces)
                throw new FormatException(
                    Invariant($"{Path} has more traces than the limit of {Survey.MaxTraces:N0}.")
                );
            (_starts[index], Count, Samples) = (Count, Count + source.Count, Math.Max(Samples, source.Samples));
        }

        if (options.Channels is { } channels)
        {
            _kept = [.. AllChannels().Index().Where(each => channels.Holds(each.Item)).Select(each => each.Index)];
            Count =
                _kept.Length > 0
                    ? _kept.Length
                    : throw new ArgumentException($"{Path} has none of the channels that are asked for.");
        }

        _review = new(() =>
        {
            lock (_gate)
                return new HeaderReview(_sources, source => Opened(source));
        });
    }

    /// <summary>The file's path, or a short description if there are several files.</summary>
    public string Path { get; }

    /// <summary>
    /// Each file, in the order of its traces. Those of a pattern are in natural order: shot2 before shot10.
    /// </summary>
    public IReadOnlyList<string> Paths { get; }

    /// <summary>The format, revision and sample type, in words.</summary>
    public string Format => string.Join("; ", _sources.Select(source => source.Format).Distinct());

    /// <summary>The number of traces.</summary>
    public int Count { get; }

    /// <summary>The samples in a trace.</summary>
    public int Samples { get; }

    /// <summary>
    /// The seconds between samples, or null if the headers give no positive interval, or more than one.
    /// </summary>
    public double? Interval => Review.Interval;

    /// <summary>The first file's text header, or SEG-2's strings, a line each; empty for Seismic Unix.</summary>
    public string Text => _sources[0].Text;

    /// <summary>How many traces have each <see cref="TraceHeader.Kind"/>.</summary>
    public IReadOnlyDictionary<int, int> TraceCodes =>
        field ??=
            _kept is null && _givenCodes is null && Options.Amend is null
                ? Review.Codes
                : new SortedDictionary<int, int>(
                    Enumerable.Range(0, Count).CountBy(trace => ReadHeader(trace).Kind).ToDictionary()
                );

    /// <summary>
    /// Warnings about header words that would change a sample or a time but are not applied, a sample format that the
    /// samples contradict, and traces that are padded.
    /// </summary>
    public IReadOnlyList<string> Warnings =>
        [
            .. FormatFault is { } fault ? [fault] : (string[])[],
            .. Review.Warnings(Path, topic => topic <= HeaderTopic.Polarity),
            .. Padding,
        ];

    /// <summary>Why the samples of some file cannot be of its stated format, if they cannot.</summary>
    internal string? FormatFault
    {
        get
        {
            lock (_gate)
                return _sources
                    .Select(source => (Opened(source) as SegySource)?.FormatFault)
                    .FirstOrDefault(fault => fault is not null);
        }
    }

    internal TraceFileOptions Options { get; }

    internal HeaderReview Review => _review.Value;

    internal IReadOnlyList<TraceSource> Sources => _sources;

    private IEnumerable<string> Padding =>
        _sources
            .Where(source => source.Count > 0 && source.Samples < Samples)
            .Take(1)
            .Select(source =>
                $"{source.Path} has {source.Samples} samples a trace, and another file {Samples}. "
                + "The shorter ones are padded with zeros."
            );

    /// <summary>Opens several files as one, in the order given. Any name may have * or ? in it.</summary>
    /// <exception cref="FormatException">One is none of the formats, or is cut short.</exception>
    public static TraceFile Open(IEnumerable<string> paths, TraceFileOptions? options = null) =>
        new([.. paths], options ?? new TraceFileOptions());

    /// <summary>Reads a trace's geometry, with its scalars applied.</summary>
    public TraceHeader ReadHeader(int trace)
    {
        TraceHeader header = With(trace, (source, own) => source.ReadHeader(own));
        if (_givenCodes is not null && IO.TraceCodes.IsSeismic(header.Kind))
            header = header with { Kind = _givenCodes[FileOf(trace)] };
        return Options.Amend?.Invoke(trace, header) ?? header;
    }

    /// <summary>
    /// Fills <paramref name="samples"/> with a trace, times SEG-Y's weighting of integers or SEG-2's descaling factor.
    /// </summary>
    /// <exception cref="FormatException">
    /// The samples are evidently not of the format that the header states.
    /// </exception>
    public void ReadTrace(int trace, Span<double> samples)
    {
        Lengths.Require(samples, Samples, "The trace");
        int file = FileOf(trace);
        if (_sources is [var only])
        {
            only.ReadTrace(Stored(trace), samples);
            return;
        }

        lock (_gate)
            Opened(_sources[file]).ReadTrace(Stored(trace) - _starts[file], samples);
    }

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        foreach (TraceSource source in _sources)
            source.Release();
    }

    /// <summary>The interval that is given, or else the headers' if they have one.</summary>
    /// <param name="given">The user's interval.</param>
    /// <param name="key">The option's name, for messages.</param>
    /// <exception cref="FormatException">None is given, and the headers disagree.</exception>
    internal double? SettleInterval(double? given, string key) =>
        given
        ?? (
            Review.IntervalConflict is { } conflict
                ? throw new MissingOptionException(
                    $"{Path} states more than one sample interval: {conflict}. "
                        + $"If all its traces have one, give it as {key}."
                )
                : Interval
        );

    internal double RequireInterval(double? given, string key) =>
        SettleInterval(given, key)
        ?? throw new MissingOptionException($"{Path}: the headers give no positive sample interval. Give it as {key}.");

    /// <summary>The index of the file that holds a trace.</summary>
    internal int FileOf(int trace)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)trace, (uint)Count, nameof(trace));
        trace = Stored(trace);
        int file = Array.BinarySearch(_starts, trace) is int found and >= 0
            ? found
            : ~Array.BinarySearch(_starts, trace) - 1;
        while (trace - _starts[file] >= _sources[file].Count)
            file++;
        return file;
    }

    /// <summary>A word of a trace's standard header, as it stands; 0 in SEG-2.</summary>
    internal double Word(int trace, HeaderWord word) =>
        With(trace, (source, own) => source is SegySource segy ? word.Read(segy.RawHeaders(own), segy.BigEndian) : 0);

    /// <summary>Reads something from the file that holds a trace, given the trace's index within it.</summary>
    internal T With<T>(int trace, Func<TraceSource, int, T> read)
    {
        int file = FileOf(trace);
        if (_sources is [var only])
            return read(only, Stored(trace));
        lock (_gate)
            return read(Opened(_sources[file]), Stored(trace) - _starts[file]);
    }

    /// <summary>The channel of each trace.</summary>
    internal int[] Channels()
    {
        int[] all = AllChannels();
        return _kept is null ? all : Array.ConvertAll(_kept, trace => all[trace]);
    }

    private int[] AllChannels()
    {
        lock (_gate)
            return [.. _sources.SelectMany(source => ChannelRange.NumbersIn(Opened(source)))];
    }

    private int Stored(int trace) => _kept?[trace] ?? trace;

    private TraceSource Opened(TraceSource source)
    {
        if (_open != source)
            _open?.Release();
        return _open = source;
    }
}
