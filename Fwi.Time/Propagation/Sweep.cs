namespace Fwi.Time;

/// <summary>
/// Orders half steps so that many pass over each line while it is in the cache. A block of them crosses the window's
/// slabs as one slanted front, each a stencil's reach behind the one before. In 3D a slab is too large for that, so the
/// front crosses one strip of its lines at a time, and is slanted along x too. Threads take successive strips and
/// blocks, and follow one another across.
/// </summary>
/// <remarks>
/// Every line sees the same operations in the same order whatever the schedule. A receiver sums its lines strip by
/// strip, so the strips depend on the half step alone, and each stays more than a receiver's width behind the last. So
/// results do not depend on the threads.
/// </remarks>
internal sealed class Sweep
{
    // The counters of progress lie a cache line apart.
    private const int Spacing = 16;

    // The nodes in one slab of a strip. A front then spans about 10 MB.
    private const int StripNodes = 6400;

    private readonly int _slabs,
        _lines,
        _reach,
        _threads;

    // The half steps of a block, the slabs that each takes at a turn, the lines across a strip, and the strips.
    private readonly int _depth,
        _tile,
        _width,
        _strips;

    public Sweep(ShotWindow window, int reach, int threads)
    {
        (_slabs, _lines, _reach, _threads) = (window.Slabs, window.LinesPerSlab, reach, threads);
        if (_lines == 1)
        {
            // Each thread's front must leave room for the others'.
            (_depth, _tile, _width, _strips) = (
                threads == 1 ? 48 : Math.Clamp(_slabs / (2 * threads * reach), 2, 48),
                16,
                1,
                1
            );
            return;
        }

        (_depth, _tile) = (8, 4);
        int slanted = _lines + ((_depth - 1) * reach);
        _strips = Math.Max(1, slanted / Math.Max(16, StripNodes / window.Rows));
        _width = (slanted + _strips - 1) / _strips;
    }

    /// <summary>Calls advance(half step, first line, end line) until every line has had these half steps.</summary>
    public void Run(int firstHalf, int endHalf, Action<int, int, int> advance, CancellationToken cancellation)
    {
        int firstBlock = firstHalf / _depth,
            tasks = (((endHalf - 1) / _depth) - firstBlock + 1) * _strips,
            lag = (_depth - 1) * _reach;

        // How many strips ahead the previous block must be before a strip of this one may start.
        int overhang = ((_depth * _reach) + _width - 1) / _width;
        int[] fronts = new int[_threads == 1 ? 0 : Spacing * tasks];
        Workers.For(tasks, _threads, task =>
        {
            try
            {
                int strip = task % _strips,
                    start = (firstBlock + (task / _strips)) * _depth;
                int earlier = task - strip - _strips + Math.Min(_strips - 1, strip + overhang);
                for (int front = 0; front < _slabs + lag; front += _tile)
                {
                    if (_threads > 1 && strip > 0)
                        Await(ref fronts[Spacing * (task - 1)], front + _tile + HicksWeights.Count);
                    if (_threads > 1 && earlier >= 0)
                        Await(ref fronts[Spacing * earlier], front + _tile + _reach + lag);
                    cancellation.ThrowIfCancellationRequested();
                    for (int half = Math.Max(start, firstHalf); half < Math.Min(start + _depth, endHalf); half++)
                        Advance(advance, half, (half - start) * _reach, strip, front);
                    if (_threads > 1)
                        Interlocked.Exchange(ref fronts[Spacing * task], front + _tile);
                }
            }
            finally
            {
                // A task that fails must not leave the next one waiting. The fence also publishes the stores that
                // passed the cache.
                if (_threads > 1)
                    Interlocked.Exchange(ref fronts[Spacing * task], int.MaxValue);
            }
        });
    }

    private static void Await(ref int front, int needed)
    {
        for (var wait = default(SpinWait); Volatile.Read(ref front) < needed; )
            wait.SpinOnce(sleep1Threshold: -1);
    }

    private void Advance(Action<int, int, int> advance, int half, int behind, int strip, int front)
    {
        int from = Math.Max(0, front - behind),
            to = Math.Min(_slabs, front + _tile - behind);
        if (_lines == 1)
        {
            if (from < to)
                advance(half, from, to);
            return;
        }

        int left = Math.Max(0, (strip * _width) - behind),
            right = Math.Min(_lines, ((strip + 1) * _width) - behind);
        for (int slab = from; slab < to && left < right; slab++)
            advance(half, (slab * _lines) + left, (slab * _lines) + right);
    }
}
