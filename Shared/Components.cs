namespace Fwi;

/// <summary>
/// Sorts traces by their component. Traces of different components must not be compared with each other.
/// </summary>
internal static class Components
{
    /// <summary>The word for a component in jobs, tables and reports.</summary>
    public static string Name(PointKind kind) =>
        kind switch
        {
            PointKind.Monopole => "pressure",
            PointKind.AlongX => "velocity-x",
            PointKind.AlongY => "velocity-y",
            PointKind.AlongZ => "velocity-z",
            _ => "dipole",
        };

    /// <summary>The component of each of a shot's traces; null where that is left to the engine.</summary>
    public static IEnumerable<PointKind?> KindsOf(Shot shot) =>
        shot.ReceiverKinds.IsEmpty
            ? shot.Receivers.Select(_ => (PointKind?)null)
            : shot.ReceiverKinds.Select(kind => (PointKind?)kind);

    /// <summary>
    /// The traces of each component of some shots, counted through them all. The first is the main component, to which
    /// the others are referred: the pressure, or else the vertical one.
    /// </summary>
    public static (PointKind? Kind, int[] Traces)[] Of(params IEnumerable<Shot> shots) =>
        [
            .. shots
                .SelectMany(KindsOf)
                .Index()
                .GroupBy(trace => trace.Item, (kind, same) => (Kind: kind, same.Select(trace => trace.Index).ToArray()))
                .OrderBy(component => (component.Kind is PointKind.AlongX or PointKind.AlongY, component.Kind)),
        ];

    /// <summary>Returns a shot with only some of its receivers.</summary>
    public static Shot Select(Shot shot, IReadOnlyList<int> receivers) =>
        Shot.Simultaneous(shot.Sources, receivers.Select(r => shot.Receivers[r]))
            .Recording(shot.ReceiverKinds.IsEmpty ? [] : [.. receivers.Select(r => shot.ReceiverKinds[r])]);
}
