namespace Fwi;

/// <summary>Thrown for a model that is too fast for the time step, say. A line search then steps back.</summary>
public sealed class UnstableModelException(string message) : ArgumentException(message);
