using Fwi.IO;
using Fwi.Planning;
using Fwi.Regularization;

namespace Fwi.Jobs;

/// <summary>Reads a stage's smoothing and penalties.</summary>
internal sealed class JobPriors(Engine engine, JobFields fields, Relief? surface)
{
    private readonly Grid _grid = engine.Grid;

    // Stages that share a key share what is built from it.
    private readonly Dictionary<JobValue, IPreconditioner?> _smoothers = [];
    private readonly Dictionary<JobValue, Penalty> _penalties = [];

    /// <summary>The layers' orientation for a stage with this model and gradient.</summary>
    private delegate Orientation DipSource(EarthModel model, Field? gradient);

    private string[] DipKeys => _grid.Rank == 3 ? ["dip", "azimuth"] : ["dip"];

    private string[] AilKeys => [.. DipKeys, "passes", .. _grid.Rank == 3 ? ["strike"] : (string[])[]];

    public IPreconditioner? Smoothing(JobValue? value) =>
        value is null || value.Content is false ? null
        : _smoothers.TryGetValue(value, out IPreconditioner? known) ? known
        : _smoothers[value] = value.Make(ReadSmoothing);

    public IReadOnlyList<Penalty> Penalties(JobValue? value) =>
        [
            .. (value?.Items ?? []).Select(item =>
                _penalties.TryGetValue(item, out Penalty? known) ? known : _penalties[item] = item.Make(ReadPenalty)
            ),
        ];

    private IPreconditioner ReadSmoothing(JobValue value)
    {
        string kind = Kind(value, "ail", "gaussian", "separable", "exponential", "bessel") ?? "ail";
        JobTable table = value.Table([
            "kind",
            "along",
            "across",
            .. kind switch
            {
                "ail" => [.. AilKeys],
                "exponential" or "bessel" => [.. DipKeys],
                _ => (string[])[],
            },
        ]);
        JobValue along = table.Required("along"),
            across = table.Required("across");
        if (kind != "ail")
        {
            KernelShape shape = kind == "bessel" ? KernelShape.Bessel : KernelShape.Exponential;
            return kind switch
            {
                "gaussian" => new GaussianSmoother(_grid, along.Number, across.Number) { Threads = engine.Threads },
                "separable" => new SeparableSmoother(_grid, Length(along), Length(across)) { Threads = engine.Threads },
                _ => new KernelSmoother(
                    _grid,
                    shape,
                    along.Number,
                    across.Number,
                    new(table["dip"]?.Number ?? 0, table["azimuth"]?.Number ?? 0)
                )
                {
                    Threads = engine.Threads,
                },
            };
        }

        // Building it once now finds faults before any long work.
        var (dip, filter) = (Dip(table, allowGradient: true), Ail(table));
        filter(0);
        return new StagePreconditioner((model, gradient) => filter(dip(model, gradient)));
    }

    private Func<Orientation, AilSmoother> Ail(JobTable table)
    {
        Varying along = Length(table.Required("along")),
            across = Length(table.Required("across"));
        int passes = table["passes"]?.Integer ?? _grid.Rank;
        Varying? strike = table["strike"] is { } given ? Length(given) : default(Varying?);
        return dip => new AilSmoother(_grid, along, across, dip)
        {
            Strike = strike,
            Passes = passes,
            Threads = engine.Threads,
        };
    }

    private Penalty ReadPenalty(JobValue value)
    {
        string kind = Kind(value, "tikhonov", "prior", "tv", "l1", "cauchy", "hybrid")
            ?? throw value.Error("a penalty needs a kind: tikhonov, prior, tv, l1, cauchy or hybrid.");
        JobTable table = value.Table([
            "kind",
            "parameter",
            "weight",
            "relative_weight",
            "data_weight",
            .. kind switch
            {
                "tikhonov" => ["along", "across", .. DipKeys, "reference"],
                "prior" => ["model", "wells", "deviation", "correlation"],
                "tv" => ["threshold", "reference", "flat_above"],
                _ => (string[])["threshold", "directions", "reference", "flat_above", .. DipKeys],
            },
        ]);
        if (
            ((string[])["weight", "relative_weight", "data_weight"])
                .Select(key => table[key])
                .OfType<JobValue>()
                .ToArray()
            is not [var weight]
        )
            throw value.Error(
                "give either weight, or relative_weight as a share of the misfit, "
                    + "or data_weight in units of the data's energy."
            );
        Parameter parameter = table["parameter"]?.Choice(fields.Parameters) ?? engine.Physics.Velocity;
        Field? reference = table["reference"] is { } given ? Filled(given, parameter) : null;
        if (table["flat_above"] is { } depth)
            reference = PlannedPrior.Flattened(
                reference ?? throw depth.Error("this needs a reference."),
                depth.Number,
                engine.Surface
            );
        double threshold = kind == "tv" ? table["threshold"]?.Number ?? 1 : 0;
        Func<EarthModel, IObjective> function = kind switch
        {
            "tikhonov" => Tikhonov(table, reference),
            "prior" => Prior(table, parameter),
            "tv" when reference is not null => _ => BlockyPenalty.TotalVariationOfChange(reference, threshold),
            "tv" => _ => BlockyPenalty.TotalVariation(_grid, threshold),
            _ => Blocky(table, Enum.Parse<BlockyNorm>(kind, ignoreCase: true), reference),
        };
        return new Penalty(model => value.Make(_ => function(model)), weight.Number)
        {
            Relative = table["relative_weight"] is not null,
            ScalesWithData = table["data_weight"] is not null,
            Parameter = parameter,
        };
    }

    // The model's air is filled from the ground under it, so what it is compared with must be too.
    private Field Filled(JobValue value, Parameter parameter) =>
        surface?.Fill(fields.Field(value, parameter)) ?? fields.Field(value, parameter);

    private Func<EarthModel, IObjective> Tikhonov(JobTable table, Field? reference)
    {
        Varying along = table["along"] is { } a ? Length(a) : 1,
            across = table["across"] is { } b ? Length(b) : 1;
        DipSource dip = Dip(table, allowGradient: false);
        return model => new TikhonovPenalty(_grid, along, across, dip(model, null)) { Reference = reference };
    }

    private Func<EarthModel, IObjective> Prior(JobTable table, Parameter parameter)
    {
        JobTable? correlation = table["correlation"]?.Table(["along", "across", .. AilKeys]);
        DipSource dip = Dip(correlation, allowGradient: false);
        Func<Orientation, AilSmoother>? filter = correlation is null ? null : Ail(correlation);
        Field prior = Filled(table.Required("model"), parameter);
        JobValue spread = table.Required("deviation");
        Varying deviation;
        if (table["wells"] is { } file)
        {
            WellPrior wells = file.Make(_ => new WellPrior(
                prior,
                PickFile.ReadWells(file.Path, parameter, grid: _grid)
            ));
            JobTable? graded =
                spread.Content is JobTable given && given["near"] is not null
                    ? spread.Table("near", "far", "width")
                    : null;
            prior = wells.Model;
            deviation = graded is null ? fields.Field(spread) : Graded(graded, wells.Deviation);
        }
        else
        {
            deviation = fields.Field(spread);
        }

        return model => new PriorPenalty(prior, deviation, filter?.Invoke(dip(model, null)));
    }

    private Func<EarthModel, IObjective> Blocky(JobTable table, BlockyNorm norm, Field? reference)
    {
        DipSource dip = Dip(table, allowGradient: false);
        (string, Func<Orientation, Orientation>)[] sideways = [("y", _ => new(0, 90))];
        Func<Orientation, Orientation>[] directions =
        [
            .. (table["directions"]?.Items ?? []).Select(item =>
                item.Content is double angle
                    ? _ => angle
                    : item.Choice<Func<Orientation, Orientation>>([
                        ("x", _ => 0),
                        ("z", _ => 90),
                        ("along", layers => layers),
                        ("across", Normal),
                        .. _grid.Rank == 3 ? sideways : [],
                    ])
            ),
        ];
        if (
            table["dip"] is { } unused
            && !(table["directions"]?.Items ?? []).Any(item => item.Content is "along" or "across")
        )
            throw unused.Error("the dip has no effect unless directions holds \"along\" or \"across\".");
        return model =>
        {
            Orientation layers = dip(model, null);
            Orientation[] chosen = [.. directions.Select(direction => direction(layers))];
            return table["threshold"] is { } threshold
                ? new BlockyPenalty(_grid, norm, chosen) { Threshold = threshold.Number, Reference = reference }
                : new BlockyPenalty(_grid, norm, chosen) { Reference = reference };
        };

        Orientation Normal(Orientation layers) => new(layers.Dip.On(_grid).Map(angle => angle + 90), layers.Azimuth);
    }

    // A number, a field, or lengths that grow away from horizons.
    private Varying Length(JobValue value)
    {
        if (value.Content is double)
            return value.Number;
        if (value.Content is not JobTable given || given["horizons"] is null)
            return fields.Field(value);
        JobTable table = value.Table("horizons", "near", "far", "width");
        return value.Make(_ =>
            Graded(
                table,
                new Horizons(_grid, PickFile.ReadHorizons(table.Required("horizons").Path, grid: _grid)).Lengths
            )
        );
    }

    // Degrees as a number or a field, or an estimate from each stage's model or gradient, or from an image.
    private DipSource Dip(JobTable? owner, bool allowGradient)
    {
        JobValue? value = owner?["dip"];
        if (value?.Content is not JobTable given || given["estimate"] is not { } source)
        {
            if (value?.Content is "model" or "gradient")
                throw value.Error($"to estimate the dip, write {{ estimate = \"{value.Content}\" }}.");
            var known = new Orientation(Angle(value), Angle(owner?["azimuth"]));
            return (_, _) => known;
        }

        owner?.Refuse(["azimuth"], "an estimate of the dip finds its azimuth too.");
        JobTable table = value.Table("estimate", "window", "max");
        DipEstimator estimator = value.Make(_ => new DipEstimator
        {
            Window = table["window"]?.Number,
            MaxDip = table["max"]?.Number ?? new DipEstimator().MaxDip,
            Threads = engine.Threads,
        });
        if (source.Content is "model")
            return (model, _) => estimator.Estimate(model[engine.Physics.Velocity]);
        if (source.Content is "gradient")
        {
            return allowGradient
                ? (model, gradient) => estimator.Estimate(gradient ?? model[engine.Physics.Velocity])
                : throw source.Error("a penalty's dip can come from \"model\" or from a file.");
        }

        Orientation fromImage = estimator.Estimate(fields.Field(source));
        return (_, _) => fromImage;

        Varying Angle(JobValue? angle) =>
            angle is null ? 0
            : angle.Content is double ? (Varying)angle.Number
            : fields.Field(angle);
    }

    private static Field Graded(JobTable table, Func<double, double, double, Field> grade) =>
        grade(table.Required("near").Number, table.Required("far").Number, table.Required("width").Number);

    private static string? Kind(JobValue value, params string[] kinds) =>
        (value.Content as JobTable ?? value.Table("kind", "along", "across"))["kind"]?.OneOf(kinds);
}
