using System.Collections.Concurrent;
using System.Numerics;

namespace Fwi.Frequency;

/// <summary>An amount that was added to the pivot of one unknown, and so to its diagonal entry.</summary>
/// <param name="Unknown">The unknown.</param>
/// <param name="Amount">The amount.</param>
/// <param name="Smallness">The size of the pivot before the shift, over the limit that it fell below.</param>
internal readonly record struct PivotShift(int Unknown, Complex Amount, double Smallness);

/// <summary>
/// The rule for which pivots are too small for float32, and the shifts that one factorisation has made by it. Its
/// threads may add to it at once.
/// </summary>
/// <remarks>
/// Elimination holds the field at zero around each box. Without attenuation the box then has resonances, and a
/// frequency near one of them gives a small pivot, which magnifies the rounding errors. Such a pivot is shifted by the
/// size of its diagonal entry, which detunes the box. <see cref="ShiftCorrection"/> undoes the shifts in each solve.
/// </remarks>
/// <param name="unknowns">The size of the matrix.</param>
/// <param name="strictness">A factor of at most 1 on every limit.</param>
internal sealed class PivotShifts(int unknowns, double strictness = 1)
{
    /// <summary>
    /// The size of a pivot is |Re| + LossWeight |Im|. An imaginary part shows that the box is damped, and the resonance
    /// of a damped box does little harm.
    /// </summary>
    public const double LossWeight = 16;

    // Higher limits make several times as many shifts, and hardly lower the error further.
    private const double LimitPerOrder = 0.04,
        HighestLimit = 0.05;

    private readonly ConcurrentQueue<PivotShift> _shifts = [];

    public int Count => _shifts.Count;

    /// <summary>Whether undoing these shifts would cost more than another factorisation with fewer.</summary>
    public bool AreTooMany => Count > Most;

    // Undoing k shifts takes k^3 operations, and a factorisation takes a multiple of N^1.5.
    private int Most => 32 + (int)Math.Sqrt(unknowns);

    /// <summary>
    /// The fraction of its diagonal entry below which a pivot is shifted, in a front of this order. A larger front
    /// spreads an error over more unknowns, so it has a higher limit. The number of shifts grows as sqrt(N).
    /// </summary>
    public double Limit(int order) => strictness * Math.Min(HighestLimit, LimitPerOrder * order / Math.Sqrt(unknowns));

    public void Add(PivotShift shift) => _shifts.Enqueue(shift);

    /// <summary>The shifts by unknown, an order that does not depend on the threads.</summary>
    public PivotShift[] Sorted() => [.. _shifts.OrderBy(shift => shift.Unknown)];

    /// <summary>
    /// For shifts that are too many, a new rule that takes only the smallest pivots. Its limit is a little lower than
    /// theirs, so that equal pivots, as in a uniform medium, are all left out.
    /// </summary>
    public PivotShifts Fewer() =>
        new(unknowns, 0.9 * strictness * _shifts.Select(shift => shift.Smallness).Order().ElementAt(Most / 2));
}
