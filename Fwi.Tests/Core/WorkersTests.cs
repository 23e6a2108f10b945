namespace Fwi.Tests;

/// <summary>Parallel loops, and loops inside them.</summary>
public class WorkersTests
{
    [SeededProperty(30)]
    public void NestedLoopsRunEveryPartOnceOnNoMoreThreadsThanTheyAskFor(Seed seed)
    {
        Random random = seed.Random();
        var (threads, outer, inner) = (random.Next(1, 6), random.Next(0, 9), random.Next(1, 40));
        int[] visits = new int[outer * inner * 2],
            busy = new int[outer * inner * 2];
        int running = 0;
        Workers.For(outer, threads, i => Workers.For(inner, threads, j => Workers.For(2, threads, k =>
                {
                    int part = (((i * inner) + j) * 2) + k;
                    busy[part] = Interlocked.Increment(ref running);
                    Thread.SpinWait(50 * (part % 7));
                    Interlocked.Increment(ref visits[part]);
                    Interlocked.Decrement(ref running);
                })));
        Assert.All(visits, count => Assert.Equal(1, count));
        Assert.All(busy, count => Assert.InRange(count, 1, threads));
    }

    // The two inner parts can pass the barrier only if they run at once.
    [Fact]
    public void AThreadThatHasFinishedItsPartJoinsALoopInsideAnother()
    {
        for (int longer = 0; longer < 2; longer++)
        {
            using var meeting = new Barrier(2);
            Workers.For(2, 2, part =>
                Workers.For(part == longer ? 2 : 0, 2, _ => Assert.True(meeting.SignalAndWait(TimeSpan.FromMinutes(2))))
            );
        }
    }

    [Fact]
    public void AFailureReachesTheCallerAsItWasThrownAfterEveryPartHasStopped()
    {
        int running = 0;
        var thrown = new FormatException();
        Exception caught = Assert.Throws<FormatException>(() => Workers.For(8, 4, i => Workers.For(8, 4, j =>
                {
                    Interlocked.Increment(ref running);
                    Thread.Sleep(1);
                    Interlocked.Decrement(ref running);
                    if ((i, j) == (2, 3))
                        throw thrown;
                })));
        Assert.Equal((thrown, 0), (caught, running));
    }
}
