using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Inverts a few simultaneous shots in place of many. Each fires a group of the sources at once with
/// random signs, and is compared with the same sum of their records. The cross-talk averages out as the signs are drawn
/// again.
/// </summary>
/// <remarks>All shots must have the same receivers, and every trace the same weight and mute.</remarks>
/// <param name="Seed">The seed of the signs.</param>
public sealed record SourceEncoding(int Seed = 1)
{
    private const int MostDraws = 1000;

    /// <summary>The number of simultaneous shots, n. Each fires every nth source.</summary>
    public int Shots
    {
        get;
        init => field = Setting.Checked(value, value > 0, "There must be at least one encoded shot");
    } = 1;

    /// <summary>The iterations after which the signs are drawn again.</summary>
    public int Redraw
    {
        get;
        init => field = Setting.Checked(value, value > 0, "The signs must be kept for at least one iteration");
    } = 3;

    /// <summary>Splits each stage (25 iterations if it states none) into short ones, each with new signs.</summary>
    public IReadOnlyList<Stage> Stages(IEnumerable<Stage> stages)
    {
        ArgumentNullException.ThrowIfNull(stages);
        List<Stage> cut = [];
        foreach (Stage stage in stages)
        {
            int iterations = stage.Iterations ?? Inversion.DefaultIterations;
            if (stage.Method is not null || iterations / Redraw > MostDraws)
                throw new ArgumentException($"Only a plain stage can be encoded, with at most {MostDraws} draws.");
            for (int done = 0; done < Math.Max(1, iterations); done += Redraw)
                cut.Add(
                    stage with
                    {
                        Iterations = Math.Min(Redraw, iterations - done),
                        Method = new Encoded(this, cut.Count),
                    }
                );
        }

        return cut;
    }

    /// <summary>An engine for one draw's simultaneous shots, and the data that they would have recorded.</summary>
    public (Engine Engine, SeismicData Data) Encode(Engine engine, SeismicData observed, int draw)
    {
        ArgumentNullException.ThrowIfNull(engine);
        observed = engine.Match(observed).Collect();
        Require(observed);
        var shots = observed.Survey.Shots;
        var random = new Random(unchecked((Seed * 1_000_003) + draw));
        double[] signs = [.. shots.Select(_ => (2.0 * random.Next(2)) - 1)];
        int count = Math.Min(Shots, shots.Length);
        var survey = new Survey(
            Enumerable
                .Range(0, shots.Length)
                .GroupBy(shot => shot % count)
                .Select(group =>
                    Shot.Simultaneous(
                            group.SelectMany(shot =>
                                shots[shot]
                                    .Sources.Select(source => source with { Weight = signs[shot] * source.Weight })
                            ),
                            shots[0].Receivers
                        )
                        .Recording(shots[0].ReceiverKinds)
                )
        );
        engine = engine.WithSurvey(survey);
        SeismicData sums = engine.NewData();
        for (int panel = 0; panel < sums.Panels; panel++)
        {
            for (int shot = 0; shot < shots.Length; shot++)
            {
                Span<double> sum = Gather(sums, panel, shot % count);
                TensorPrimitives.MultiplyAdd(Gather(observed, panel, shot), signs[shot], sum, sum);
            }
        }

        return (engine, sums);

        static Span<double> Gather(SeismicData data, int panel, int shot) =>
            data.Values[data.Offset(panel, shot)..data.Offset(panel, shot + 1)];
    }

    private static void Require(SeismicData data)
    {
        Survey survey = data.Survey.Whole;
        if (
            !survey.Shots.All(shot =>
                shot.Receivers.SequenceEqual(survey.Shots[0].Receivers)
                && shot.ReceiverKinds.SequenceEqual(survey.Shots[0].ReceiverKinds)
            )
        )
            throw new ArgumentException(
                "Source encoding needs the same receivers in every shot. "
                    + "For a streamer, use a random subset of the shots."
            );
        if (data.Survey.Holders.Any(Enumerable.Range(0, data.Survey.TraceCount).Any(trace => !data.IsLive(trace))))
            throw new ArgumentException(
                "Source encoding cannot leave out dead traces, since the modelled sum would still hold them."
            );
    }

    private sealed class Encoded(SourceEncoding encoding, int draw) : StageMethod
    {
        public override string Name => $"{encoding.Shots} encoded shots, draw {draw + 1} of seed {encoding.Seed}";

        public override double Gradients(int shots) => Math.Min(1, (double)encoding.Shots / shots);

        public override Stage Adapt(Stage stage, Engine engine) =>
            stage.Fit
                is {
                    TraceWeights: null,
                    Window: null,
                    SourceWindow: null,
                    BalanceAmplitudes: false,
                    Operators.Count: 0,
                    SourceEstimation: not SourceEstimation.EachShot
                }
                ? stage
                : throw new ArgumentException(
                    "Encoded shots have no offsets, so they take no trace weights, "
                        + "mutes, balancing, conditioning, or source for each shot."
                );

        public override void Require(SeismicData data, EarthModel start) => SourceEncoding.Require(data);

        public override StageProblem Open(
            StagePlan plan,
            Engine engine,
            EarthModel start,
            CancellationToken cancellation
        )
        {
            (engine, SeismicData sums) = encoding.Encode(engine, plan.Data(), draw);
            return new WaveformProblem(engine, sums, start, plan.Parameters, plan.Fit, cancellation);
        }
    }
}
