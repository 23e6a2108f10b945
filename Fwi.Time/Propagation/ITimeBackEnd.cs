namespace Fwi.Time;

/// <summary>
/// The device on which the time engine runs. It owns the medium and the wavefields, and runs some consecutive shots
/// together in each of its slots. The order of the shots, the misfit and the ranks are left to its caller.
/// </summary>
internal interface ITimeBackEnd : IDisposable
{
    /// <summary>
    /// Sets the model and reserves the memory of some work. Returns the slots, and the shots in each.
    /// </summary>
    (int Slots, int Shots) Prepare(EarthModel model, ShotWork work);

    /// <summary>Sets the change of the parameters that <see cref="IShotRun.Scatter"/> takes.</summary>
    void Perturb(double[] direction);

    /// <summary>Starts some shots at rest in a slot.</summary>
    IShotRun Start(ShotRange shots, int slot, int threads, CancellationToken cancellation);

    /// <summary>Turns sums into the gradient, and into the pseudo-Hessian unless its span is empty.</summary>
    void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian);

    /// <summary>Times a few steps, and returns about how long this rank would take to model its shots.</summary>
    TimeSpan EstimateModelling(CancellationToken cancellation);
}

/// <summary>
/// Some shots: a forward pass, with or without the Born wavefield, then any adjoint passes. Their traces follow one
/// another.
/// </summary>
internal interface IShotRun : IDisposable
{
    /// <summary>
    /// Whether only the traces and their gradient are needed, so that rows which cannot affect them are skipped.
    /// </summary>
    bool ServesOnlyData { set; }

    /// <summary>Models the traces, unless their span is empty, and keeps what an adjoint pass needs.</summary>
    void Forward(Memory<double> traces);

    /// <summary>Does the same, and also models the traces that the change of the model scatters.</summary>
    void Scatter(Memory<double> traces, Memory<double> scattered);

    /// <summary>Backpropagates traces, and returns their correlation with the forward wavefield.</summary>
    IShotSums Backward(ReadOnlyMemory<double> traces, bool illuminates, int image = 0);

    /// <summary>Makes one shot's receivers vertical dipoles, for the adjoint passes that follow.</summary>
    void SendBackFromDipoles(int shot);
}

/// <summary>Some shots' correlations and illumination.</summary>
internal interface IShotSums
{
    /// <summary>Divides each shot's correlations by its own illumination, plus a thousandth of its greatest.</summary>
    void DivideByEnergy(bool freeSurface);

    void AddTo(Sums total);
}
