using MathNet.Numerics.Statistics;
using static Fwi.Text;

namespace Fwi.Tomography;

/// <summary>Quality checks on first-break picks that need no velocity model.</summary>
/// <remarks>
/// By reciprocity, the time from A to B equals the time from B to A. So shot A's time at the position of shot B is
/// compared with shot B's time at A. A shot that is late against most others has a wrong time zero or position.
/// </remarks>
public sealed class PickReview
{
    // A shot is compared with at most MostPartners others, and needs FewestPartners comparisons to be reported.
    private const int MostPartners = 40,
        FewestPartners = 3;

    // A shot is reported if its median difference exceeds this many times the uncertainty of a difference.
    private const double Off = 2;

    // A point P lies between receivers A and B if AP + PB is at most this many times AB.
    private const double Detour = 1.3;

    /// <summary>Runs the checks on the given picks.</summary>
    public PickReview(FirstBreaks picks)
    {
        ArgumentNullException.ThrowIfNull(picks);
        FirstBreak[][] shots = [.. picks.Picks.GroupBy(pick => (pick.Shot, pick.Source), (_, own) => own.ToArray())];
        Uncertainty = picks.Uncertainties().Median();
        double[][] differences = [.. shots.Select((shot, s) => Differences(shot, Partners(shots, s)))];
        double[] all = [.. differences.SelectMany(own => own)];
        (Pairs, ReciprocalError) = (all.Length / 2, all.Select(Math.Abs).Median());
        double limit = Off * Math.Sqrt(2) * Uncertainty;
        LateShots =
        [
            .. shots
                .Zip(differences)
                .Where(shot => shot.Second.Length >= FewestPartners && Math.Abs(shot.Second.Median()) > limit)
                .Select(shot => (shot.First[0].Shot, shot.Second.Median())),
        ];
        double[] intercepts = [.. shots.Select(Intercept).OfType<double>()];
        TimeAtSource = intercepts.Length == 0 ? 0 : Math.Min(intercepts.Median(), picks.Picks.Min(pick => pick.Time));
    }

    /// <summary>The picks' median uncertainty, in seconds.</summary>
    public double Uncertainty { get; }

    /// <summary>The number of pairs of reciprocal times.</summary>
    public int Pairs { get; }

    /// <summary>The median absolute difference of reciprocal times, in seconds; NaN if there are none.</summary>
    public double ReciprocalError { get; }

    /// <summary>The shots whose times disagree with their reciprocals, and by how many seconds each is late.</summary>
    public IReadOnlyList<(int Shot, double Seconds)> LateShots { get; }

    /// <summary>
    /// The time that the nearest picks extrapolate to at zero offset, capped at the earliest pick. Both a slow surface
    /// layer and a wavelet that starts late raise it, so it is an upper limit on the wavelet's lag.
    /// </summary>
    public double TimeAtSource { get; }

    /// <summary>Whether <see cref="TimeAtSource"/> is more than five uncertainties away from zero.</summary>
    public bool MissesTimeZero => Math.Abs(TimeAtSource) > 5 * Uncertainty;

    /// <summary>Returns a sentence that says how well the reciprocal times agree.</summary>
    public override string ToString() =>
        Pairs == 0
            ? "No shot stands among another's receivers, so there are no reciprocal times to check."
            : $"{Pairs} pairs of reciprocal times typically differ by {Seconds(ReciprocalError)}.";

    private static IEnumerable<FirstBreak[]> Partners(FirstBreak[][] shots, int own) =>
        shots
            .Where((_, s) => s != own)
            .OrderBy(other => other[0].Source.DistanceTo(shots[own][0].Source))
            .Take(MostPartners);

    private static double[] Differences(FirstBreak[] shot, IEnumerable<FirstBreak[]> partners) =>
        [.. partners.Select(other => TimeAt(shot, other[0].Source) - TimeAt(other, shot[0].Source)).OfType<double>()];

    // Interpolates a shot's time between the two receivers around a point. Null near the source, where times bend.
    private static double? TimeAt(FirstBreak[] shot, Position place)
    {
        if (shot.OrderBy(pick => pick.Receiver.DistanceTo(place)).Take(2).ToArray() is not [var a, var b])
            return null;
        double toA = a.Receiver.DistanceTo(place),
            toB = b.Receiver.DistanceTo(place),
            gap = a.Receiver.DistanceTo(b.Receiver);
        return gap > 0 && toA + toB <= Detour * gap && place.DistanceTo(a.Source) > 2 * gap
            ? double.Lerp(a.Time, b.Time, toA / (toA + toB))
            : null;
    }

    // Extrapolates to zero offset, through the nearest pick and the first pick at 1.5 times its distance or more.
    private static double? Intercept(FirstBreak[] shot)
    {
        (double X, double T)[] curve =
        [
            .. shot.Select(pick => (pick.Source.DistanceTo(pick.Receiver), pick.Time)).Order(),
        ];
        return Array.Find(curve, point => point.X >= 1.5 * curve[0].X) is { X: > 0 } far
            ? double.Lerp(curve[0].T, far.T, curve[0].X / (curve[0].X - far.X))
            : null;
    }
}
