namespace Fwi.Experiments;

/// <summary>The claims of the Valhall study, each with the figure that tests it.</summary>
internal static class ValhallClaims
{
    // The model's beds are kilometres long, so what varies faster than this along x is an artefact.
    private const double ShortestWavelength = 500;

    private static readonly string[] Steps = ["step-1", "step-0.5", "step-0.25"],
        Filters = ["step-1", "ail-100", "ail-200", "ail-300"],
        NoisyFilters = ["noise-ail-100", "noise-ail-200", "noise-ail"];

    public static void Add(ExperimentRecord record, Field truth, LCurve? sweep)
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
        Converging("A finer frequency step needs fewer iterations.", Steps);
        Falling(
            "A coarser frequency step leaves more aliased, short-wavelength noise.",
            Striping,
            "RMS error at horizontal wavelengths under 500 m, in m/s",
            Steps
        );
        Falling("A longer AIL filter removes more of that noise.", Striping, "The same error, in m/s", Filters);
        Converging("Longer lengths converge in fewer iterations: about a third at 300 m.", Filters);
        Converging("They do so on noisy data.", ["noise", .. NoisyFilters]);
        Falling(
            "On noisy data a longer filter gives a better model.",
            run => run.Error,
            "RMS error, in m/s",
            ["noise", .. NoisyFilters]
        );

        // The quick size cuts every band short, so its counts say nothing.
        void Converging(string statement, string[] runs)
        {
            if (record.Has(runs) && record[runs[0]].Result.Stages[0].Stop != StopReason.IterationLimit)
                Falling(statement, run => run.Iterations, "Iterations", runs);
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

        double Striping(Run run)
        {
            Field spectrum = run.Vp.Combine(truth, (a, b) => a - b).WavenumberSpectrum();
            return Math.Sqrt(
                Enumerable
                    .Range(0, spectrum.Grid.Size)
                    .Sum(i =>
                        Math.Abs(spectrum.Grid.PositionOf(i).X) > 1 / ShortestWavelength
                            ? Math.Pow(spectrum.Values[i], 2)
                            : 0
                    )
            );
        }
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
