using System.Numerics;
using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// The steps that ready field traces for a 2D acoustic inversion. Those that are set run in the order in which they are
/// listed here; for another order, apply several. A dead trace stays dead.
/// </summary>
public sealed record Preprocessing
{
    /// <summary>Kills traces whose RMS exceeds this multiple of the median of the ten nearest live ones.</summary>
    public double? NoisyTraceFactor
    {
        get;
        init =>
            field = Setting.Checked(
                value,
                value is null or (> 1 and < double.PositiveInfinity),
                "The factor that marks a noisy trace must be over 1"
            );
    }

    /// <summary>
    /// Removes events that cross the receivers slower than this, in m/s. The F-K fan passes everything a quarter
    /// faster.
    /// </summary>
    public double? SlowestVelocity
    {
        get;
        init =>
            field = Setting.Checked(
                value,
                value is null or (>= 20 and < double.PositiveInfinity),
                "The F-K filter's velocity must be in m/s, and at least 20"
            );
    }

    /// <summary>
    /// Flattens the mean spectrum between two frequencies in Hz, with one minimum-phase filter for all the traces.
    /// </summary>
    public (double Low, double High)? Whitening
    {
        get;
        init =>
            field =
                value is not var (low, high) || (low >= 0 && low < high)
                    ? value
                    : throw new ArgumentException(
                        Invariant($"Whitening needs two rising frequencies, not {low} and {high} Hz.")
                    );
    }

    /// <summary>Makes the traces of a point source look like those of the 2D equation's line source.</summary>
    public LineSourceCorrection LineSource { get; init; }

    /// <summary>
    /// The velocity, in m/s, for which <see cref="LineSourceCorrection.Physical"/> gives the right amplitude.
    /// </summary>
    public double LineSourceVelocity
    {
        get;
        init => field = Sign.Positive(value, "The velocity of the 3D-to-2D correction must be positive");
    } = 1500;

    /// <summary>A final band-pass. To filter the modelled traces too, give the stage a band instead.</summary>
    public Butterworth? Band { get; init; }

    /// <summary>The threads to use: all the processor's by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    /// <summary>Processes the data in place, and returns the indices of the traces that it killed.</summary>
    public IReadOnlyList<int> Apply(
        TimeData data,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        data.RequireFinite();
        Band?.RequireBelowNyquist(data.Time);
        int[] shots = [.. data.Survey.HeldShots];
        int done = 0;
        Whitener? whitener = Whitening is var (low, high) ? new Whitener(data.Time, low, high) : null;
        Dictionary<int, FkFilter[]>? fans = SlowestVelocity is double slowest
            ? shots.ToDictionary(s => s, s => FkFilter.For(data.Survey.Shots[s], s, data.Time, slowest))
            : null;
        var corrector = new LineSourceCorrector(LineSource, data.Time, LineSourceVelocity);

        // The whitening filter is designed on all the edited traces, so there are two rounds.
        int[][] killed = new int[data.Survey.Shots.Length][];
        double[]?[] powers = new double[Threads][];
        double[] power = new double[whitener?.Length ?? 0];
        Round(
            (shot, slot) =>
            {
                killed[shot] = NoisyTraceFactor is double factor ? NoisyTraces.Kill(data, shot, factor) : [];
                foreach (FkFilter fan in fans?[shot] ?? [])
                    fan.Apply(data.Shot(shot));
                powers[slot] = whitener?.Power(data.Shot(shot));
            },
            slot => TensorPrimitives.Add<double>(power, powers[slot], power)
        );
        data.Survey.Holders.Sum(power);
        Complex[]? response = whitener?.Response(power);
        Round(
            (shot, _) =>
            {
                for (int trace = data.Survey.FirstTrace(shot); trace < data.Survey.FirstTrace(shot + 1); trace++)
                {
                    if (response is not null)
                        Fft.Filter(data.Trace(trace), response);
                    corrector.Apply(data.Trace(trace));
                }

                Band?.Apply(data.Shot(shot), data.Time);
            },
            _ => { }
        );
        return [.. shots.SelectMany(shot => killed[shot])];

        void Round(Action<int, int> work, Action<int> collect) =>
            Workers.InWaves(
                shots.Length,
                Threads,
                Threads,
                (i, slot, _) => work(shots[i], slot),
                (_, slot) =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    collect(slot);
                    progress?.Report(++done / (2.0 * shots.Length));
                }
            );
    }
}
