using System.Numerics;

namespace Fwi.Time;

/// <summary>What a half step does beside advancing its wavefield.</summary>
internal enum Pass
{
    Forward,

    /// <summary>Leaves the derivatives that it takes in a snapshot.</summary>
    Store,

    /// <summary>The same, for a snapshot that will not be read soon.</summary>
    Stream,

    Adjoint,

    /// <summary>Adds the products of its derivatives and a snapshot's to the sums.</summary>
    Correlate,

    /// <summary>Correlates for the stiffnesses' common factor alone, and leaves the wavefield as it is.</summary>
    CorrelateOnly,
}

/// <summary>
/// The two halves of a leapfrog step over some vertical lines of a window, which are neighbours along x: the only code
/// that knows how many axes there are. They take the rows down to a depth, which is a whole number of vectors.
/// </summary>
/// <remarks>
/// With D the staggered difference and S the absorbing layer's filter in time, the scheme is v += B g with g = S D p,
/// and p += C e with e = S D v. Its transpose, in the variables S C p' and -S B v', is the same but for p += S (C D v).
/// Fed with the running sum of the residual, its bare derivatives are p' and -v' themselves, so it needs no inverse of
/// C, which is singular wherever epsilon equals delta.
/// </remarks>
internal unsafe interface IKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    void Velocity(Pass pass, Wavefield<T> field, T* snapshot, T* sums, int first, int end, int depth);

    void Stress(Pass pass, Wavefield<T> field, T* snapshot, T* sums, int first, int end, int depth);
}
