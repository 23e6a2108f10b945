namespace Fwi.Experiments;

/// <summary>The claims of the Marmousi study, each with the figure that tests it.</summary>
internal static class MarmousiClaims
{
    // Gas sands are slower than this, and the rock around them is not.
    private const double Gas = 1900;

    /// <param name="record">The runs.</param>
    /// <param name="sands">A box around each gas sand.</param>
    /// <param name="highest">The highest frequency, in Hz.</param>
    public static void Add(ExperimentRecord record, (Position From, Position To)[] sands, double highest)
    {
        record.ClaimLowerError("A flat filter gives a cleaner model than none.", "flat", "none");
        record.ClaimLowerError("A filter that follows the dip gives the best model.", "dip", "flat");
        if (record.Has("none", "dip"))
        {
            var (none, dip) = (Continuity("none"), Continuity("dip"));
            record.Claim(
                "Without a filter, noise breaks the continuity of the beds.",
                $"Moran's I of the update is {none:0.000} for none and {dip:0.000} for dip.",
                none < dip
            );
        }

        if (record.Has("dip"))
        {
            // The shortest wave that the data can see in the model is half of theirs.
            string Limit((Position, Position) box)
            {
                double rock = Means(record.Truth, box).Rock;
                return Invariant($"{Share(Resampling.LowPass(record.Truth, 2 * highest / rock), box):0}");
            }

            string clean = record.Has("dip-clean") ? $"dip-clean has {Shares("dip-clean")} %. " : "";
            record.Claim(
                "Both gas sands are recovered.",
                [
                    $"dip has {Shares("dip")} % of their contrasts. {clean}",
                    $"The true model within the data's wavenumbers has {string.Join(" and ", sands.Select(Limit))} %.",
                ],
                sands.All(box => Share(record["dip"].Vp, box) > 20)
            );
        }

        if (record.Has("estimated-dip", "dip"))
        {
            var (estimated, known) = (record["estimated-dip"].Error, record["dip"].Error);
            record.Claim(
                "Beyond the thesis: dip estimated during the inversion does as well as the true one, within 2 %.",
                $"RMS error {estimated:0.0} m/s, against {known:0.0}.",
                estimated < 1.02 * known
            );
        }

        record.ClaimLowerError("Beyond the thesis: the automatic plan beats no filter.", "automatic", "none");

        record.ClaimLowerError("Without its prior the plan would fit the noise.", "automatic", "automatic-no-prior");

        string Shares(string run) =>
            string.Join(" and ", sands.Select(box => Invariant($"{Share(record[run].Vp, box):0}")));

        double Share(Field vp, (Position, Position) box)
        {
            var (found, real) = (Means(vp, box), Means(record.Truth, box));
            return 100 * (found.Rock - found.Sand) / (real.Rock - real.Sand);
        }

        (double Rock, double Sand) Means(Field vp, (Position From, Position To) box)
        {
            ILookup<bool, double> isGas = Enumerable
                .Range(0, vp.Grid.Size)
                .Where(i =>
                    vp.Grid.PositionOf(i) is var p
                    && p.X >= box.From.X
                    && p.X <= box.To.X
                    && p.Z >= box.From.Z
                    && p.Z <= box.To.Z
                )
                .ToLookup(i => record.Truth.Values[i] < Gas, i => vp.Values[i]);
            return (
                isGas[false].DefaultIfEmpty(double.NaN).Average(),
                isGas[true].DefaultIfEmpty(double.NaN).Average()
            );
        }

        double Continuity(string run) => record[run].Vp.Combine(record.Start, (a, b) => a - b).MoransI();
    }
}
