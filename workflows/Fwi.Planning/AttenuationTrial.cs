namespace Fwi.Planning;

/// <summary>Finds the uniform quality factor with which a model fits the data best.</summary>
internal static class AttenuationTrial
{
    // Attenuation must lower what is left unexplained by this share to be taken up.
    private const double LeastGain = 0.05;

    /// <summary>The values that are tried, from no loss to that of the loosest sediments.</summary>
    private static readonly double?[] Ladder = [null, 200, 100, 65, 45, 30, 20, 14, 10];

    /// <summary>
    /// Steps through the trial values from the last stage's Q, for as long as the fit improves. Once a stage has had
    /// attenuation, later ones keep some.
    /// </summary>
    /// <param name="last">The last stage's Q, or null for no loss.</param>
    /// <param name="left">What a Q leaves unexplained.</param>
    public static double? Best(double? last, Func<double?, double> left)
    {
        int start = Math.Max(0, Array.IndexOf(Ladder, last)),
            best = start;
        double first = left(Ladder[start]),
            least = first;
        foreach (int step in (int[])[1, -1])
        {
            for (int rung = start + step; rung > 0 && rung < Ladder.Length && best == rung - step; rung += step)
            {
                double next = left(Ladder[rung]);
                if (next < least)
                    (best, least) = (rung, next);
            }
        }

        return last is null && least > (1 - LeastGain) * first ? null : Ladder[best];
    }
}
