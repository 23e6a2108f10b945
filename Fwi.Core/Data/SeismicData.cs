using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using static Fwi.Text;

namespace Fwi;

/// <summary>A survey's recordings as one real vector: traces in time, spectra, or other values per trace.</summary>
/// <remarks>The vector is a sequence of panels (one per frequency for spectra), each with every trace.</remarks>
public abstract class SeismicData
{
    /// <summary>Creates data of zeros, with so many panels and so many numbers in a trace.</summary>
    protected SeismicData(Survey survey, int panels, int valuesPerTrace)
    {
        ArgumentNullException.ThrowIfNull(survey);
        (Survey, Panels, ValuesPerTrace) = (survey, panels, valuesPerTrace);
        Storage = new double[LengthOf(survey, panels, valuesPerTrace)];
    }

    /// <summary>The survey that was recorded.</summary>
    public Survey Survey { get; }

    /// <summary>All the values. A complex number takes two: its real part, then its imaginary part.</summary>
    public Span<double> Values => Storage;

    /// <summary>The array that holds the <see cref="Values"/>, for code that cannot keep a span.</summary>
    public double[] Storage { get; }

    /// <summary>The number of panels: one for each frequency, or else one.</summary>
    public int Panels { get; }

    /// <summary>The numbers that a trace has in one panel.</summary>
    public int ValuesPerTrace { get; }

    /// <summary>The times of each trace's values, if they are samples in time. Bands and mutes need them.</summary>
    public virtual TimeAxis? SampleTimes => null;

    /// <summary>The frequency of each panel, if the values are complex spectra; otherwise none.</summary>
    public virtual IReadOnlyList<double> PanelFrequencies => [];

    /// <summary>
    /// Adds seeded white Gaussian noise whose RMS is <paramref name="level"/> times that of the data; for spectra, at
    /// each frequency.
    /// </summary>
    public void AddNoise(double level, int seed)
    {
        Sign.NotNegative(level, "The noise level must be zero or more");
        if (Survey.IsShare)
            throw new InvalidOperationException(
                "Noise is drawn for the whole data, so add it before they are shared out."
            );
        var random = new Random(seed);
        double[] noise = new double[Storage.Length / Panels];
        for (int panel = 0; panel < Panels; panel++)
        {
            Span<double> values = Values.Slice(Offset(panel, 0), noise.Length);
            Normal.Samples(random, noise, 0, 1);
            TensorPrimitives.MultiplyAdd(
                noise,
                level * TensorPrimitives.Norm<double>(values) / TensorPrimitives.Norm<double>(noise),
                values,
                values
            );
        }
    }

    /// <summary>A copy of the data of some shots, by their indices.</summary>
    public virtual SeismicData SelectShots(IEnumerable<int> shots) => CopyShots(shots, Like);

    /// <summary>
    /// Returns the data of this rank's <see cref="Survey.ShareOf">share of the survey</see>. They are copied, unless
    /// they are that share already.
    /// </summary>
    public virtual SeismicData ShareOf(Cluster cluster) =>
        Survey.ShareOf(cluster) is var share && share == Survey ? this : On(share);

    /// <summary>A copy of all the data.</summary>
    internal virtual SeismicData Copy() => SelectShots(Enumerable.Range(0, Survey.Shots.Length));

    /// <summary>The whole data, on every rank.</summary>
    public SeismicData Collect()
    {
        if (!Survey.IsShare)
            return this;
        SeismicData whole = On(Survey.Whole);
        Survey.Holders.Sum(whole.Values);
        return whole;
    }

    /// <summary>The whole data as a checkpoint records them, however they are spread.</summary>
    internal Fact AsFact(string name)
    {
        double[] sums = HeldSums();
        Survey.Holders.Sum(sums);
        long count = (long)Panels * Survey.Whole.TraceCount * (SampleTimes?.Samples ?? ValuesPerTrace);
        return new Fact(name, $"{count} values", Math.Sqrt(sums[0]), sums[1]);
    }

    /// <summary>The squared norm and the projection of this rank's values.</summary>
    internal virtual double[] HeldSums()
    {
        double[] sums = new double[2];
        for (int panel = 0; panel < Panels; panel++)
        {
            foreach (int shot in Survey.HeldShots)
            {
                long first = (((long)panel * Survey.Whole.TraceCount) + Survey.Whole.FirstTrace(shot)) * ValuesPerTrace;
                AddToSums(sums, Values[Offset(panel, shot)..Offset(panel, shot + 1)], first);
            }
        }

        return sums;
    }

    private protected static void AddToSums(double[] sums, ReadOnlySpan<double> values, long first)
    {
        Fact part = Fact.OfValues("", values, first);
        (sums[0], sums[1]) = (sums[0] + (part.Norm * part.Norm), sums[1] + part.Projection);
    }

    /// <summary>Whether each shot has a trace that is not all zero and has weight.</summary>
    public bool[] LiveShots(IReadOnlyList<double>? weights = null)
    {
        double[] live = new double[Survey.Shots.Length];
        foreach (int shot in Survey.HeldShots)
        {
            live[shot] = Enumerable
                .Range(0, Survey.Shots[shot].Receivers.Length)
                .Any(i => weights?[Survey.Whole.FirstTrace(shot) + i] != 0 && IsLive(Survey.FirstTrace(shot) + i))
                ? 1
                : 0;
        }

        Survey.Holders.Sum(live);
        return [.. live.Select(count => count > 0)];
    }

    internal virtual bool IsLive(int trace)
    {
        for (int panel = 0; panel < Panels; panel++)
        {
            if (Values.Slice(Offset(panel, 0) + (trace * ValuesPerTrace), ValuesPerTrace).ContainsAnyExcept(0.0))
                return true;
        }

        return false;
    }

    /// <summary>The length of the vector for a layout, which is refused if no array can hold it.</summary>
    public static int LengthOf(Survey survey, int panels, int valuesPerTrace) =>
        CheckedLength((double)panels * survey.TraceCount * valuesPerTrace);

    /// <summary>Returns a length as an integer, or throws if no array can hold that many values.</summary>
    public static int CheckedLength(double length) =>
        length <= Array.MaxLength
            ? (int)length
            : throw new ArgumentException(
                Invariant(
                    $"The data would hold {length:N0} numbers, and the limit for one rank is {Array.MaxLength:N0}."
                )
            );

    /// <summary>Where a shot starts in the vector.</summary>
    public int Offset(int panel, int shot) => ((panel * Survey.TraceCount) + Survey.FirstTrace(shot)) * ValuesPerTrace;

    /// <summary>Describes one shot in one panel, for a misfit.</summary>
    public virtual Gather GatherOf(int panel, int shot) =>
        new(Survey.Shots[shot].Receivers.Length, ValuesPerTrace) { Shot = shot };

    /// <summary>Zeroes the unrecorded samples in consecutive traces, given the index of the first trace.</summary>
    public virtual void ClearUnrecorded(Span<double> traces, int first) { }

    /// <summary>Names the place of a value in a message.</summary>
    protected virtual string Describe(int index) => Survey.Describe(index / ValuesPerTrace % Survey.TraceCount);

    /// <summary>Refuses data with a value that is not finite, and says where it is.</summary>
    public void RequireFinite()
    {
        if (
            !double.IsFinite(TensorPrimitives.Sum<double>(Storage))
            && Array.FindIndex(Storage, value => !double.IsFinite(value)) is int index and >= 0
        )
            throw new ArgumentException(
                Invariant(
                    $"The data hold {Storage[index]} at {Describe(index)}. Set a bad trace to zero to leave it out."
                )
            );
    }

    /// <summary>Data of zeros in this layout for another survey, such as a share of this one.</summary>
    protected abstract SeismicData Like(Survey survey);

    private protected TData CopyShots<TData>(IEnumerable<int> shots, Func<Survey, TData> create)
        where TData : SeismicData
    {
        int[] chosen = [.. shots];
        TData subset = create(Survey.SelectShots(chosen));
        for (int panel = 0; panel < Panels; panel++)
        {
            for (int i = 0; i < chosen.Length; i++)
                Values[Offset(panel, chosen[i])..Offset(panel, chosen[i] + 1)]
                    .CopyTo(subset.Values[subset.Offset(panel, i)..]);
        }

        return subset;
    }

    private SeismicData On(Survey survey)
    {
        SeismicData copy = Like(survey);
        for (int panel = 0; panel < Panels; panel++)
        {
            foreach (int shot in Survey.HeldShots.Intersect(survey.HeldShots))
                Values[Offset(panel, shot)..Offset(panel, shot + 1)].CopyTo(copy.Values[copy.Offset(panel, shot)..]);
        }

        return copy;
    }
}
