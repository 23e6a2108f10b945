namespace Fwi.Experiments;

/// <summary>The claims of the Valhall study, each with the figure that tests it.</summary>
internal static class ValhallClaims
{
    // The model's beds are kilometres long, so what varies faster than this along x is an artefact.
    private const double ShortestWavelength = 500;

    public static void Add(ExperimentRecord record, Field truth)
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
        record.ClaimLowerError("The finest frequency step gives the best model.", "step-0.25", "step-1");
        Falling(
            "A coarser frequency step leaves more aliased, short-wavelength noise.",
            Striping,
            "RMS error at horizontal wavelengths under 500 m, in m/s",
            "step-1",
            "step-0.5",
            "step-0.25"
        );
        Falling(
            "A longer AIL filter removes more of that noise.",
            Striping,
            "The same error, in m/s",
            "step-1",
            "ail-100",
            "ail-200",
            "ail-300"
        );
        Falling(
            "Longer lengths converge in fewer iterations: about a third at 300 m.",
            Settling,
            "Iterations for 95 % of each band's decrease",
            "step-1",
            "ail-100",
            "ail-200",
            "ail-300"
        );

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

    private static double Settling(Run run) =>
        run.Result.Stages.Sum(stage =>
            stage
                .Misfits.TakeWhile(misfit => misfit - stage.Misfits[^1] > 0.05 * (stage.Misfits[0] - stage.Misfits[^1]))
                .Count()
        );
}
