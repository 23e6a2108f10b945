using System.Numerics;

namespace Fwi.IO;

/// <summary>
/// A checkpoint's manifest. These types define the stored format, and are separate from the library's so that those can
/// change. The arrays follow in this order: the stage's starting model; the optimiser's point, gradient and history;
/// the fields that a parameterisation makes from that point; and the model from which a workflow chose the stage.
/// Version 1 lacks that last model and the other workflow state.
/// </summary>
internal sealed record CheckpointManifest(
    CheckpointManifest.Input[] Inputs,
    CheckpointManifest.Nodes[] Axes,
    string[] Parameters,
    CheckpointManifest.Stage[] Finished,
    CheckpointManifest.Progress? Current,
    string[] Warnings,
    double Seconds
)
{
    public Dictionary<string, string> Extra { get; init; } = [];

    /// <summary>
    /// The parameters of the model from which a workflow chose the stage; none if that is not stored.
    /// </summary>
    public string[] Unprepared { get; init; } = [];

    /// <summary>Whether the last stage has ended. Null in version 1, where the count of stages decides.</summary>
    public bool? Complete { get; init; }

    public static (CheckpointManifest Manifest, List<ReadOnlyMemory<double>> Arrays) Of(Checkpoint checkpoint)
    {
        EarthModel model = checkpoint.StageStart;
        List<ReadOnlyMemory<double>> arrays = [model.ToVector(model.Parameters)];
        Progress? progress = null;
        if (checkpoint.Current is { State: var state } current)
        {
            arrays.AddRange([state.Point, state.Gradient, .. state.History, current.MappedFields]);
            progress = new Progress(
                Keys(current.Parameters),
                state.Value,
                state.Iteration,
                state.Evaluations,
                state.HessianProducts,
                state.StepLength,
                state.History.Count,
                Stage.Of(current.SoFar),
                Input.Of(current.Behaviour)
            )
            {
                MappedUnknowns = current.MappedFields.IsEmpty ? null : state.Point.Length,
            };
        }

        if (checkpoint.Unprepared is { } unprepared)
            arrays.Add(unprepared.ToVector(unprepared.Parameters));
        Nodes[] axes = [.. model.Grid.Axes.Select(axis => new Nodes(axis.Count, axis.Spacing, axis.Origin))];
        return (
            new(
                Input.Of(checkpoint.Inputs),
                axes,
                Keys(model.Parameters),
                [.. checkpoint.Finished.Select(Stage.Of)],
                progress,
                [.. checkpoint.Warnings],
                checkpoint.Elapsed.TotalSeconds
            )
            {
                Unprepared = Keys(checkpoint.Unprepared?.Parameters ?? []),
                Complete = checkpoint.IsComplete,
            },
            arrays
        );
    }

    public Checkpoint Restore(Func<int, double[]> next)
    {
        var grid = new Grid([.. Axes.Select(axis => new Axis(axis.Count, axis.Spacing, axis.Origin))]);
        EarthModel model = NextModel(Parameters);
        StageProgress? current = null;
        if (Current is { } p)
        {
            int size = p.MappedUnknowns ?? (p.Parameters.Length * grid.Size);
            var state = new OptimizerState(next(size), p.Value, next(size))
            {
                Iteration = p.Iteration,
                Evaluations = p.Evaluations,
                HessianProducts = p.HessianProducts,
                StepLength = p.StepLength,
                History = [.. Enumerable.Range(0, p.History).Select(_ => new ReadOnlyMemory<double>(next(size)))],
            };
            current = new StageProgress(Named(p.Parameters), state, p.SoFar.Restore(), Input.Restore(p.Behaviour))
            {
                MappedFields = p.MappedUnknowns is null ? default : next(p.Parameters.Length * grid.Size),
            };
        }

        return new Checkpoint(Input.Restore(Inputs), [.. Finished.Select(stage => stage.Restore())], model, current)
        {
            Warnings = Warnings,
            Elapsed = Duration(Seconds),
            Unprepared = Unprepared.Length > 0 ? NextModel(Unprepared) : null,
            IsComplete = Complete
                ?? Inputs.Any(input => input.Name == "the number of stages" && input.Words == $"{Finished.Length}"),
        };

        EarthModel NextModel(string[] keys) =>
            new EarthModel(Field.Constant(grid, 1)).WithVector(next(keys.Length * grid.Size), Named(keys));
    }

    // TimeSpan.FromSeconds rounds down, and so would lose a tick from about one stored time in sixteen.
    private static TimeSpan Duration(double seconds) => new((long)Math.Round(seconds * TimeSpan.TicksPerSecond));

    private static string[] Keys(IEnumerable<Parameter> parameters) =>
        [.. parameters.Select(parameter => parameter.Key())];

    private static Parameter[] Named(string[] keys) => [.. keys.Select(ParameterNames.Named)];

    internal sealed record Nodes(int Count, double Spacing, double Origin);

    internal sealed record Wavelet(double Interval, double Delay, double[] Values);

    internal sealed record Input(string Name, string Words, double Norm, double Projection)
    {
        public static Input[] Of(IEnumerable<Fact> facts) =>
            [.. facts.Select(fact => new Input(fact.Name, fact.Words, fact.Norm, fact.Projection))];

        public static Fact[] Restore(Input[] inputs) =>
            [.. inputs.Select(input => new Fact(input.Name, input.Words, input.Norm, input.Projection))];
    }

    internal sealed record Progress(
        string[] Parameters,
        double Value,
        int Iteration,
        int Evaluations,
        int HessianProducts,
        double StepLength,
        int History,
        Stage SoFar,
        Input[] Behaviour
    )
    {
        /// <summary>The length of the optimiser's vectors, if a parameterisation maps them to the fields.</summary>
        public int? MappedUnknowns { get; init; }
    }

    internal sealed record Stage(
        double[] Frequencies,
        double[] Misfits,
        int Evaluations,
        int HessianProducts,
        string Stop,
        double Seconds,
        double[][] Sources,
        double[][] Penalties
    )
    {
        public double[]? Band { get; init; }

        public Wavelet[] Wavelets { get; init; } = [];

        public double? Damping { get; init; }

        public double? Silence { get; init; }

        public double[] Changes { get; init; } = [];

        public string Reason { get; init; } = "";

        public string Memo { get; init; } = "";

        public int PartsLeft { get; init; }

        public static Stage Of(StageResult stage) =>
            new(
                [.. stage.Frequencies],
                [.. stage.Misfits],
                stage.Evaluations,
                stage.HessianProducts,
                stage.Stop.ToString(),
                stage.Elapsed.TotalSeconds,
                [.. stage.EstimatedSources.Select(source => (double[])[source.Real, source.Imaginary])],
                [.. stage.Penalties.Select(penalty => (double[])[penalty.Weight, penalty.Value])]
            )
            {
                Damping = stage.Damping,
                Changes = [.. stage.Changes],
                Silence = stage.MisfitOfSilence,
                Reason = stage.Reason,
                Memo = stage.Memo,
                PartsLeft = stage.PartsLeft,
                Band = stage.Band is { } band ? [band.StopLow, band.PassLow, band.PassHigh, band.StopHigh] : null,
                Wavelets =
                [
                    .. stage.EstimatedWavelets.Select(wavelet => new Wavelet(
                        wavelet.Time.Interval,
                        wavelet.Time.Delay,
                        wavelet.Values.ToArray()
                    )),
                ],
            };

        public StageResult Restore() =>
            new()
            {
                Frequencies = Frequencies,
                Band = Band is [var a, var b, var c, var d] ? new Butterworth(a, b, c, d) : null,
                EstimatedWavelets =
                [
                    .. Wavelets.Select(wavelet => new SampledWavelet(wavelet.Values, wavelet.Interval, wavelet.Delay)),
                ],
                Damping = Damping,
                MisfitOfSilence = Silence,
                Changes = Changes,
                Reason = Reason,
                Memo = Memo,
                PartsLeft = PartsLeft,
                Misfits = Misfits,
                Evaluations = Evaluations,
                HessianProducts = HessianProducts,
                Stop = Enum.Parse<StopReason>(Stop),
                Elapsed = Duration(Seconds),
                EstimatedSources = [.. Sources.Select(pair => new Complex(pair[0], pair[1]))],
                Penalties = [.. Penalties.Select(pair => (pair[0], pair[1]))],
            };
    }
}
