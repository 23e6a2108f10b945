namespace Fwi.IO;

/// <summary>Sorts a file's traces into shots by their headers, and leaves out those that are not to be inverted.</summary>
internal static class ShotGrouping
{
    /// <summary>The traces and receivers of each record number and source, in the order in which the shots first appear.</summary>
    public static OrderedDictionary<(long, Position Source), (List<int> Traces, List<Position> Receivers)> Group(TraceFile file, Action<string>? note)
    {
        // Pressure and plain seismic traces count as component 0.
        OrderedDictionary<(int Component, long Record, Position Source), (List<int> Traces, List<Position> Receivers)> gathers = [];
        SortedSet<int> components = [];
        int auxiliary = 0, unplaced = 0;
        for (int trace = 0; trace < file.Count; trace++)
        {
            TraceHeader header = file.ReadHeader(trace);
            bool dead = header.Kind is 2 or 3;
            if (header.Kind is (>= 4 and <= 10) or (>= 18 and <= 22) || (dead && header.Receiver is { X: 0, Y: 0 }))
            {
                (auxiliary, unplaced) = dead ? (auxiliary, unplaced + 1) : (auxiliary + 1, unplaced);
                continue;
            }

            int component = header.Kind is >= 12 and <= 17 ? header.Kind : 0;
            if (!dead)
                components.Add(component);
            if (!gathers.TryGetValue((component, header.Shot, header.Source), out var gather))
                gathers.Add((component, header.Shot, header.Source), gather = ([], []));
            gather.Traces.Add(trace);
            gather.Receivers.Add(header.Receiver);
        }

        int kept = components.FirstOrDefault();
        if (kept > 12 && components.Count > 1)
            throw new FormatException($"{file.Path} mixes the trace codes {string.Join(", ", components)}. Keep one component in the file.");
        if (components.Count > 1)
            note?.Invoke($"{file.Path} has several components. Only the {(kept == 0 ? "pressure" : "vertical")} traces are used.");
        if (auxiliary > 0)
            note?.Invoke($"{file.Path}: {auxiliary} auxiliary traces were left out.");
        if (unplaced > 0)
            note?.Invoke($"{file.Path}: {unplaced} dead traces without coordinates were left out.");
        return components.Count > 0
            ? new(gathers.Where(pair => pair.Key.Component == kept).Select(pair => KeyValuePair.Create((pair.Key.Record, pair.Key.Source), pair.Value)))
            : throw new FormatException($"{file.Path} holds no seismic traces.");
    }

    public static void RequireGeometry(TraceFile file, Position[] sources, IEnumerable<List<Position>> shots)
    {
        if (shots.All(receivers => receivers.All(point => point is { X: 0, Y: 0 } && point.Z == receivers[0].Z)))
        {
            throw new FormatException(
                $"{file.Path}: the headers hold no receiver coordinates. Give the survey as tables, or name the header words that hold them.");
        }

        if (sources.Length > 1 && sources.All(point => point is { X: 0, Y: 0 } && point.Z == sources[0].Z))
        {
            throw new FormatException(
                $"{file.Path}: the headers hold no source coordinates. Give the survey as tables, or name the header words that hold them.");
        }

        if (file.HasGeographicCoordinates)
            throw new FormatException($"{file.Path}: the coordinates are longitudes and latitudes. Project them to metres, or give the survey as tables.");
    }
}
