using Fwi.Imaging;
using Fwi.IO;
using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>
/// Reads the tables that change a stage's method: joint cycles, the salt cascade, migration, encoding and
/// parameterisations.
/// </summary>
internal static class JobWorkflows
{
    public static (JointFwi Joint, int Cycles) Joint(JobValue value, EarthModel start)
    {
        JobTable table = value.Table(
            "cycles",
            "split",
            "taper",
            "short_offset",
            "min_offset",
            "impedance_iterations",
            "approximate_inverse"
        );
        var usual = new JointFwi(start, table.Required("split").Make(JobTime.Line));
        return (
            usual with
            {
                Taper = table["taper"]?.Number ?? usual.Taper,
                ShortOffset = table["short_offset"]?.Number ?? usual.ShortOffset,
                MinReflectionOffset = table["min_offset"]?.Number ?? usual.MinReflectionOffset,
                ImpedanceIterations = table["impedance_iterations"]?.Integer ?? usual.ImpedanceIterations,
                UsesApproximateInverse = table["approximate_inverse"]?.Boolean ?? usual.UsesApproximateInverse,
            },
            usual.Stages(table["cycles"]?.Integer ?? 1).Count / 2
        );
    }

    /// <summary>Each of the job's stages draws its own signs.</summary>
    public static SourceEncoding Encoding(JobValue value, int stage)
    {
        JobTable? table = value.Content is true ? null : value.Table("shots", "redraw", "seed");
        var usual = new SourceEncoding(unchecked((1009 * (table?["seed"]?.Integer ?? 1)) + stage));
        return usual with
        {
            Shots = table?["shots"]?.Integer ?? usual.Shots,
            Redraw = table?["redraw"]?.Integer ?? usual.Redraw,
        };
    }

    public static IParameterization? Parameterization(JobValue value)
    {
        if (value.Content is not JobTable)
        {
            return value.Choice<IParameterization?>(
                ("velocity", null),
                ("slowness", Pointwise.Slowness),
                ("slowness-squared", Pointwise.SquaredSlowness),
                ("log-velocity", Pointwise.LogVelocity),
                ("log-ratio", new VelocityRatio())
            );
        }

        JobValue spacing = value.Table("b_splines").Required("b_splines");
        if (spacing.Content is not JobTable)
            return new BSplines(spacing.Number, spacing.Number);
        JobTable table = spacing.Table("along", "across");
        return new BSplines(table.Required("across").Number, table.Required("along").Number);
    }

    public static SaltCascade Cascade(JobValue value)
    {
        JobTable table = value.Table("length", "power", "only_raises", "variation", "threshold", "cycle");
        var usual = new SaltCascade(new Flooding(table.Required("length").Number));
        return usual with
        {
            Flooding = usual.Flooding with
            {
                Power = table["power"]?.Number ?? usual.Flooding.Power,
                OnlyRaises = table["only_raises"]?.Boolean ?? false,
            },
            Variation = table["variation"]?.Number ?? usual.Variation,
            Threshold = table["threshold"]?.Number ?? usual.Threshold,
        };
    }

    /// <summary>A stage's preparation, after any flooding of its salt.</summary>
    public static Func<EarthModel, EarthModel>? Flooded(JobValue? value, Func<EarthModel, EarthModel>? then)
    {
        if (value is null || value.Content is false)
            return then;
        JobTable table = value.Table("thickness", "depth", "velocity");
        SaltBody salt = value.Make(_ => new SaltBody(table.Required("thickness").Number)
        {
            Depth = table["depth"]?.Number ?? 0,
            Velocity = table["velocity"]?.Number,
        });
        return model => (then ?? (same => same))(salt.Flood(model));
    }

    public static MigrationFwi Migration(JobValue value, EarthModel start)
    {
        JobTable table = value.Table(
            "update",
            "band",
            "widening",
            "control_shots",
            "separate_steps",
            "max_angle",
            "wells",
            "contrast"
        );
        var (low, high) = table.Required("band").Pair;
        var usual = new MigrationFwi(start, new Passband(low, high));
        return usual with
        {
            Update = table["update"]
                ?.Choice(
                    ("modelling-free", MigrationUpdate.ModellingFree),
                    ("post-stack", MigrationUpdate.PostStack),
                    ("classic", MigrationUpdate.Classic)
                ) ?? default,
            Widening = table["widening"]?.Number ?? usual.Widening,
            ControlShots = table["control_shots"]?.Integer ?? usual.ControlShots,
            SeparateSteps = table["separate_steps"]?.Boolean ?? usual.SeparateSteps,
            MaxAngle = table["max_angle"]?.Number ?? usual.MaxAngle,
            Pilot = table["wells"]
                ?.Make(file => new WellPrior(start.Vp, PickFile.ReadWells(file.Path, Parameter.Vp)).Model),
            Contrast = table["contrast"]?.Number,
        };
    }
}
