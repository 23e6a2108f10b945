namespace Fwi;

/// <summary>A model is too fast for the time step that was fixed before it was seen.</summary>
internal sealed class UnstableModelException(string message) : ArgumentException(message);
