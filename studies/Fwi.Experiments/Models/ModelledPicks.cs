using Fwi.Tomography;
using MathNet.Numerics.Distributions;

namespace Fwi.Experiments;

/// <summary>A stand-in for picked first breaks: the travel times in the true model, with 15 ms of noise.</summary>
internal static class ModelledPicks
{
    private const double Noise = 0.015;

    public static FirstBreaks In(Field vp, Survey survey, CancellationToken cancellation = default)
    {
        var random = new Random(1);
        SeismicData times = new TraveltimeEngine(vp.Grid, survey).Simulate(new EarthModel(vp), null, cancellation);
        IEnumerable<FirstBreak> picks = survey
            .Shots.SelectMany((shot, s) => shot.Receivers.Select(r => new FirstBreak(s + 1, shot.Source, r, 0)))
            .Zip(times.Storage, (pick, time) => pick with { Time = time + Normal.Sample(random, 0, Noise) });
        return new FirstBreaks(picks.Where(pick => pick.Time > 0));
    }
}
