using System.Collections.Immutable;
using static Fwi.Text;

namespace Fwi;

/// <summary>The shots of an experiment. Traces run shot by shot, and each shot may have its own receivers.</summary>
public sealed class Survey
{
    private readonly int[] _firstTraces;

    /// <summary>Creates a survey of at least one shot.</summary>
    public Survey(IEnumerable<Shot> shots)
    {
        Shots = [.. shots];
        if (Shots.IsEmpty)
            throw new ArgumentException("A survey needs at least one shot.");
        long traces = Shots.Sum(shot => (long)shot.Receivers.Length);
        if (traces > MaxTraces)
            throw new ArgumentException(
                Invariant($"The survey has {traces:N0} traces, and the limit is {MaxTraces:N0}.")
            );
        _firstTraces = new int[Shots.Length + 1];
        for (int shot = 0; shot < Shots.Length; shot++)
            _firstTraces[shot + 1] = _firstTraces[shot] + Shots[shot].Receivers.Length;
    }

    /// <summary>The most traces that a survey may have.</summary>
    public const int MaxTraces = 1 << 28;

    /// <summary>The shots.</summary>
    public ImmutableArray<Shot> Shots { get; }

    /// <summary>The traces of all the shots together.</summary>
    public int TraceCount => _firstTraces[^1];

    /// <summary>
    /// Whether it is a zero-offset section: several shots, each with one receiver straight above, below or at its
    /// source.
    /// </summary>
    /// <remarks>Offsets count as zero if they are under 1 cm and under a tenth of the shot spacing.</remarks>
    public bool IsZeroOffset =>
        Shots.Length > 1
        && Whole.Shots.All(shot => shot.Receivers is [var only] && shot.Source.OffsetTo(only) < 0.01)
        && Whole.Shots.Max(shot => shot.Source.OffsetTo(shot.Receivers[0]))
            < 0.1 * Whole.Shots.Max(shot => shot.Source.OffsetTo(Shots[0].Source)) / Shots.Length;

    /// <summary>Whether any shot fires several sources at once, or one with a weight.</summary>
    public bool HasWeightedSources => Shots.Any(shot => shot.Sources is not [{ Weight: 1 }]);

    /// <summary>The survey of which this is one rank's share, or else itself.</summary>
    public Survey Whole
    {
        get => field ?? this;
        private init;
    }

    /// <summary>The ranks over which its traces are spread.</summary>
    public Cluster Holders { get; private init; } = Cluster.Alone;

    /// <summary>Whether it is one rank's share of a survey.</summary>
    public bool IsShare => Holders.Size > 1;

    /// <summary>The indices of the shots whose traces are here.</summary>
    public IEnumerable<int> HeldShots =>
        Enumerable.Range(0, Shots.Length).Where(shot => !Shots[shot].Receivers.IsEmpty);

    /// <summary>Each trace's index in the whole survey.</summary>
    public IEnumerable<int> WholeTraces =>
        HeldShots.SelectMany(shot => Enumerable.Range(Whole.FirstTrace(shot), Shots[shot].Receivers.Length));

    /// <summary>A survey in which every shot is recorded by the same receivers.</summary>
    public static Survey FixedSpread(IEnumerable<Position> sources, IEnumerable<Position> receivers)
    {
        IEnumerable<Position> spread = receivers.ToImmutableArray();
        return new Survey(sources.Select(source => new Shot(source, spread)));
    }

    /// <summary>
    /// A survey whose receivers travel with the source, like a streamer. In <paramref name="spread"/>, x and y are
    /// offsets from the source and z is the depth. Given a grid, receivers outside it are dropped, and shots left with
    /// none.
    /// </summary>
    public static Survey MovingSpread(IEnumerable<Position> sources, IEnumerable<Position> spread, Grid? within = null)
    {
        Position[] offsets = [.. spread];
        return new Survey(
            from source in sources
            let receivers = offsets
                .Select(offset => new Position(source.X + offset.X, offset.Z, source.Y + offset.Y))
                .Where(receiver => within?.Contains(receiver) ?? true)
                .ToImmutableArray()
            where !receivers.IsEmpty
            select new Shot(source, receivers)
        );
    }

    /// <summary>The index of a shot's first trace. For the number of shots it gives the number of traces.</summary>
    public int FirstTrace(int shot) => _firstTraces[shot];

    /// <summary>The indices of the traces of some shots.</summary>
    public IEnumerable<int> TracesOf(IEnumerable<int> shots) =>
        shots.SelectMany(shot => Enumerable.Range(FirstTrace(shot), Shots[shot].Receivers.Length));

    /// <summary>The survey of some shots, by their indices.</summary>
    public Survey SelectShots(IEnumerable<int> shots)
    {
        int[] chosen = [.. shots];
        IEnumerable<Shot> subset = chosen.Select(shot =>
            (uint)shot < (uint)Shots.Length
                ? Shots[shot]
                : throw new ArgumentException($"There is no shot {shot + 1L}: the survey has {Shots.Length}.")
        );
        return IsShare ? new(subset) { Whole = Whole.SelectShots(chosen), Holders = Holders } : new(subset);
    }

    /// <summary>
    /// This rank's share: a run of neighbouring shots, while the others keep their places and have no receivers. Data
    /// that are read for it hold only those traces, and serve wherever the whole data would. Engines and trace weights
    /// are always of the whole survey.
    /// </summary>
    public Survey ShareOf(Cluster cluster)
    {
        ArgumentNullException.ThrowIfNull(cluster);
        if (IsShare && Holders != cluster)
            throw new ArgumentException(
                $"The data are spread over {Holders.Size} ranks, so the engine must have that cluster too."
            );
        var (first, end) = cluster.ShareOf(Shots.Length);
        return IsShare || cluster.Size == 1
            ? this
            : new(Shots.Select((shot, s) => s >= first && s < end ? shot : new Shot(shot)))
            {
                Whole = this,
                Holders = cluster,
            };
    }

    /// <summary>The indices of every <paramref name="step"/>th shot, from <paramref name="first"/> on.</summary>
    public int[] EveryNthShot(int step, int first = 0) =>
        step >= 1 && (uint)first < (uint)Shots.Length
            ? [.. Enumerable.Range(first, Shots.Length - first).Where(shot => (shot - first) % step == 0)]
            : throw new ArgumentException(
                $"The step between shots must be at least 1 and the first among the {Shots.Length}, "
                    + $"not {step} and shot {first + 1L}."
            );

    /// <summary>
    /// Returns the indices of random shots: one from each of <paramref name="count"/> groups of neighbouring shots, so
    /// that no long gap is left.
    /// </summary>
    public int[] RandomShots(int count, int seed)
    {
        if (count < 1 || count > Shots.Length)
            throw new ArgumentException($"A subset must have 1 to {Shots.Length} shots, not {count}.");
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(run =>
                    random.Next((int)((long)run * Shots.Length / count), (int)((run + 1L) * Shots.Length / count))
                ),
        ];
    }

    /// <summary>
    /// A weight for each trace: (offset / largest offset) ^ <paramref name="power"/> between the two limits in metres,
    /// and zero outside them. A power of 0.5 undoes geometrical spreading in 2D.
    /// </summary>
    public double[] OffsetWeights(double power = 0, double minOffset = 0, double maxOffset = double.PositiveInfinity)
    {
        Sign.NotNegative(power, "The power of the offset weights must be zero or more");
        double[] offsets = WeightsByOffset(offset => offset);
        double largest = offsets.Max();
        if (!offsets.Any(offset => offset >= minOffset && offset <= maxOffset))
        {
            throw new ArgumentException(
                Invariant($"No offset lies between {minOffset} and {maxOffset} m: ")
                    + Invariant($"they run from {offsets.Min():G6} to {largest:G6} m.")
            );
        }

        return
        [
            .. offsets.Select(offset =>
                offset < minOffset || offset > maxOffset ? 0
                : largest > 0 ? Math.Pow(offset / largest, power)
                : 1
            ),
        ];
    }

    /// <summary>How far each trace's receiver is from its source.</summary>
    internal Separation[] Separations() =>
        [.. Shots.SelectMany(shot => shot.Receivers.Select(receiver => Separation.Of(shot.Source, receiver)))];

    /// <summary>A weight for each trace, as a function of its offset in metres.</summary>
    public double[] WeightsByOffset(Func<double, double> weight) =>
        [.. Shots.SelectMany(shot => shot.Receivers.Select(shot.Source.OffsetTo)).Select(weight)];

    /// <summary>
    /// The straight distance from each trace's source to its receiver, in metres. Unlike the offset, it suits surveys
    /// in wells and around a body too.
    /// </summary>
    public double[] Distances()
    {
        double[] distances = new double[TraceCount];
        int trace = 0;
        foreach (double distance in Shots.SelectMany(shot => shot.Receivers.Select(shot.Source.DistanceTo)))
            distances[trace++] = distance;
        return distances;
    }

    /// <summary>Throws at the first point for which fault(position, kind, isSource) returns a reason.</summary>
    internal void Require(Func<Position, PointKind?, bool, string?> fault)
    {
        for (int s = 0; s < Shots.Length; s++)
        {
            Shot shot = Shots[s];
            foreach (WeightedSource source in shot.Sources)
            {
                if (fault(source.Position, source.Kind, true) is { } reason)
                    throw new ArgumentException($"Source {s + 1}, at {source.Position}, {reason}");
            }

            bool isNew =
                s == 0 || (shot.Receivers, shot.ReceiverKinds) != (Shots[s - 1].Receivers, Shots[s - 1].ReceiverKinds);
            for (int r = 0; isNew && r < shot.Receivers.Length; r++)
            {
                if (fault(shot.Receivers[r], shot.KindOf(r), false) is { } why)
                    throw new ArgumentException($"Receiver {r + 1} of shot {s + 1}, at {shot.Receivers[r]}, {why}");
            }
        }
    }

    /// <summary>Refuses a survey with a point outside a grid.</summary>
    public void RequireInside(Grid grid) =>
        Require((point, _, _) => grid.Contains(point) ? null : $"is outside the grid, which spans {grid.Extents}.");

    /// <summary>Refuses data whose survey does not have this one's traces, shot for shot.</summary>
    public void RequireSameTraces(Survey recorded)
    {
        recorded = recorded.Whole;
        if (!_firstTraces.AsSpan().SequenceEqual(recorded._firstTraces))
        {
            throw new ArgumentException(
                $"The data have {recorded.TraceCount} traces in {recorded.Shots.Length} shots, "
                    + $"which do not match the survey's {TraceCount} in {Shots.Length}."
            );
        }
    }

    /// <summary>Names a trace in a message.</summary>
    internal string Describe(int trace)
    {
        int shot = Array.FindLastIndex(_firstTraces, first => first <= trace);
        return $"shot {shot + 1}, trace {trace - _firstTraces[shot] + 1}";
    }
}
