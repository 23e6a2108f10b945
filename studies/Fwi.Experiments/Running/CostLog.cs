using System.Diagnostics;
using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The time and the velocity error after each iteration of a run.</summary>
internal sealed class CostLog(Field truth, Field start)
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly List<(double Seconds, double Error)> _points = [];

    public void Observe(Iteration iteration) =>
        _points.Add((_clock.Elapsed.TotalSeconds, iteration.Model.Vp.RmsDifference(truth)));

    /// <summary>The curve of the finished run. What it did before a resume is a straight line.</summary>
    public Curve CurveOf(Run run)
    {
        double total = run.Result.Elapsed.TotalSeconds,
            earlier = total - _points.LastOrDefault().Seconds;
        return new Curve(
            run.Name,
            [0, .. _points.Select(point => Math.Max(0, earlier + point.Seconds)), total],
            [start.RmsDifference(truth), .. _points.Select(point => point.Error), run.Error]
        );
    }
}
