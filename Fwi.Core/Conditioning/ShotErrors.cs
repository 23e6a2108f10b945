using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>Estimates each shot's gain and trigger error from near traces, where the model matters least.</summary>
internal static class ShotErrors
{
    private const double NearShare = 0.15;
    private const int FewestNear = 4,
        FewestShots = 3;

    // Delays are tried in this many steps to each side, out to half of the mean period.
    private const int Steps = 50;

    // If the errors of neighbouring shots correlate by more than this, their trend is due to the earth.
    private const double MostCorrelation = 0.3;
    private const int Reach = 3;

    // Errors are kept only if they explain this share of what the near traces leave.
    private const double LeastGain = 0.1;

    public static (double[] Gains, double[] Delays) Estimate(SpectraPair pair)
    {
        Survey survey = pair.Survey;
        double[] distances = survey.Distances(),
            omegas = [.. pair.Observed.Frequencies.Select(f => 2 * Math.PI * f)];

        // Distances are compared in single precision, so that rounding does not choose between equal ones.
        int[][] near =
        [
            .. survey.Shots.Select(
                (shot, s) =>
                    Enumerable
                        .Range(survey.FirstTrace(s), shot.Receivers.Length)
                        .Where(pair.IsLive)
                        .OrderBy(trace => (float)distances[trace])
                        .Take(Math.Max(FewestNear, (int)(NearShare * shot.Receivers.Length)))
                        .ToArray()
            ),
        ];
        (Complex Cross, double Energy)[][] products =
        [
            .. near.Select(traces => pair.Frequencies.Select(f => pair.Products(f, traces)).ToArray()),
        ];
        double total = near.SelectMany(traces => traces).Sum(trace => pair.Energy(pair.Observed, trace));
        double[] none = new double[near.Length],
            logGains = none,
            delays = none;
        if (near.Count(traces => traces.Length > 0) < FewestShots)
            return ([.. none.Select(Math.Exp)], none);

        // The source is found again once the shots are aligned.
        for (int round = 0; round < 2; round++)
        {
            Complex[] source = [.. pair.Frequencies.Select(f => Source(f, logGains, delays).Source)];
            (double LogGain, double Delay)[] fits = [.. products.Select(shot => Fit(shot, source, omegas))];
            (logGains, delays) = (
                Abrupt([.. fits.Select(fit => fit.LogGain)]),
                Abrupt([.. fits.Select(fit => fit.Delay)])
            );
        }

        delays = Left(logGains, delays) < (1 - LeastGain) * Left(logGains, none) ? delays : none;
        logGains = Left(logGains, delays) < (1 - LeastGain) * Left(none, delays) ? logGains : none;
        return ([.. logGains.Select(Math.Exp)], delays);

        double Left(double[] logs, double[] lags) => total - pair.Frequencies.Sum(f => Source(f, logs, lags).Explained);

        (Complex Source, double Explained) Source(int f, double[] logs, double[] lags)
        {
            var (cross, energy) = (Complex.Zero, 0.0);
            foreach (var (s, shot) in products.Index())
            {
                cross += Complex.FromPolarCoordinates(Math.Exp(logs[s]), -omegas[f] * lags[s]) * shot[f].Cross;
                energy += Math.Exp(2 * logs[s]) * shot[f].Energy;
            }

            return energy > 0 ? (cross / energy, cross.MagnitudeSquared() / energy) : (0, 0);
        }
    }

    // The gain and the delay with which the common source fits one shot best; NaN for a dead shot.
    private static (double LogGain, double Delay) Fit(
        (Complex Cross, double Energy)[] shot,
        Complex[] source,
        double[] omegas
    )
    {
        double energy = shot.Zip(source, (own, s) => own.Energy * s.MagnitudeSquared()).Sum(),
            step = Math.PI / omegas.Average() / Steps;
        double Correlation(double lag) =>
            shot.Select(
                    (own, f) =>
                        (
                            own.Cross * Complex.Conjugate(source[f] * Complex.FromPolarCoordinates(1, omegas[f] * lag))
                        ).Real
                )
                .Sum();

        // A parabola through the best step and its neighbours gives the peak.
        int best = Enumerable.Range(-Steps, (2 * Steps) + 1).MaxBy(i => Correlation(i * step));
        double before = Correlation((best - 1) * step),
            peak = Correlation(best * step),
            after = Correlation((best + 1) * step),
            shift = Math.Clamp((before - after) / (2 * (before - (2 * peak) + after)), -1, 1);
        return peak > 0 ? (Math.Log(peak / energy), (best + shift) * step) : (double.NaN, double.NaN);
    }

    // Subtracts the median from each shot's value, or the running median if the values have a trend.
    private static double[] Abrupt(double[] values)
    {
        double[] live = [.. values.Where(double.IsFinite)];
        double middle = live.Median(),
            correlation = live.Length < FewestShots ? 0 : Correlation.Spearman(live[1..], live[..^1]);
        double[] trend =
            correlation > MostCorrelation ? Neighbours.RunningMedian(values, Reach) : [.. values.Select(_ => middle)];
        return [.. values.Zip(trend, (value, usual) => double.IsFinite(value) ? value - usual : 0)];
    }
}
