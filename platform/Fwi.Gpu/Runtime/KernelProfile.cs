using System.Diagnostics;

namespace Fwi.Gpu;

/// <summary>What a launch does: the least bytes that it must move, and its useful floating-point operations.</summary>
internal readonly record struct KernelWork(string? Name, double Bytes = 0, double Operations = 0);

/// <summary>The time that each kind of kernel takes, when every launch is waited for.</summary>
internal sealed class KernelProfile
{
    public Dictionary<string, (int Launches, double Seconds, double Bytes, double Operations)> Totals { get; } = [];

    /// <summary>Starts to time a launch, until the result is disposed.</summary>
    public IDisposable Time(Card card, KernelWork work)
    {
        card.Wait();
        return new Timing(this, card, work, Stopwatch.GetTimestamp());
    }

    private sealed class Timing(KernelProfile profile, Card card, KernelWork work, long start) : IDisposable
    {
        public void Dispose()
        {
            card.Wait();
            string name = work.Name ?? "Other";
            var (launches, seconds, bytes, operations) = profile.Totals.GetValueOrDefault(name);
            seconds += Stopwatch.GetElapsedTime(start).TotalSeconds;
            profile.Totals[name] = (launches + 1, seconds, bytes + work.Bytes, operations + work.Operations);
        }
    }
}
