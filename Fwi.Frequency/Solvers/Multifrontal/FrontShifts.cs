using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>Shifts the small pivots of one front, if its factorisation has <see cref="PivotShifts"/>.</summary>
/// <remarks>
/// The shift is imaginary, with the sign of attenuation. So it also damps the resonances of every larger box.
/// </remarks>
/// <param name="shifts">Where the shifts are recorded, or null if no pivot is to be shifted.</param>
/// <param name="front">The front.</param>
/// <param name="corner">The first unknown of its box.</param>
/// <param name="entries">The matrix, from the first entry of that unknown.</param>
internal readonly unsafe struct FrontShifts(PivotShifts? shifts, Front front, int corner, Complex* entries)
{
    private readonly double _limit = shifts?.Limit(front.Pivots.Length + front.BoundaryCount) ?? 0;

    /// <summary>Returns what to add to the imaginary part of a pivot, which is zero unless it is small.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(int pivot, double real, double imaginary)
    {
        if (shifts is null)
            return 0;
        Complex entry = entries[front.Diagonals[pivot]];
        double diagonal = Math.Abs(entry.Real) + Math.Abs(entry.Imaginary),
            size = Math.Abs(real) + (PivotShifts.LossWeight * Math.Abs(imaginary));
        if (!(size < _limit * diagonal))
            return 0;
        shifts.Add(new(corner + front.Pivots[pivot], new(0, -diagonal), size / (_limit * diagonal)));
        return -diagonal;
    }
}
