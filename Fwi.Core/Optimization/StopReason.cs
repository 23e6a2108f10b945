namespace Fwi;

/// <summary>Why an optimisation or a stage ended.</summary>
public enum StopReason
{
    /// <summary>It has not.</summary>
    None,

    /// <summary>It used all its iterations.</summary>
    IterationLimit,

    /// <summary>The gradient is zero for every unknown that the bounds leave free.</summary>
    Stationary,

    /// <summary>The line search found no lower value, even downhill along the preconditioned gradient.</summary>
    NoDescent,

    /// <summary>The misfit fell to the share of its first value that was asked for.</summary>
    ToleranceReached,

    /// <summary>The data are fitted to rounding error.</summary>
    DataFitted,

    /// <summary>The user cancelled it.</summary>
    Cancelled,

    /// <summary>Its updates lower the misfit by less than was asked for, or no longer at all.</summary>
    Converged,

    /// <summary>What is left of the misfit is no more than the noise in the data.</summary>
    NoiseReached,

    /// <summary>The workflow's review rejected the stage's model, so the previous model was kept.</summary>
    Undone,
}

/// <summary>Stop reasons in words.</summary>
public static class StopReasons
{
    /// <summary>The reason, as the end of a sentence that starts "It ended because".</summary>
    public static string Describe(this StopReason reason) =>
        reason switch
        {
            StopReason.IterationLimit => "it used all its iterations",
            StopReason.Stationary => "the gradient is zero wherever the bounds allow a change",
            StopReason.NoDescent => "the line search found no lower misfit",
            StopReason.ToleranceReached => "the misfit reached the tolerance",
            StopReason.DataFitted => "the model fits the data to rounding error",
            StopReason.Cancelled => "it was cancelled",
            StopReason.Converged => "its updates no longer lower the misfit",
            StopReason.NoiseReached => "the misfit reached the noise",
            StopReason.Undone => "its update could not be defended, and was undone",
            _ => "it has not ended",
        };
}
