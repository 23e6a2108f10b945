using System.Numerics;

namespace Fwi.Time;

/// <summary>One half of a leapfrog step, on the lines from First up to End and the rows down to Depth.</summary>
internal readonly record struct HalfStep(bool IsStress, int First, int End, int Depth);

/// <summary>Some points, and the value that each injects in one step.</summary>
internal readonly ref struct Injection<T>(PointTaps<T> taps, ReadOnlySpan<T> signal)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public PointTaps<T>? Taps { get; } = taps;

    public ReadOnlySpan<T> Signal { get; } = signal;
}

/// <summary>The time engine's physics: one step of a shot's wavefield, its linearisation, or its adjoint.</summary>
internal unsafe interface IStep<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Whether it can stop short of the last row.</summary>
    bool SkipsRows { get; }

    /// <summary>Returns the nodes through which a point injects or records.</summary>
    IEnumerable<Footprint> FootprintsOf(Channel point);

    /// <summary>Advances a field with a source's signal. Some passes leave its derivatives in the snapshot.</summary>
    void Advance(in HalfStep step, Pass pass, Wavefield<T> field, in Injection<T> source, T* snapshot);

    /// <summary>Advances the Born field, with what a change of the medium scatters from any snapshot.</summary>
    void Scatter(in HalfStep step, Wavefield<T> field, Medium<T> change, T* snapshot);

    /// <summary>Steps the adjoint field back with the receivers' signals, correlating it with any snapshot.</summary>
    void Retreat(in HalfStep step, Wavefield<T> field, in Injection<T> receivers, T* snapshot, WindowSums<T> sums);

    /// <summary>Adds some lines' share of what each point records, after their stresses have been stepped.</summary>
    void Record(Wavefield<T> field, PointTaps<T> taps, Span<T> values, int first, int end);

    /// <summary>Adds the squares of a snapshot's strain rates on some lines.</summary>
    void Illuminate(T* snapshot, T* energy, int first, int end);

    /// <summary>Returns one component of a field at a cell of the grid, if the window covers the grid.</summary>
    double ValueAt(Wavefield<T> field, int cell, PointKind kind);
}
