namespace Fwi.IO;

/// <summary>
/// The component and the polarity of each trace of a file, for waves that have several components.
/// </summary>
/// <remarks>
/// Fwi counts a rise in pressure, motion downward and motion toward +x as positive. An in-line trace is taken to be
/// positive toward +x, and a radial one away from its source.
/// </remarks>
internal sealed class TraceComponents
{
    // The components of one receiver take at most this many traces.
    private const int MostComponents = 4;

    private readonly TraceFile _file;
    private readonly IReadOnlyList<PointKind> _wanted;
    private readonly Action<string>? _note;

    // Each trace's code. A dead trace has that of the component to which it belongs.
    private readonly int[] _codes;
    private readonly int[] _present;
    private int[]? _channels;

    /// <param name="file">The traces.</param>
    /// <param name="wanted">The components to keep, of those that the file has.</param>
    /// <param name="note">Receives what is left out or assumed.</param>
    public TraceComponents(TraceFile file, IReadOnlyList<PointKind> wanted, Action<string>? note)
    {
        (_file, _wanted, _note) = (file, wanted, note);
        _codes = [.. Enumerable.Range(0, file.Count).Select(trace => file.ReadHeader(trace).Kind)];
        foreach (IGrouping<int, int> traces in Seismic.ToArray().GroupBy(file.FileOf))
            NameDeadTraces([.. traces]);
        _present = [.. _codes.Where(TraceCodes.IsSeismic).Distinct().Order()];
        if (_present.Length == 0)
            throw new FormatException($"{file.Path} holds no seismic traces.");
        if (file.Options.TraceCode is int asked && !_present.Contains(asked))
            throw new FormatException($"{file.Path} has no traces of code {asked}. Its codes are {Listed(_present)}.");
        AreStated = _present.Any(code => TraceCodes.KindOf(code) is not null);
        if (AreStated)
            Review();
    }

    /// <summary>Whether the codes state any component. If they do not, every seismic trace is kept.</summary>
    public bool AreStated { get; }

    /// <summary>What to do if the traces are not of the components that were expected.</summary>
    public string Advice =>
        AreStated
            ? $"Its codes are {Listed(_present)}. If they are wrong, give data.component."
            : "If it has several components, list each trace with a component column, "
                + "or give data.component for each file.";

    /// <summary>The traces that are not auxiliary.</summary>
    public IEnumerable<int> Seismic =>
        Enumerable.Range(0, _codes.Length).Where(trace => !TraceCodes.IsAuxiliary(_codes[trace]));

    /// <summary>
    /// A trace's component, if the codes state any. A plain seismic trace among the others is pressure.
    /// </summary>
    public PointKind? KindOf(int trace) => AreStated ? KindOfCode(_codes[trace]) : null;

    public bool Keeps(int trace) => AreStated ? KeepsCode(_codes[trace]) : !TraceCodes.IsAuxiliary(_codes[trace]);

    /// <summary>The sign that gives a shot's trace Fwi's polarity.</summary>
    public int SignOf(int trace, Shot shot, int receiver)
    {
        // SEG-Y's polarity 1 makes a rise in pressure and upward motion negative, and 2 makes both positive.
        double polarity = (_file.Sources[_file.FileOf(trace)] as SegySource)?.Layout.BinaryWord(3257) ?? 0;
        bool isReversed = shot.ReceiverKinds[receiver] switch
        {
            PointKind.Monopole => polarity == 1,
            PointKind.AlongZ => polarity == 2,
            _ => _codes[trace] == TraceCodes.Radial && shot.Receivers[receiver].X < shot.Source.X,
        };
        return isReversed ? -1 : 1;
    }

    /// <summary>Whether a component that a table names is to be kept.</summary>
    public bool Wants(PointKind kind) =>
        _wanted.Contains(kind) && (!AreStated || _file.Options.TraceCode is not int code || KindOfCode(code) == kind);

    /// <summary>
    /// Says that the cross-line component is left out, if it is among some components and is not wanted.
    /// </summary>
    public void NoteCrossLine(IReadOnlyCollection<PointKind?> kinds)
    {
        if (kinds.Contains(PointKind.AlongY) && !_wanted.Contains(PointKind.AlongY))
            _note?.Invoke(
                $"{_file.Path}: the cross-line component is left out, as waves in the plane of the line have none."
                    + (kinds.Contains(PointKind.AlongZ) ? "" : " If your y is vertical, call it velocity-z.")
            );
    }

    private static PointKind KindOfCode(int code) => TraceCodes.KindOf(code) ?? PointKind.Monopole;

    private static string Listed(IEnumerable<int> codes) => string.Join(", ", codes.Select(TraceCodes.Describe));

    // A file may hold a component both as recorded and as rotated. The recorded one is kept.
    private bool KeepsCode(int code) =>
        TraceCodes.IsSeismic(code)
        && _wanted.Contains(KindOfCode(code))
        && (
            _file.Options.TraceCode is int asked
                ? code == asked
                : code switch
                {
                    TraceCodes.RotatedVertical => !_present.Contains(TraceCodes.Vertical),
                    TraceCodes.Transverse => !_present.Contains(TraceCodes.CrossLine),
                    TraceCodes.Radial => !_present.Contains(TraceCodes.InLine),
                    _ => true,
                }
        );

    private void Review()
    {
        int[] kept = [.. _present.Where(KeepsCode)],
            others = [.. _present.Except(kept).Where(code => KindOfCode(code) != PointKind.AlongY)];
        if (kept.Length == 0)
            throw new FormatException(
                $"{_file.Path} has no traces of {string.Join(" or ", _wanted.Select(Components.Name))}. " + Advice
            );
        if (others.Length > 0 && _file.Options.TraceCode is null)
            _note?.Invoke($"{_file.Path}: the traces of code {Listed(others)} are left out.");
        if (kept.Where(code => TraceCodes.KindOf(code) is null).ToArray() is [_, ..] plain)
            _note?.Invoke($"{_file.Path}: the traces of code {Listed(plain)} are taken for pressure.");
        NoteCrossLine([.. _present.Select(TraceCodes.KindOf)]);
    }

    // The code of a dead trace hides its component. Components come in blocks or in turn, so the codes repeat with
    // some period, and a live trace a whole number of periods away shows it.
    private void NameDeadTraces(int[] traces)
    {
        int[] own = Array.ConvertAll(traces, trace => _codes[trace]);
        if (!Array.Exists(own, TraceCodes.IsDead))
            return;
        int period = Enumerable
            .Range(1, MostComponents)
            .MinBy(step =>
                own.Zip(own.Skip(step))
                    .Count(pair => pair.First != pair.Second && IsLive(pair.First) && IsLive(pair.Second))
            );
        int[] channels = _channels ??= _file.Channels();
        var byChannel = traces
            .Where(trace => IsLive(_codes[trace]))
            .GroupBy(trace => channels[trace], trace => _codes[trace])
            .Where(codes => codes.Distinct().Count() == 1)
            .ToDictionary(codes => codes.Key, codes => codes.First());
        foreach (int dead in Enumerable.Range(0, own.Length).Where(i => !IsLive(own[i])))
        {
            // At the end of a block the neighbour may be of another component, so a trace of the same channel in
            // another record is trusted first.
            _codes[traces[dead]] = byChannel.TryGetValue(channels[traces[dead]], out int code)
                ? code
                : Enumerable
                    .Range(1, own.Length / period)
                    .SelectMany(steps => (int[])[dead - (steps * period), dead + (steps * period)])
                    .Where(other => other >= 0 && other < own.Length)
                    .Select(other => own[other])
                    .FirstOrDefault(IsLive, own[dead]);
        }

        static bool IsLive(int code) => !TraceCodes.IsDead(code);
    }
}
