namespace Fwi;

/// <summary>
/// One run of the optimiser, from the last stage's model, on part of the data. A setting that is left null is the
/// <see cref="Inversion"/>'s.
/// </summary>
public sealed record Stage
{
    /// <summary>For spectra: the frequencies to invert together, in Hz; all the engine's if null.</summary>
    public IReadOnlyList<double>? Frequencies { get; init; }

    /// <summary>For traces in time: the band to invert, in place of the fit's.</summary>
    public Butterworth? Band { get; init; }

    /// <summary>The Laplace constant in 1/s, in place of the fit's <see cref="DataFit.Damping"/>.</summary>
    public double? Damping { get; init; }

    /// <summary>
    /// The share of the data that is noise, as this stage weights them. The stage ends once its misfit has fallen to
    /// that share of <see cref="StageResult.MisfitOfSilence"/>, since fitting further would only fit the noise.
    /// </summary>
    public double NoiseShare
    {
        get;
        init => field = Setting.Checked(value, value is >= 0 and < 1, "The noise's share must be from 0 to under 1");
    }

    /// <inheritdoc cref="Inversion.Shots"/>
    public IReadOnlyList<int>? Shots { get; init; }

    /// <inheritdoc cref="Inversion.Prepare"/>
    public Func<EarthModel, EarthModel>? Prepare { get; init; }

    /// <summary>Whether the inversion's preparation runs after this stage's own, instead of being replaced.</summary>
    public bool AddsPrepare { get; init; }

    /// <inheritdoc cref="Inversion.Iterations"/>
    public int? Iterations { get; init; }

    /// <inheritdoc cref="Inversion.Tolerance"/>
    public double? Tolerance { get; init; }

    /// <inheritdoc cref="Inversion.LeastDecrease"/>
    public double? LeastDecrease { get; init; }

    /// <inheritdoc cref="Inversion.Unknowns"/>
    public IReadOnlyList<Unknown>? Unknowns { get; init; }

    /// <inheritdoc cref="Inversion.Frozen"/>
    public Field? Frozen { get; init; }

    /// <inheritdoc cref="Inversion.Fit"/>
    public DataFit? Fit { get; init; }

    /// <inheritdoc cref="Inversion.Penalties"/>
    public IReadOnlyList<Penalty>? Penalties { get; init; }

    /// <summary>Whether its penalties come on top of the inversion's, which they would otherwise replace.</summary>
    public bool AddsPenalties { get; init; }

    /// <inheritdoc cref="Inversion.Optimizer"/>
    public Optimizer? Optimizer { get; init; }

    /// <inheritdoc cref="Inversion.Illumination"/>
    public Illumination? Illumination { get; init; }

    /// <inheritdoc cref="Inversion.Preconditioner"/>
    public IPreconditioner? Preconditioner { get; init; }

    /// <inheritdoc cref="Inversion.Parameterization"/>
    public IParameterization? Parameterization { get; init; }

    /// <summary>What the stage does in place of a plain inversion, if anything.</summary>
    public StageMethod? Method { get; init; }
}
