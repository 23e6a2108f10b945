using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>The inversions of the Valhall study: widening bands from 4 Hz, with each kind of prior.</summary>
/// <param name="Setting">The models and the engine.</param>
/// <param name="Horizons">The picks that set the variable filter's lengths.</param>
/// <param name="Bands">The highest frequency of each band.</param>
/// <param name="Iterations">The most that a band may take.</param>
internal sealed record ValhallInversions(InversionSetting Setting, Horizons Horizons, double[] Bands, int Iterations)
{
    // The thesis runs each band to convergence, and gives no rule. This one was set so that step-1 takes about as many
    // iterations as its runs do, 199 to 290. The pairs are those of the template of TOY2DAC, its laboratory's code.
    public const double LeastDecrease = 5e-4;
    public const int Pairs = 5;

    /// <summary>The variable filter's length along x.</summary>
    public Field HorizontalLengths => field ??= Horizons.Lengths(75, 1000, 150);

    /// <summary>The frequencies of a band.</summary>
    public static double[] UpTo(double highest, double step) => InversionSetting.Steps(4, highest, step);

    /// <summary>The inversion with each band cut to the iterations that another run took.</summary>
    public static Inversion AsLongAs(Inversion inversion, Run other)
    {
        IEnumerable<Stage> cut = inversion.Stages.Zip(other.Result.Stages, (stage, done) =>
            stage with
            {
                Iterations = done.Iterations,
            }
        );
        return inversion with { Stages = [.. cut], LeastDecrease = 0 };
    }

    /// <summary>With no prior, at a frequency step in Hz.</summary>
    public Inversion Plain(FrequencyData data, double step = 1) =>
        new(Setting.Engine, data)
        {
            Stages = [.. Bands.Select(highest => new Stage { Frequencies = UpTo(highest, step) })],
            Iterations = Iterations,
            LeastDecrease = LeastDecrease,
            Optimizer = new Lbfgs { History = Pairs },
            Illumination = Illumination.None,
            Unknowns = [new(Parameter.Vp, 1400, 5000)],
            Frozen = Setting.Water,
        };

    /// <summary>With the AIL filter in place of the gradient, as in the thesis.</summary>
    public Inversion Filtered(FrequencyData data, double length) =>
        Plain(data) with
        {
            Parameterization = new FilteredGradient(Ail(length)),
        };

    /// <summary>With a filter as the first inverse Hessian, as the library uses it.</summary>
    public Inversion Preconditioned(FrequencyData data, Smoother filter) =>
        Plain(data) with
        {
            Preconditioner = filter,
        };

    /// <summary>
    /// With ten times the roughness penalty along x, as in the thesis's best Tikhonov run. Its own weight depends on
    /// the scale of its data.
    /// </summary>
    public Inversion Tikhonov(FrequencyData data)
    {
        var roughness = new TikhonovPenalty(Setting.Grid, along: 10, across: 1) { Reference = Setting.Start.Vp };
        return Plain(data) with { Penalties = [new Penalty(roughness, 1) { Relative = true }] };
    }

    public AilSmoother Ail(double length) => new(Setting.Grid, length, 12.5) { Threads = Setting.Engine.Threads };

    /// <summary>Appendix B.1's filter, which is short near the horizons and long away from them.</summary>
    public SeparableSmoother VariableFilter() =>
        new(Setting.Grid, HorizontalLengths, Horizons.Lengths(25, 1000, 300)) { Threads = Setting.Engine.Threads };

    public Field FirstGradient(FrequencyData data, double step, CancellationToken cancellation) =>
        Setting.FirstGradient(data, UpTo(Bands[0], step), cancellation);
}
