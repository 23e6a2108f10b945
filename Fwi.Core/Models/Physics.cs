namespace Fwi;

/// <summary>
/// A kind of wave: the parameters that it depends on, the components that record it, and how fast it travels. The
/// sampling checks, the automatic plan and the verdict ask it, whichever engine models the waves.
/// </summary>
public abstract class Physics
{
    /// <summary>Acoustic waves: anisotropic if the model has epsilon or delta, and attenuated if it has Q.</summary>
    public static Physics Acoustic { get; } = new AcousticWaves();

    /// <summary>
    /// P and SV waves in 2D. The model needs vs, which is zero in water. A source is an explosion or a force, and a
    /// receiver records the pressure or the particle velocity.
    /// </summary>
    public static Physics Elastic { get; } = new ElasticWaves();

    /// <summary>Its name, as physics.waves gives it in a job file. A checkpoint records it.</summary>
    public abstract string Name { get; }

    /// <summary>The parameters that the waves depend on. The first is the <see cref="Velocity"/>.</summary>
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The kinds of source and receiver that it has. The first is the default for both.</summary>
    public abstract IReadOnlyList<PointKind> Components { get; }

    /// <summary>The velocity that an inversion updates by default.</summary>
    public Parameter Velocity => Parameters[0];

    /// <summary>
    /// Returns the velocity that a model's data feel most. The plan leads with it, and the verdict examines it.
    /// </summary>
    public virtual Parameter MainVelocity(EarthModel model) => Velocity;

    /// <summary>Returns the speed of the slowest wave in a model, in m/s. The grid must sample that wave.</summary>
    public virtual double Slowest(EarthModel model) => model[Velocity].Min;

    /// <summary>Returns the speed of the fastest wave, in m/s. What is recorded before it arrives is noise.</summary>
    public virtual double Fastest(EarthModel model) => model[Velocity].Max;

    /// <summary>Throws an <see cref="ArgumentException"/> if the equations do not hold in a model.</summary>
    public virtual void Validate(EarthModel model) { }

    private sealed class AcousticWaves : Physics
    {
        public override string Name => "acoustic";

        public override IReadOnlyList<Parameter> Parameters { get; } =
        [Parameter.Vp, Parameter.Density, Parameter.Q, Parameter.Epsilon, Parameter.Delta, Parameter.Tilt];

        public override IReadOnlyList<PointKind> Components { get; } = [PointKind.Monopole, PointKind.VerticalDipole];

        public override double Slowest(EarthModel model) => model.SlowestVelocity;
    }
}
