using Fwi.Planning;

namespace Fwi.Tests;

public class SaltRuleTests
{
    // No stage is run: each is said to have left the same model, and the plan is asked for the next.
    [Theory]
    [InlineData(null, false, true)]
    [InlineData(null, true, false)]
    [InlineData(true, true, true)]
    [InlineData(false, false, false)]
    public void OnMeetingSaltThePlanFloodsItAndClimbsTwiceMore(bool? asked, bool startHasSalt, bool looks)
    {
        var salty = new EarthModel(
            Field.FromFunction(SeaLine.Grid, p =>
                p is { X: > 500 and < 1100, Z: > 200 } ? 4200 : SeaLine.NearStart.Vp.Nearest(p)
            )
        );
        AutomaticPlan usual = SeaLine.Plan(startHasSalt ? salty : SeaLine.NearStart),
            plan = new(usual.Inversion.Engine, usual.Analysis, new PlanOptions { LooksForSalt = asked });
        List<StageResult> done = [];
        List<Stage> stages = [];
        for (EarthModel model = SeaLine.NearStart; plan.Next(new(model, done), default) is { } step; model = salty)
        {
            done.Add(
                new StageResult
                {
                    Memo = step.Memo,
                    Frequencies = [],
                    Misfits = [1],
                    Evaluations = 1,
                    Stop = StopReason.IterationLimit,
                    Elapsed = default,
                }
            );
            stages.Add(step.Stage);
        }

        PlannedStage[] planned = [.. done.Select(PlannedStage.Of)];
        int groups = planned[^1].Group + 1;
        Assert.Equal(looks ? 2 * groups : 0, planned.Count(stage => stage.Prior!.IsOfModel));
        int[] floods =
        [
            .. Enumerable.Range(0, planned.Length).Where(i => stages[i].Prepare?.Invoke(salty).Vp.Max == 4400),
        ];
        Assert.Equal(looks ? [planned.Length - (2 * groups), planned.Length - groups] : [], floods);
    }
}
