namespace Fwi;

/// <summary>
/// Preconditioned steepest descent. Each search first tries the step that would repeat the last one's first-order
/// decrease.
/// </summary>
public sealed class SteepestDescent : Optimizer
{
    /// <inheritdoc/>
    public override string Settings => "steepest descent";
}
