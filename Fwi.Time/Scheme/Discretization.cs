using static Fwi.Text;

namespace Fwi.Time;

/// <summary>What stays fixed while the model changes: the lattice, the step, and the absorbers' strength.</summary>
internal sealed class Discretization
{
    /// <summary>The room above a model's fastest velocity that is left for its updates, if no limit is given.</summary>
    private const double Headroom = 1.2;
    private const double Safety = 0.97;

    // The first model is checked again when a simulation starts from it.
    private readonly (EarthModel Model, double Step)? _firstLimit;

    public Discretization(Lattice lattice, ITraceEngine traces, EarthModel model, StepLimits given, int threads)
    {
        (Lattice, Relaxation) = (lattice, given.Relaxation);
        HasLayeredSolid = lattice.IsElastic && ElasticStability.IsLayered(model);
        double fastest = Stability.Fastest(model),
            limit = LongestStep(model, threads);
        _firstLimit = (model, limit);
        MaxVelocity = given.MaxVelocity ?? DefaultVelocity(model);
        if (fastest > MaxVelocity * (1 + 1e-9))
        {
            throw new ArgumentException(
                Invariant($"Waves reach {fastest:G6} m/s in the model, ")
                    + Invariant($"and the engine's fastest velocity is set to {MaxVelocity:G6} m/s.")
            );
        }

        double speedup = Relaxation?.Speedup(given.LeastQ ?? DefaultQ(LowestQ(model))) ?? 1;
        Step = given.TimeStep ?? Safety * Stability.LongestStep(Lattice, speedup * MaxVelocity);
        if (given.TimeStep > limit)
        {
            throw new ArgumentException(
                Invariant($"A step of {given.TimeStep} s is unstable in this model, ")
                    + Invariant($"whose limit is {limit:G4} s. Leave it out to have one chosen.")
            );
        }

        // Strong contrasts of density can need a shorter step than the velocity alone does.
        while (given.TimeStep is null && Step > Safety * limit * (1 + 1e-9))
            Step *= 0.9;
        Clock = new Clock(Step, traces.Time, traces.Wavelets);

        double density = model.Density.Mean,
            spacing = Lattice.Axes[0].Spacing,
            first = Lattice.Stencil.Weights[0];
        StiffnessScale = Math.Pow(Step * first / spacing, 2) / density;
        BuoyancyScales = [.. Lattice.Axes.Select(axis => 2 * density * Math.Pow(spacing / axis.Spacing, 2))];
        VelocityScale = Step * first / (spacing * density);
        SourceScale = Step / (StiffnessScale * Lattice.Axes.Aggregate(1.0, (volume, axis) => volume * axis.Spacing));
    }

    public Lattice Lattice { get; }

    public Clock Clock { get; }

    /// <summary>Null in lossless media.</summary>
    public Relaxation? Relaxation { get; }

    /// <summary>Whether the absorbing layers at the sides must damp guided elastic waves.</summary>
    public bool HasLayeredSolid { get; }

    public double MaxVelocity { get; }

    /// <summary>The seconds in a step.</summary>
    public double Step { get; }

    /// <summary>C over a modulus.</summary>
    public double StiffnessScale { get; }

    /// <summary>B times the sum of two densities, along each axis.</summary>
    public double[] BuoyancyScales { get; }

    /// <summary>A point's strain rate over the integral of its wavelet.</summary>
    public double SourceScale { get; }

    /// <summary>A particle velocity over its value in an elastic wavefield whose stresses are in pascals.</summary>
    public double VelocityScale { get; }

    /// <summary>Returns the default velocity limit, in steps of 9 % so that similar models share one scheme.</summary>
    public static double DefaultVelocity(EarthModel model) =>
        Math.Pow(2, Math.Ceiling(8 * Math.Log2(Headroom * Stability.Fastest(model))) / 8);

    /// <summary>The longest step that is stable in a model. Attenuation speeds up the highest frequencies.</summary>
    public double LongestStep(EarthModel model, int threads) =>
        _firstLimit is var (first, step) && ReferenceEquals(first, model) ? step
        : Lattice.IsElastic ? ElasticStability.LongestStep(Lattice, model, threads) / Speedup(model)
        : Stability.LongestStep(Lattice, model, threads) / Speedup(model);

    /// <summary>The factor by which attenuation may speed up a model's waves.</summary>
    public double Speedup(EarthModel model) => Relaxation?.Speedup(LowestQ(model)) ?? 1;

    private double LowestQ(EarthModel model) => Stability.LowestQ(model, Lattice.IsElastic);

    // The lowest Q that the step allows for also comes in rungs.
    private static double DefaultQ(double least) => Math.Pow(2, Math.Floor(Math.Log2(least / Headroom)));
}

/// <summary>What an engine fixes of its time step, and the relaxation if the medium is lossy.</summary>
internal readonly record struct StepLimits(
    double? TimeStep,
    double? MaxVelocity,
    double? LeastQ,
    Relaxation? Relaxation
);
