namespace Fwi;

/// <summary>
/// An engine cannot take a model, such as one too fast for its time step. A line search retreats from such a trial.
/// </summary>
public sealed class UnstableModelException(string message) : ArgumentException(message);
