using System.Collections.Immutable;

namespace Fwi;

/// <summary>An inversion's listed stages with every setting resolved, and the warnings about them.</summary>
/// <param name="Stages">The stages; none if a workflow chooses them.</param>
/// <param name="Warnings">The warnings.</param>
public sealed record InversionPlan(ImmutableArray<StagePlan> Stages, IReadOnlyList<string> Warnings);
