using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>Reads [tomography], whose keys replace the plan's choices in every stage.</summary>
internal static class JobTomographyKeys
{
    private static readonly string[] Keys =
    [
        "uncertainty",
        "iterations",
        "bounds",
        "frozen",
        "misfit",
        "optimizer",
        "history",
        "inner_iterations",
        "smoothing",
        "penalties",
        "parameterization",
    ];

    /// <summary>The table. A job without traces has no other inversion, so its [inversion] serves as well.</summary>
    public static JobTable? TableOf(JobTable root)
    {
        if ((root["data"]?.Content as JobTable)?["file"] is not null)
            return root["tomography"]?.Table(Keys);
        root.Refuse(["stage"], "tomography chooses its own stages. Give their settings in [tomography].");
        if (root["tomography"] is not null)
            root.Refuse(["inversion"], "without data.file this has no effect beside [tomography].");
        return (root["tomography"] ?? root["inversion"])?.Table(Keys);
    }

    public static TomographyPlan Apply(JobTable? table, TomographyPlan plan, EarthModel start, JobFields fields)
    {
        if (table is null)
            return plan;
        Stage own = new JobStages(plan.Engine, start, fields, null, null).ReadStep(table, 0).Stage;
        bool Has(params string[] keys) => keys.Any(key => table[key] is not null);
        plan = table["uncertainty"]
            ?.Make(seconds =>
            {
                double each = Sign.Positive(seconds.Number, "The uncertainty must be a positive number of seconds");
                return plan with { Uncertainties = [.. plan.Uncertainties.Select(_ => each)] };
            })
            ?? plan;
        return plan with
        {
            Adjust = (_, stage) =>
                stage with
                {
                    Iterations = Has("iterations") ? own.Iterations : stage.Iterations,
                    Unknowns = (table["bounds"]?.Content as JobTable)?["vp"] is not null
                        ? own.Unknowns
                        : stage.Unknowns,
                    Frozen = Has("frozen") ? own.Frozen : stage.Frozen,
                    Fit =
                        Has("misfit") && own.Fit is { } fit && stage.Fit is { } usual
                            ? usual with
                            {
                                Misfit = fit.Misfit,
                            }
                            : stage.Fit,
                    NoiseShare = Has("misfit") ? NoiseOfLeastSquares(plan) : stage.NoiseShare,
                    Optimizer = Has("optimizer", "history")
                        ? own.Optimizer
                        : table["inner_iterations"]
                            ?.Make(count => new TruncatedNewton { InnerIterations = count.Integer }) ?? stage.Optimizer,
                    Preconditioner = Has("smoothing") ? own.Preconditioner : stage.Preconditioner,
                    Penalties = Has("penalties") ? own.Penalties : stage.Penalties,
                    Parameterization = Has("parameterization") ? own.Parameterization : stage.Parameterization,
                },
        };
    }

    private static double NoiseOfLeastSquares(TomographyPlan plan) =>
        Math.Min(
            0.99,
            1 / plan.Picks.Picks.Zip(plan.Uncertainties, (pick, sigma) => Math.Pow(pick.Time / sigma, 2)).Average()
        );
}
