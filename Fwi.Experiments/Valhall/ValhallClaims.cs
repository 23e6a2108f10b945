namespace Fwi.Experiments;

/// <summary>The claims of the Valhall study, each with the figure that tests it.</summary>
internal static class ValhallClaims
{
    // The model's beds are kilometres long, so only artefacts and the lenses' tips vary faster than this along x.
    private const double ShortestWavelength = 500;

    private static readonly string[] Steps = ["step-1", "step-0.5", "step-0.25"],
        Filters = ["step-1", "ail-100", "ail-200", "ail-300"],
        NoisyFilters = ["noise-ail-100", "noise-ail-200", "noise-ail"];

    public static void Add(ExperimentRecord record, Field truth, LCurve? sweep, (string, InversionResult)[] rough)
    {
        record.ClaimLowerError("On noisy data the AIL filter beats no prior.", "noise-ail", "noise");
        record.ClaimLowerError("On noisy data Tikhonov's penalty beats no prior.", "noise-tikhonov", "noise");
        record.ClaimLowerError(
            "The AIL filter is arguably better than the best Tikhonov run.",
            "noise-ail",
            "noise-tikhonov"
        );
        record.ClaimLowerError(
            "On noisy data, lengths set by picked horizons beat no prior.",
            "noise-variable-length",
            "noise"
        );
        if (sweep is not null)
            AddTuning(record, [.. sweep.Points.Select(point => point.Result.Model.Vp.RmsDifference(truth))]);
        Falling("A finer frequency step gives a better model.", run => run.Error, "RMS error, in m/s", Steps);
        record.ClaimLowerError("It does at the same number of iterations.", "step-0.25", "step-1-short");
        Converging("A finer frequency step needs fewer iterations.", Steps);
        Falling(
            "A coarser frequency step leaves more aliased, short-wavelength noise.",
            Striping,
            "RMS error at horizontal wavelengths under 500 m, in m/s",
            Steps
        );
        Falling("A longer AIL filter removes more of that noise.", Striping, "The same error, in m/s", Filters);
        Falling(
            "It does if the true model's own detail is not counted as noise.",
            Artefacts,
            "The RMS at those wavelengths of what does not correlate with the true model, in m/s",
            Filters
        );
        Saving("A length of 300 m saves over half of the iterations: in the thesis, two thirds.", Filters);
        if (rough.Length > 0)
            ClaimSaving(
                record,
                "It does so in a model with patches 200 m across, which the filter cannot build.",
                rough
            );
        Saving("It does so on noisy data.", ["noise", .. NoisyFilters]);
        Falling(
            "On noisy data a longer filter gives a better model.",
            run => run.Error,
            "RMS error, in m/s",
            ["noise", .. NoisyFilters]
        );

        void Converging(string statement, string[] runs)
        {
            if (record.Has(runs) && Converged(record[runs[0]].Result))
                Falling(statement, run => run.Iterations, "Iterations", runs);
        }

        void Saving(string statement, string[] runs)
        {
            if (record.Has(runs))
                ClaimSaving(record, statement, [.. runs.Select(run => (run, record[run].Result))]);
        }

        void Falling(string statement, Func<Run, double> measure, string name, params string[] runs)
        {
            if (!record.Has(runs))
                return;
            double[] values = [.. runs.Select(run => measure(record[run]))];
            record.Claim(
                statement,
                $"{name}: {string.Join(", ", runs.Zip(values, (run, value) => Invariant($"{run} {value:0.#}")))}.",
                values.Zip(values.Skip(1)).All(pair => pair.Second < pair.First)
            );
        }

        double Striping(Run run) => Math.Sqrt(ShortPower(run.Vp.Combine(truth, (a, b) => a - b)));

        // With powers P, the product of a and t is (P(a) + P(t) - P(a - t)) / 2.
        double Artefacts(Run run)
        {
            var (own, real) = (ShortPower(run.Vp), ShortPower(truth));
            double product = (own + real - Math.Pow(Striping(run), 2)) / 2;
            return Math.Sqrt(own - (product * product / real));
        }
    }

    // The quick size cuts every band short, so its counts say nothing.
    private static bool Converged(InversionResult result) => result.Stages[0].Stop != StopReason.IterationLimit;

    // The first run has no filter, and the last has the longest.
    private static void ClaimSaving(
        ExperimentRecord record,
        string statement,
        (string Name, InversionResult Result)[] runs
    )
    {
        if (!Converged(runs[0].Result))
            return;
        int[] counts = [.. runs.Select(run => run.Result.Stages.Sum(stage => stage.Iterations))];
        IEnumerable<string> entries = runs.Zip(counts, (run, count) =>
            Invariant($"{run.Name} {count} ({Left(run.Result.Stages[^1]):0.00})")
        );
        record.Claim(
            statement,
            $"Iterations, and the share of the last band's misfit that they leave: {string.Join(", ", entries)}.",
            2 * counts[^1] < counts[0]
        );

        static double Left(StageResult band) => band.Misfits[^1] / band.Misfits[0];
    }

    // The mean square at the short horizontal wavelengths.
    private static double ShortPower(Field field)
    {
        Field spectrum = field.WavenumberSpectrum();
        return Enumerable
            .Range(0, spectrum.Grid.Size)
            .Where(i => Math.Abs(spectrum.Grid.PositionOf(i).X) > 1 / ShortestWavelength)
            .Sum(i => Math.Pow(spectrum.Values[i], 2));
    }

    // The errors are those of the Tikhonov runs, by rising weight.
    private static void AddTuning(ExperimentRecord record, double[] tikhonov)
    {
        if (!record.Has(NoisyFilters))
            return;
        double[] ail = [.. NoisyFilters.Select(run => record[run].Error)];
        record.Claim(
            "Tikhonov's weight is harder to choose than the filter's length.",
            [
                $"Weights ten times apart give RMS errors of {List(tikhonov)} m/s, ",
                $"and lengths of 100, 200 and 300 m give {List(ail)}.",
            ],
            ail.Max() < tikhonov.Order().ElementAt(tikhonov.Length / 2)
        );

        static string List(double[] errors) => string.Join(", ", errors.Select(error => Invariant($"{error:0.0}")));
    }
}
