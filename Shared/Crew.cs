using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Fwi;

/// <summary>
/// The threads that run one parallel loop and all the loops inside it. A thread that runs out of work joins any loop
/// that has some left, so uneven parts, such as the subtrees of a solver, even out.
/// </summary>
/// <remarks>
/// The thread pool's own loops take a fraction of a millisecond to start on many cores, and leave a thread idle while
/// it waits for its loop to end. Here that thread helps with the loops inside its own.
/// </remarks>
internal sealed class Crew
{
    // How long an idle thread looks for work before it sleeps, or goes back to the pool.
    private static readonly TimeSpan Patience = TimeSpan.FromMicroseconds(
        Math.Min(1000, 60 * Environment.ProcessorCount)
    );

    [ThreadStatic]
    private static Loop? _current;

    private readonly object _gate = new();
    private readonly List<Loop> _open = [];
    private int _size,
        _members = 1,
        _idle;

    // It changes whenever a loop starts or ends.
    private volatile int _news;
    private volatile bool _isDone;

    /// <summary>Runs a body for 0 to count - 1, which start in that order, on at most so many threads.</summary>
    public static void For(int count, int threads, Action<int> body) =>
        (_current?.Crew ?? new()).Run(count, threads, body);

    private void Run(int count, int threads, Action<int> body)
    {
        var loop = new Loop(this, _current, count, threads, body);
        int recruits;
        lock (_gate)
        {
            _size = Math.Max(_size, threads);
            _open.Add(loop);
            recruits = Math.Max(0, Math.Min(Math.Min(count, threads) - 1 - _idle, _size - _members));
            _members += recruits;
            Announce();
        }

        for (; recruits > 0; recruits--)
            ThreadPool.QueueUserWorkItem(static crew => crew.Serve(), this, preferLocal: false);
        Work(loop);
        for (int seen = _news; Volatile.Read(ref loop.Threads) > 0; seen = _news)
        {
            if (Join(within: loop) is { } inner)
                Work(inner);
            else if (Volatile.Read(ref loop.Threads) > 0 && !HearsNews(seen))
                Sleep(seen);
        }

        if (loop.Parent is null)
            _isDone = true;
        loop.Failure?.Throw();
    }

    private void Serve()
    {
        for (int seen = _news; ; seen = _news)
        {
            if (Join(within: null) is { } loop)
            {
                Work(loop);
                continue;
            }

            Interlocked.Increment(ref _idle);
            bool isAlert = HearsNews(seen);
            Interlocked.Decrement(ref _idle);
            if (isAlert && !_isDone)
                continue;
            lock (_gate)
            {
                if (_news != seen && !_isDone)
                    continue;
                _members--;
                return;
            }
        }
    }

    // The oldest loop has the largest parts. A thread that waits for a loop may hold locks, so it keeps within that.
    private Loop? Join(Loop? within)
    {
        lock (_gate)
        {
            foreach (Loop loop in _open)
            {
                if (loop.HasRoom && (within is null || loop.IsWithin(within)))
                {
                    loop.Threads++;
                    return loop;
                }
            }

            return null;
        }
    }

    private void Work(Loop loop)
    {
        (Loop? outer, _current) = (_current, loop);
        loop.Drain();
        _current = outer;
        lock (_gate)
        {
            _open.Remove(loop);
            if (--loop.Threads == 0)
                Announce();
        }
    }

    private void Announce()
    {
        _news++;
        Monitor.PulseAll(_gate);
    }

    private bool HearsNews(int seen)
    {
        long start = Stopwatch.GetTimestamp();
        for (var wait = default(SpinWait); _news == seen && !_isDone; wait.SpinOnce(sleep1Threshold: -1))
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
                return false;
        }

        return true;
    }

    private void Sleep(int seen)
    {
        lock (_gate)
        {
            if (_news == seen)
                Monitor.Wait(_gate);
        }
    }

    private sealed class Loop(Crew crew, Loop? parent, int count, int mostThreads, Action<int> body)
    {
        /// <summary>The threads that are in it now.</summary>
        public int Threads = 1;

        private int _started;
        private ExceptionDispatchInfo? _failure;

        public Crew Crew => crew;

        public Loop? Parent => parent;

        public ExceptionDispatchInfo? Failure => _failure;

        public bool HasRoom => Volatile.Read(ref _started) < count && Threads < mostThreads && _failure is null;

        public bool IsWithin(Loop other) => parent == other || parent?.IsWithin(other) == true;

        /// <summary>
        /// Runs parts until none is left or one has failed. The first failure is kept for the caller.
        /// </summary>
        // Every loop passes through here, so the compiler must not tune it to the first few bodies that it sees.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Drain()
        {
            try
            {
                for (
                    int i;
                    Volatile.Read(ref _failure) is null && (i = Interlocked.Increment(ref _started) - 1) < count;

                )
                    body(i);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }
    }
}
