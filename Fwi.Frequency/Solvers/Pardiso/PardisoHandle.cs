using System.Numerics;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>PARDISO's own memory for one complex symmetric matrix. It takes one call at a time.</summary>
internal sealed unsafe class PardisoHandle : SafeHandle
{
    private const int Entries = 64;
    private const long ComplexSymmetric = 6;

    // Any fixed number makes the factors the same for every number of threads. The work is divided for this many.
    private const int ReproducibleThreads = 8;

    private readonly MklLibrary _library;
    private readonly CompressedRows _matrix;
    private readonly long[] _settings = new long[Entries];

    /// <summary>Sets PARDISO up for a matrix.</summary>
    /// <param name="library">MKL.</param>
    /// <param name="matrix">The matrix, which PARDISO reads in every phase.</param>
    /// <param name="isCareful">
    /// Whether to scale the matrix, to order it so that large entries pair up as pivots, and to refine every solution.
    /// The analysis then depends on the matrix's values.
    /// </param>
    public PardisoHandle(MklLibrary library, CompressedRows matrix, bool isCareful)
        : base(0, ownsHandle: true)
    {
        (_library, _matrix, IsCareful) = (library, matrix, isCareful);
        SetHandle((nint)NativeMemory.AllocZeroed(Entries, (nuint)sizeof(nint)));
        this[Option.AreGiven] = 1;
        this[Option.Ordering] = 2; // METIS, on one thread
        this[Option.MostRefinements] = isCareful ? 8 : 0;
        this[Option.PerturbationDigits] = 8;
        this[Option.Scaling] = this[Option.Matching] = isCareful ? 1 : 0;
        this[Option.BunchKaufman] = 1;
        this[Option.ReproducibleThreads] = ReproducibleThreads;
        this[Option.CountsFromZero] = 1;
    }

    private enum Phase : long
    {
        Release = -1,
        Analyze = 11,
        Factorize = 22,
        Solve = 33,
    }

    // Places in PARDISO's array iparm, counted from zero.
    private enum Option
    {
        AreGiven = 0,
        Ordering = 1,
        MostRefinements = 7,
        PerturbationDigits = 9,
        Scaling = 10,
        Matching = 12,
        PermanentKilobytes = 15,
        FactorKilobytes = 16,
        BunchKaufman = 20,
        ReproducibleThreads = 33,
        CountsFromZero = 34,
    }

    public bool IsCareful { get; }

    /// <summary>The memory that PARDISO says it holds.</summary>
    public long Bytes => 1024 * (this[Option.PermanentKilobytes] + this[Option.FactorKilobytes]);

    public override bool IsInvalid => handle == 0;

    private long this[Option option]
    {
        get => _settings[(int)option];
        set => _settings[(int)option] = value;
    }

    public void Analyze(int threads) => Check(Call(Phase.Analyze, threads));

    /// <summary>Factorises the matrix's present values. Returns false if PARDISO finds it singular.</summary>
    public bool Factorize(int threads)
    {
        long error = Call(Phase.Factorize, threads);
        if (error is not (-4 or -7))
            Check(error);
        return error == 0;
    }

    /// <summary>Solves for some right-hand sides, which lie one after another.</summary>
    /// <remarks>It takes one thread, because the last bits of several solutions would depend on the number.</remarks>
    public void Solve(Complex* sources, Complex* solutions, int count) =>
        Check(Call(Phase.Solve, threads: 1, count, sources, solutions));

    protected override bool ReleaseHandle()
    {
        long error = Call(Phase.Release, threads: 1);
        NativeMemory.Free((void*)handle);
        return error == 0;
    }

    private static void Check(long error)
    {
        if (error is -2 or -9)
            throw new InsufficientMemoryException("PARDISO ran out of memory.");
        if (error != 0)
            throw new InvalidOperationException($"PARDISO failed with error {error}.");
    }

    private long Call(Phase phase, int threads, long count = 1, Complex* sources = null, Complex* solutions = null)
    {
        long one = 1,
            type = ComplexSymmetric,
            size = _matrix.Starts.Length - 1,
            messages = 0,
            error = 0;
        var pardiso = (delegate* unmanaged<
            nint,
            long*,
            long*,
            long*,
            Phase*,
            long*,
            Complex*,
            long*,
            long*,
            long*,
            long*,
            long*,
            long*,
            Complex*,
            Complex*,
            long*,
            void>)
            _library.Pardiso;
        int before = _library.SetThreads(threads);
        fixed (Complex* values = _matrix.Values)
        fixed (
            long* starts = _matrix.Starts,
                columns = _matrix.Columns,
                settings = _settings
        )
        {
            pardiso(
                handle,
                &one,
                &one,
                &type,
                &phase,
                &size,
                values,
                starts,
                columns,
                null,
                &count,
                settings,
                &messages,
                sources,
                solutions,
                &error
            );
        }

        _library.SetThreads(before);
        GC.KeepAlive(this);
        return error;
    }
}
