namespace Fwi.Experiments;

/// <summary>Runs without and with the longest filter, in a model whose patches change vp by this share, RMS.</summary>
internal sealed record PatchyRuns(double Contrast, (string Name, InversionResult Result)[] Runs);

/// <summary>The claims of the Valhall study, each with the figure that tests it.</summary>
internal sealed class ValhallClaims(ExperimentRecord record)
{
    // The model's beds are kilometres long, so only artefacts and the lenses' tips vary faster than this along x.
    private const double ShortestWavelength = 500;

    private static readonly string[] Steps = ["step-1", "step-0.5", "step-0.25"],
        Filters = ["step-1", "ail-100", "ail-200", "ail-300"],
        NoisyFilters = ["noise-ail-100", "noise-ail-200", "noise-ail"];

    private readonly double _truePower = ShortPower(record.Truth);

    public void Add(LCurve? sweep, IEnumerable<PatchyRuns> patchy)
    {
        AddPriors();
        if (sweep is not null)
            AddTuning([.. sweep.Points.Select(point => point.Result.Model.Vp.RmsDifference(record.Truth))]);
        AddSteps();
        AddFilters(patchy);
    }

    // The quick size cuts every band short, so its counts say nothing.
    private static bool Converged(InversionResult result) => result.Stages[0].Stop != StopReason.IterationLimit;

    // The mean square at the short horizontal wavelengths.
    private static double ShortPower(Field field)
    {
        Field spectrum = field.WavenumberSpectrum();
        return Enumerable
            .Range(0, spectrum.Grid.Size)
            .Where(i => Math.Abs(spectrum.Grid.PositionOf(i).X) > 1 / ShortestWavelength)
            .Sum(i => Math.Pow(spectrum.Values[i], 2));
    }

    private void AddPriors()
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
    }

    // The errors are those of the Tikhonov runs, by rising weight.
    private void AddTuning(double[] tikhonov)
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

    private void AddSteps()
    {
        Falling("A finer frequency step gives a better model.", run => run.Error, "RMS error, in m/s", Steps);
        record.ClaimLowerError("It does at the same number of iterations.", "step-0.25", "step-1-short");
        if (record.Has(Steps) && Converged(record[Steps[0]].Result))
            Falling("A finer frequency step needs fewer iterations.", run => run.Iterations, "Iterations", Steps);
        Falling(
            "A coarser frequency step leaves more aliased, short-wavelength noise.",
            Striping,
            "RMS error at horizontal wavelengths under 500 m, in m/s",
            Steps
        );
    }

    private void AddFilters(IEnumerable<PatchyRuns> patchy)
    {
        Falling("A longer AIL filter removes more of that noise.", Striping, "The same error, in m/s", Filters);
        Falling(
            "It does if the true model's own detail is not counted as noise.",
            Artefacts,
            "The RMS at those wavelengths of what does not correlate with the true model, in m/s",
            Filters
        );
        Saving("A length of 300 m saves over half of the iterations: in the thesis, two thirds.", Results(Filters));
        foreach (var (contrast, runs) in patchy)
        {
            string patches = Invariant($"patches of {100 * contrast:0} %, 200 m across");
            Saving($"It does so in a model with {patches}, which the filter cannot build.", runs);
        }

        Saving("It does so on noisy data.", Results(["noise", .. NoisyFilters]));
        Falling(
            "On noisy data a longer filter gives a better model.",
            run => run.Error,
            "RMS error, in m/s",
            ["noise", .. NoisyFilters]
        );
    }

    // The claim that a measure falls from each run to the next.
    private void Falling(string statement, Func<Run, double> measure, string name, string[] runs)
    {
        if (!record.Has(runs))
            return;
        double[] values = [.. runs.Select(run => measure(record[run]))];
        bool areCounts = values.All(double.IsInteger);
        string Show(string run, double value) =>
            areCounts ? Invariant($"{run} {value}") : Invariant($"{run} {value:0.0}");
        record.Claim(
            statement,
            $"{name}: {string.Join(", ", runs.Zip(values, Show))}.",
            values.Zip(values.Skip(1)).All(pair => pair.Second < pair.First)
        );
    }

    // The claim that the last run, with the longest filter, takes under half the iterations of the first, with none.
    private void Saving(string statement, (string Name, InversionResult Result)[] runs)
    {
        if (runs.Length == 0 || !Converged(runs[0].Result))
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

    // None, unless all of them were made.
    private (string, InversionResult)[] Results(string[] runs) =>
        record.Has(runs) ? [.. runs.Select(run => (run, record[run].Result))] : [];

    private double Striping(Run run) => Math.Sqrt(ShortPower(run.Vp.Combine(record.Truth, (a, b) => a - b)));

    // With powers P, the product of a and t is (P(a) + P(t) - P(a - t)) / 2.
    private double Artefacts(Run run)
    {
        double own = ShortPower(run.Vp),
            product = (own + _truePower - Math.Pow(Striping(run), 2)) / 2;
        return Math.Sqrt(own - (product * product / _truePower));
    }
}
