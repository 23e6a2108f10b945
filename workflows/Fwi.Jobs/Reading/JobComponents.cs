using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Reads the keys that say which components a job's traces have, and which of them are reversed.</summary>
/// <param name="root">The job.</param>
/// <param name="ownWaves">A program's own kinds of wave, one of which may be called elastic too.</param>
internal sealed class JobComponents(JobTable root, params IReadOnlyList<Physics> ownWaves)
{
    /// <summary>
    /// Whether the job is elastic, which is when it reads several components. A vs implies that, unless the engine is a
    /// program's own, whose vs may mean something else.
    /// </summary>
    public bool IsElastic { get; } =
        Inner(root, "physics", "waves") is { } waves
            ? ownWaves
                .Append(Physics.Elastic)
                .FirstOrDefault(each => each.Name.Equals(waves.Content as string, StringComparison.OrdinalIgnoreCase))
                == Physics.Elastic
            : Inner(root, "model", "vs") is not null && Inner(root, "physics", "engine") is null;

    /// <summary>The components that survey.receiver_type names in an elastic job; none if it is not given.</summary>
    public PointKind[] Stated =>
        IsElastic && TypeKey is { } key ? [.. key.Items.Select(item => Kind(item, "velocity")).Distinct()] : [];

    /// <summary>The components that are kept, of those that the traces have.</summary>
    public IReadOnlyList<PointKind> Wanted => Stated is [_, ..] stated ? stated : Physics.Elastic.Components;

    private JobValue? TypeKey => Inner(root, "survey", "receiver_type");

    /// <summary>
    /// The words of a kind of source, whose motion is a force, or of receiver, whose motion is a velocity.
    /// </summary>
    public static (string Word, PointKind Kind)[] Words(string motion) =>
        [
            ("monopole", PointKind.Monopole),
            ("dipole", PointKind.VerticalDipole),
            ($"{motion}-x", PointKind.AlongX),
            ($"{motion}-y", PointKind.AlongY),
            ($"{motion}-z", PointKind.AlongZ),
            ("pressure", PointKind.Monopole),
        ];

    public static PointKind Kind(JobValue value, string motion) => value.Choice(Words(motion));

    /// <summary>The trace code that data.component gives to each name in data.file, if it is there.</summary>
    public static int[]? CodesOf(JobValue? value, int names) =>
        value?.Items.Select(Code).ToArray() switch
        {
            null => null,
            [int all] => [.. Enumerable.Repeat(all, names)],
            var each when each.Length == names => each,
            var each => throw value.Error(
                $"give one component, or one for each of the {names} names in file, not {each.Length}."
            ),
        };

    /// <summary>
    /// Returns a survey from tables, with the receivers repeated for each component if survey.receiver_type lists
    /// several. It serves data that do not state their own components: arrays, and those that are yet to be written.
    /// </summary>
    public Survey Expand(Survey survey) =>
        Stated is [_, _, ..] kinds && survey.Shots[0].ReceiverKinds.IsEmpty
            ? new Survey(
                survey.Shots.Select(shot =>
                    Shot.Simultaneous(shot.Sources, kinds.SelectMany(_ => shot.Receivers))
                        .Recording([.. kinds.SelectMany(kind => shot.Receivers.Select(_ => kind))])
                )
            )
            : survey;

    /// <summary>
    /// Refuses traces that lack a component that the job lists, and notes a doubt about their polarity.
    /// </summary>
    public void Check(Survey survey, Action<string> note)
    {
        PointKind?[] present = [.. Components.Of(survey.Shots).Select(component => component.Kind)];
        if (Stated is [_, _, ..] kinds && kinds.Where(kind => !present.Contains(kind)).ToArray() is [var lacking, ..])
            throw (TypeKey ?? root.Place).Error(
                $"no trace is marked as {Components.Name(lacking)}. "
                    + "Give the receivers' table a component column, or give data.component for each file."
            );
        Shot first = survey.Shots[0];
        double[] inLine =
        [
            .. first.Receivers.Zip(first.ReceiverKinds).Where(r => r.Second == PointKind.AlongX).Select(r => r.First.X),
        ];
        if (inLine is [var start, .., var end] && end < start && Inner(root, "data", "reversed") is null)
            note(
                "The channels run toward -x, and in-line motion is taken to be positive toward +x. If the geophones "
                    + "point the way that the channels run, set data.reversed = \"velocity-x\"."
            );
    }

    /// <summary>
    /// The components of data.reversed. Null among them stands for traces that state none of their own.
    /// </summary>
    public PointKind?[] Reversed(Engine engine)
    {
        PointKind?[] present = [.. Components.Of(engine.Survey.Shots).Select(component => component.Kind)];
        PointKind[] modelled = [.. present.Select(own => own ?? engine.ReceiverKind)];
        return
        [
            .. (Inner(root, "data", "reversed")?.Items ?? []).Select(item =>
                Array.IndexOf(modelled, Component(item)) is int index and >= 0
                    ? present[index]
                    : throw item.Error($"the traces are of {string.Join(" and ", modelled.Select(Components.Name))}.")
            ),
        ];
    }

    private static JobValue? Inner(JobTable root, string table, string key) => (root[table]?.Content as JobTable)?[key];

    private static int Code(JobValue value) =>
        value.Text.Equals("radial", StringComparison.OrdinalIgnoreCase)
            ? TraceCodes.Radial
            : TraceCodes.Of(Component(value));

    private static PointKind Component(JobValue value) =>
        ComponentWords.Parse(value.Text)
        ?? throw value.Error($"expected {ComponentWords.Examples}, but found \"{value.Text}\".");
}
