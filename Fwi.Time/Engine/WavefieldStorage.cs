namespace Fwi.Time;

/// <summary>How the forward wavefield is kept for the adjoint.</summary>
public enum WavefieldStorage
{
    /// <summary>
    /// Subsampled in single precision and full in double. If that does not fit the memory budget, checkpoints stand in
    /// for most of it, which gives the same bits.
    /// </summary>
    Automatic,

    /// <summary>Every step. The gradient is exact.</summary>
    Full,

    /// <summary>Only the steps that the wavelet's band needs: the fastest, with gradients good to about 1e-4.</summary>
    Subsampled,

    /// <summary>Checkpoints, from which every step is recomputed. The results equal <see cref="Full"/>'s.</summary>
    Checkpointed,

    /// <summary>
    /// The strongest <see cref="TimeEngine.Arrivals"/> at each node (Kalita et al.). Its memory does not grow with the
    /// record, and it computes nothing twice. The misfit is exact, but the gradient is only near the true one, and
    /// there are no Hessian products.
    /// </summary>
    Excitation,
}
