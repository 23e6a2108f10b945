namespace Fwi.Jobs;

/// <summary>The part of a job that fwi check tests: one frequency or one shot of the first stage.</summary>
/// <param name="Engine">The engine of that part.</param>
/// <param name="Data">Its data.</param>
/// <param name="Fit">The first stage's fit on it.</param>
/// <param name="Name">What it is, in words.</param>
internal sealed record CheckSample(Engine Engine, SeismicData Data, DataFit Fit, string Name)
{
    public static CheckSample Of(StagePlan plan)
    {
        if (plan.Frequencies.Count > 0)
        {
            Engine one = plan.Engine.ForStage(new Stage { Frequencies = [plan.Frequencies.Max()] });
            return new CheckSample(one, one.Match(plan.Data()), plan.Fit, Invariant($"at {plan.Frequencies.Max()} Hz"));
        }

        CheckSample shot = OfShots(plan, 1);
        return shot with { Name = Invariant($"for the shot at {shot.Engine.Survey.Shots[0].Source}, in float64") };
    }

    /// <summary>
    /// The shots nearest the middle of the survey, among those that the fit and the source's window both leave
    /// something of.
    /// </summary>
    public static CheckSample OfShots(StagePlan plan, int count)
    {
        SeismicData data = plan.Data();
        int all = data.Survey.Shots.Length;
        DataWeighting[] weightings = [new(data, plan.Fit), new(data, plan.Fit with { Window = plan.Fit.SourceWindow })];
        int[] shots =
        [
            .. Enumerable
                .Range(0, all)
                .OrderBy(shot => Math.Abs(shot - (all / 2)))
                .Where(shot => weightings.All(weighting => data.Survey.Holders.Any(Leaves(weighting, shot))))
                .Take(count),
        ];
        shots =
            shots.Length > 0
                ? shots
                : throw new ArgumentException("No shot has data in both the window and the source's window.");
        return new CheckSample(
            plan.Engine.SelectShots(shots),
            data.SelectShots(shots).Collect(),
            plan.Fit.SelectShots(plan.Engine.Survey, shots),
            ""
        );

        bool Leaves(DataWeighting weighting, int shot)
        {
            double[] traces = data.Values[data.Offset(0, shot)..data.Offset(0, shot + 1)].ToArray();
            weighting.Apply(traces, data.Offset(0, shot));
            return traces.AsSpan().ContainsAnyExcept(0.0);
        }
    }

    /// <summary>Why its tests would not fit the memory budget, if they would not.</summary>
    public string? Shortfall(EarthModel model, Parameter[] parameters)
    {
        try
        {
            Engine.ForChecks(model, parameters);
            return null;
        }
        catch (ArgumentException error)
        {
            return error.Message;
        }
    }

    /// <summary>The frequencies or shots of a stage, each of which costs about the same.</summary>
    public static int Units(StagePlan plan) =>
        plan.Frequencies.Count > 0 ? plan.Frequencies.Count : plan.Engine.Survey.Shots.Length;
}
