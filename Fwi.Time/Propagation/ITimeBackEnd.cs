namespace Fwi.Time;

/// <summary>
/// The device on which the time engine runs. It owns the medium and the wavefields, and runs one shot at a time in each
/// of its slots. The order of the shots, the misfit and the ranks are left to its caller.
/// </summary>
internal interface ITimeBackEnd : IDisposable
{
    /// <summary>Sets the model and reserves the memory of some work. Returns the number of slots.</summary>
    int Prepare(EarthModel model, ShotWork work);

    /// <summary>Sets the change of the parameters that <see cref="IShotRun.Scatter"/> takes.</summary>
    void Perturb(double[] direction);

    /// <summary>Starts a shot at rest in a slot.</summary>
    IShotRun Start(int shot, int slot, int threads, CancellationToken cancellation);

    /// <summary>Returns sums of zeros, to which the shots' are added.</summary>
    Sums NewSums(bool illuminates);

    /// <summary>Turns sums into the gradient, and into the pseudo-Hessian unless its span is empty.</summary>
    void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian);
}

/// <summary>One shot: a forward pass, with or without the Born wavefield, then any adjoint passes.</summary>
internal interface IShotRun : IDisposable
{
    /// <summary>
    /// Whether only the traces and their gradient are needed, so that rows which cannot affect them are skipped.
    /// </summary>
    bool ServesOnlyData { set; }

    /// <summary>The part of the window that the waves have reached at each step, or null to step every line.</summary>
    Wavefront? Wavefront { get; set; }

    /// <summary>Models the traces, unless their span is empty, and keeps what an adjoint pass needs.</summary>
    void Forward(Span<double> traces);

    /// <summary>Does the same, and also models the traces that the change of the model scatters.</summary>
    void Scatter(Span<double> traces, Span<double> scattered);

    /// <summary>Backpropagates traces, and returns their correlation with the forward wavefield.</summary>
    IShotSums Backward(ReadOnlySpan<double> traces, bool illuminates, int image = 0);

    /// <summary>Replaces the receivers, for the adjoint passes that follow.</summary>
    void SendBackFrom(IReadOnlyList<Channel> receivers);

    /// <summary>Runs some steps, and keeps nothing.</summary>
    void Step(int firstStep, int endStep);

    /// <summary>Returns one component of the waves now, in SI units, if the shot's window covers the grid.</summary>
    Field Picture(PointKind kind);
}

/// <summary>One shot's correlations and illumination.</summary>
internal interface IShotSums
{
    /// <summary>Divides the correlations by this shot's own illumination, plus a thousandth of its greatest.</summary>
    void DivideByEnergy(bool freeSurface);

    void AddTo(Sums total);
}
