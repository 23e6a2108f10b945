using System.Numerics;
using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>
/// Finds the overall gain and sign of each component, which may have a unit and a polarity of its own.
/// </summary>
/// <remarks>
/// On the near traces, where the model matters least, the ratio of observed to modelled spectra is the source times the
/// component's gain. The source cancels between components. A wrong model turns the phases of all the components at one
/// place alike, so each sign is found against the nearest trace of the main component.
/// </remarks>
internal static class ComponentGains
{
    private const double NearShare = 0.25;
    private const int FewestNear = 4;

    /// <summary>Returns the gain of each component, or none if there is only one component.</summary>
    /// <param name="observed">The spectra of the whole survey.</param>
    /// <param name="modelled">The same, as modelled.</param>
    /// <param name="isRelative">
    /// Whether a source will yet be fitted to the data. It then takes up the main component's gain, which is left at 1.
    /// </param>
    public static Dictionary<PointKind, double> Estimate(
        FrequencyData observed,
        FrequencyData modelled,
        bool isRelative
    )
    {
        Survey survey = observed.Survey;
        (PointKind? Kind, int[] Traces)[] components = Components.Of(survey.Shots);
        if (components.Length < 2)
            return [];
        int[] frequencies = [.. Enumerable.Range(0, observed.Panels)],
            shots = [.. survey.Shots.SelectMany((shot, s) => shot.Receivers.Select(_ => s))];
        Position[] places = [.. survey.Shots.SelectMany(shot => shot.Receivers)];
        double[] distances = survey.Distances();
        (PointKind? Kind, int[] Traces)[] near =
        [
            .. components.Select(each => (each.Kind, Traces: Near(each.Traces))).Where(each => each.Traces.Length > 0),
        ];
        if (near is not [var (_, main), ..])
            return [];

        double[] mainLevels = [.. frequencies.Select(f => Level(f, main))];
        Complex[] mainPhases =
        [
            .. frequencies.Select(f => main.Select(trace => Phase(f, trace)).Aggregate(Complex.Add)),
        ];
        ILookup<int, int> mainByShot = main.ToLookup(trace => shots[trace]);
        double mainGain = isRelative ? 1 : Signed(mainLevels, mainPhases.Sum(phase => phase.Real));
        return near.Where(each => each.Kind is not null)
            .ToDictionary(
                each => each.Kind ?? default,
                each => each.Traces == main ? mainGain : mainGain * OverMain(each.Traces)
            );

        double OverMain(int[] traces) =>
            Signed(frequencies.Select(f => Level(f, traces) - mainLevels[f]), traces.Sum(Agreement));

        // How well a trace's phase residuals agree with the main component's beside it, or else with all of those.
        double Agreement(int trace)
        {
            int beside = mainByShot[shots[trace]]
                .DefaultIfEmpty(-1)
                .MinBy(other => other < 0 ? 0 : places[other].DistanceTo(places[trace]));
            return frequencies.Sum(f =>
                (Phase(f, trace) * Complex.Conjugate(beside < 0 ? mainPhases[f] / main.Length : Phase(f, beside))).Real
            );
        }

        Complex Ratio(int f, int trace) => modelled[f, trace] == 0 ? 0 : observed[f, trace] / modelled[f, trace];

        Complex Phase(int f, int trace) => Ratio(f, trace) is var ratio && ratio != 0 ? ratio / ratio.Magnitude : 0;

        // The median logarithm of the ratio, which ignores noisy channels and the nodes of the wavefield.
        double Level(int f, int[] traces) =>
            traces.Select(trace => Math.Log(Ratio(f, trace).Magnitude)).Where(double.IsFinite).Median();

        // Distances are compared in single precision, so that rounding does not choose between equal ones.
        int[] Near(int[] traces) =>
            [
                .. traces
                    .Where(trace => frequencies.Any(f => Ratio(f, trace) != 0))
                    .GroupBy(trace => shots[trace])
                    .SelectMany(shot =>
                        shot.OrderBy(trace => (float)distances[trace])
                            .Take(Math.Max(FewestNear, (int)(NearShare * shot.Count())))
                    ),
            ];
    }

    private static double Signed(IEnumerable<double> logarithms, double agreement) =>
        (agreement < 0 ? -1 : 1) * Math.Exp(logarithms.Where(double.IsFinite).DefaultIfEmpty().Median());
}
