namespace Fwi.IO;

/// <summary>The traces of one shot, by their indices in the file, with their positions on the map.</summary>
internal sealed record Gather(Position Source, List<int> Traces, List<Position> Receivers);

/// <summary>
/// Sorts a file's traces into shots by their headers, and leaves out those that are not to be inverted.
/// </summary>
internal static class ShotGrouping
{
    /// <summary>
    /// Returns a gather for each combination of file, record number and source, in order of first appearance.
    /// </summary>
    /// <exception cref="FormatException">
    /// The headers hold no geometry, or no component that can be inverted.
    /// </exception>
    public static Gather[] Group(TraceFile file, Action<string>? note, TraceComponents? components = null)
    {
        int kept = components is null ? TraceCodes.Choose(file, note) : 0,
            auxiliary = 0,
            unplaced = 0;
        OrderedDictionary<(int File, long Record, Position Source), Gather> gathers = [];
        for (int trace = 0; trace < file.Count; trace++)
        {
            TraceHeader header = file.ReadHeader(trace);
            if (TraceCodes.IsAuxiliary(header.Kind))
            {
                auxiliary++;
            }
            else if (TraceCodes.IsDead(header.Kind) && header.Receiver is { X: 0, Y: 0 })
            {
                unplaced++;
            }
            else if (components?.Keeps(trace) ?? TraceCodes.ComponentOf(header.Kind) == kept)
            {
                var key = (file.FileOf(trace), header.Shot, header.Source);
                if (!gathers.TryGetValue(key, out Gather? gather))
                    gathers.Add(key, gather = new Gather(header.Source, [], []));
                gather.Traces.Add(trace);
                gather.Receivers.Add(header.Receiver);
            }
        }

        if (auxiliary > 0)
            note?.Invoke($"{file.Path}: {auxiliary} auxiliary traces were left out.");
        if (unplaced > 0)
            note?.Invoke($"{file.Path}: {unplaced} dead traces without coordinates were left out.");
        Gather[] shots = [.. gathers.Values];
        RequireGeometry(file, shots);
        if (components is { AreStated: true })
            return Joined(shots, components);
        if (note is not null && OneComponent(shots) is { } first)
        {
            string last = first.Every > 1 ? "" : $"{first.Last}",
                step = first.Every > 1 ? $"every = {first.Every}" : $"last = {last}";
            note(
                $"{file.Path}: its receivers' positions are repeated within a shot, "
                    + "as those of several components are. "
                    + $"To keep the first, set channels = {{ first = 1, {step} }} in a job, "
                    + $"or --channels 1:{last}:{first.Every}."
            );
        }

        return shots;
    }

    /// <summary>The channels of the first component, if the largest shot has several traces at each place.</summary>
    public static ChannelRange? OneComponent(Gather[] shots)
    {
        List<Position> receivers = shots.MaxBy(shot => shot.Receivers.Count)?.Receivers ?? [];
        int places = receivers.Distinct().Count();
        return places < 2 || receivers.Count < 2 * places ? null
            : receivers[0] == receivers[1] ? new ChannelRange(Every: receivers.Count / places)
            : new ChannelRange(Last: places);
    }

    // The components of a shot may be in different files, or in records of their own.
    private static Gather[] Joined(Gather[] records, TraceComponents components)
    {
        List<Gather> shots = [];
        Dictionary<Position, List<(Gather Shot, HashSet<PointKind?> Kinds)>> bySource = [];
        foreach (Gather record in records)
        {
            HashSet<PointKind?> kinds = [.. record.Traces.Select(components.KindOf)];
            bySource.TryAdd(record.Source, []);
            if (bySource[record.Source].Find(earlier => !earlier.Kinds.Overlaps(kinds)) is ({ } shot, { } known))
            {
                shot.Traces.AddRange(record.Traces);
                shot.Receivers.AddRange(record.Receivers);
                known.UnionWith(kinds);
            }
            else
            {
                bySource[record.Source].Add((record, kinds));
                shots.Add(record);
            }
        }

        return [.. shots];
    }

    private static void RequireGeometry(TraceFile file, Gather[] shots)
    {
        const string Mend =
            "Give tables of the sources and receivers, or name the header words that hold them: "
            + "in a job, or as --sources and --receivers, or --headers.";
        if (shots.All(shot => shot.Receivers.All(point => point is { X: 0, Y: 0 } && point.Z == shot.Receivers[0].Z)))
            throw new FormatException($"{file.Path}: the headers hold no receiver coordinates. {Mend}");
        if (shots.Length > 1 && shots.All(shot => shot.Source is { X: 0, Y: 0 } && shot.Source.Z == shots[0].Source.Z))
            throw new FormatException($"{file.Path}: the headers hold no source coordinates. {Mend}");
        if (file.Review.HasGeographicCoordinates && !file.Options.AmendsPositions)
            throw new FormatException(
                $"{file.Path}: the coordinates are longitudes and latitudes. "
                    + "Project them to metres, or give the survey as tables."
            );
        if (
            shots.Any(shot =>
                shot.Receivers.Append(shot.Source).Any(point => !double.IsFinite(point.X + point.Y + point.Z))
            )
        )
            throw new FormatException(
                $"{file.Path}: some coordinates in the headers are not finite. Check the words' types."
            );
    }
}
