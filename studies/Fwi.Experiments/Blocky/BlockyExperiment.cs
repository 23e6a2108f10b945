using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Guitton's blocky models: five widening bands up to 18 Hz, with the l1 norm or Cauchy's function on the jumps along
/// x, z or both.
/// </summary>
internal static class BlockyExperiment
{
    private const double Noise = 0.05;
    private static readonly double[] Bands = [4, 8, 10, 14, 18];

    // As shares of each band's first misfit. The low bands cannot place an edge, and a strong penalty would only
    // flatten what they miss.
    private static readonly double[] Weights = [0.002, 0.01, 0.03, 0.1, 0.1];
    private static readonly (string Name, BlockyNorm Norm)[] Norms =
    [
        ("l1", BlockyNorm.L1),
        ("cauchy", BlockyNorm.Cauchy),
    ];
    private static readonly (string Name, Orientation[] Directions)[] Axes = [("x", [0]), ("z", [90]), ("xz", [0, 90])];

    public static string[] Runs { get; } =
    ["none", .. Norms.SelectMany(norm => Axes.Select(axes => $"{norm.Name}-{axes.Name}"))];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.ModelFile is not null)
            throw new ArgumentException(
                "The blocky experiment generates its model, and takes none. "
                    + "For your own, give a job file l1 or cauchy penalties."
            );
        var (grid, shots, iterations, count) = options.Size switch
        {
            ExperimentSize.Quick => (new Grid(50, 150, 20), 10, 25, 3),
            ExperimentSize.Standard => (new Grid(100, 360, 20), 24, 30, 3),
            _ => (new Grid(200, 571, 20), 38, 30, 6),
        };
        Field truth = BlockySaltModel.Create(grid),
            water = Field.FromFunction(grid, p => p.Z < BlockySaltModel.SeaFloor * grid.Z.End ? 1 : 0);
        double[][] stages =
        [
            .. Bands.Select(highest =>
                Enumerable
                    .Range(1, count)
                    .Select(i => Math.Round(double.Lerp(1, highest, (double)i / count), 1))
                    .ToArray()
            ),
        ];
        var survey = Survey.FixedSpread(
            Position.Line((grid.X.End - (300 * (shots - 1))) / 2, 300, shots, 10),
            Position.Line(0, 20, grid.X.Count, 10)
        );
        var engine = new FrequencyEngine(grid, survey, stages.SelectMany(stage => stage).Distinct().Order())
        {
            Settings = options.Resources,
        };
        var setting = new InversionSetting(
            truth,
            new EarthModel(Resampling.SmoothStart(truth, grid.Z.End / 10, water)),
            water,
            engine
        )
        {
            TruthOn = BlockySaltModel.Create,
        };
        using var record = new ExperimentRecord("blocky", options, display, cancellation);
        record.SaveModels(truth, setting.Start.Vp);

        FrequencyData observed = setting.Observe(record);
        observed.AddNoise(Noise, seed: 1);
        var plain = new Inversion(engine, observed)
        {
            Stages = [.. stages.Select(frequencies => new Stage { Frequencies = frequencies })],
            Iterations = iterations,
            Unknowns = [new(Parameter.Vp, 1500, 4500)],
            Frozen = water,
            Fit = new DataFit { TraceWeights = survey.OffsetWeights(0.5) },
        };
        record.Invert("none", plain, setting.Start);
        foreach (var (norm, axes) in Norms.SelectMany(norm => Axes.Select(axes => (norm, axes))))
        {
            var penalty = new BlockyPenalty(grid, norm.Norm, axes.Directions)
            {
                Threshold = norm.Norm == BlockyNorm.L1 ? 10 : 100,
            };
            record.Invert(
                $"{norm.Name}-{axes.Name}",
                plain with
                {
                    Stages = [.. plain.Stages.Zip(Weights, Penalized)],
                },
                setting.Start
            );

            Stage Penalized(Stage stage, double weight) =>
                stage with
                {
                    Penalties = [new Penalty(penalty, weight) { Relative = true }],
                };
        }

        AddClaims(record);
        Report report = record.BeginReport(
            "Blocky inversion of a generated salt model",
            "After Guitton, Building blocky models with full waveform inversion. "
                + Invariant($"A grid of {grid} at 20 m, {shots} shots 300 m apart, and bands up to ")
                + Invariant($"{string.Join(", ", Bands)} Hz with {iterations} iterations each. ")
                + Invariant($"The paper works in time; here each band is {count} frequencies. ")
                + Invariant($"The data have white noise at {Noise} times their RMS.")
        );
        return record.Finish(
            report
                .Heading("Roughness")
                .Paragraph("The mean jump between neighbouring cells inside the true model's blocks, in m/s.")
                .RunTable(
                    record.Runs,
                    ("Along x", run => $"{Roughness(record, run.Name, 1):0.0}"),
                    ("Along z", run => $"{Roughness(record, run.Name, 0):0.0}")
                )
                .Heading("Models")
                .AddComparison(
                    record.Charts,
                    setting,
                    record.Runs,
                    Math.Round(0.4 * grid.X.End),
                    Math.Round(0.55 * grid.X.End)
                )
        );
    }

    private static void AddClaims(ExperimentRecord record)
    {
        record.ClaimLowerError("The l1 norm in both directions improves the model.", "l1-xz", "none");
        record.ClaimLowerError("So does Cauchy's function.", "cauchy-xz", "none");
        if (record.Has("cauchy-xz", "l1-xz"))
        {
            var (cauchy, l1) = (Blockiness(record["cauchy-xz"].Vp), Blockiness(record["l1-xz"].Vp));
            record.Claim(
                "In both directions, Cauchy's function gives the blockier model.",
                [
                    $"The largest 5 % of the jumps make {100 * cauchy:0.0} % of ",
                    $"their sum for cauchy-xz, and {100 * l1:0.0} % for l1-xz.",
                ],
                cauchy > l1
            );
        }

        foreach (var (norm, _) in Norms.Where(norm => record.Has("none", $"{norm.Name}-x", $"{norm.Name}-z")))
        {
            foreach (var (axis, own, other) in ((int, string, string)[])[(1, "x", "z"), (0, "z", "x")])
            {
                double[] jumps =
                [
                    .. ((string[])[$"{norm}-{own}", $"{norm}-{other}", "none"]).Select(run =>
                        Roughness(record, run, axis)
                    ),
                ];
                record.Claim(
                    $"{norm}-{own} flattens the blocks along {own}.",
                    [
                        $"Their mean jump that way is {jumps[0]:0.0} m/s, ",
                        $"against {jumps[1]:0.0} for {norm}-{other} and {jumps[2]:0.0} for none.",
                    ],
                    jumps[0] < Math.Min(jumps[1], jumps[2])
                );
            }
        }
    }

    private static double Blockiness(Field vp)
    {
        int nz = vp.Grid.Z.Count;
        double[] jumps =
        [
            .. Enumerable
                .Range(0, vp.Grid.Size - nz)
                .Where(i => (i + 1) % nz != 0)
                .Select(i => double.Hypot(vp.Values[i + 1] - vp.Values[i], vp.Values[i + nz] - vp.Values[i]))
                .OrderDescending(),
        ];
        return jumps[..(jumps.Length / 20)].Sum() / jumps.Sum();
    }

    // Over the pairs of cells of rock that are equal in the true model.
    private static double Roughness(ExperimentRecord record, string run, int axis)
    {
        var (truth, vp, nz) = (record.Truth, record[run].Vp, record.Truth.Grid.Z.Count);
        int step = axis == 0 ? 1 : nz;
        return Enumerable
            .Range(0, truth.Grid.Size - step)
            .Where(i => truth.Values[i] > 1600 && truth.Values[i] == truth.Values[i + step])
            .Average(i => Math.Abs(vp.Values[i + step] - vp.Values[i]));
    }
}
