using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using static Fwi.Text;

namespace Fwi;

/// <summary>The recordings of a survey, in either domain, as one vector of real numbers.</summary>
/// <remarks>The vector is a sequence of panels (one for each frequency), each of which holds every trace.</remarks>
public abstract class SeismicData
{
    private protected SeismicData(Survey survey, int panels, int valuesPerTrace)
    {
        ArgumentNullException.ThrowIfNull(survey);
        (Survey, Panels, ValuesPerTrace) = (survey, panels, valuesPerTrace);
        Storage = new double[LengthOf(survey, panels, valuesPerTrace)];
    }

    /// <summary>The survey that was recorded.</summary>
    public Survey Survey { get; }

    /// <summary>All the values. A complex number takes two: its real part, then its imaginary part.</summary>
    public Span<double> Values => Storage;

    internal double[] Storage { get; }

    internal int Panels { get; }

    internal int ValuesPerTrace { get; }

    /// <summary>Adds seeded white Gaussian noise whose RMS is <paramref name="level"/> times that of the data; for spectra, at each frequency.</summary>
    public void AddNoise(double level, int seed)
    {
        if (!double.IsFinite(level) || level < 0)
            throw new ArgumentException(Invariant($"The noise level must be zero or more, not {level}."));
        var random = new Random(seed);
        double[] noise = new double[Storage.Length / Panels];
        for (int panel = 0; panel < Panels; panel++)
        {
            Span<double> values = Values.Slice(Offset(panel, 0), noise.Length);
            Normal.Samples(random, noise, 0, 1);
            TensorPrimitives.MultiplyAdd(noise, level * TensorPrimitives.Norm<double>(values) / TensorPrimitives.Norm<double>(noise), values, values);
        }
    }

    /// <summary>A copy of the data of some shots, by their indices.</summary>
    public abstract SeismicData SelectShots(IEnumerable<int> shots);

    internal static int LengthOf(Survey survey, int panels, int valuesPerTrace)
    {
        double length = (double)panels * survey.TraceCount * valuesPerTrace;
        return length <= Array.MaxLength
            ? (int)length
            : throw new ArgumentException(Invariant($"The data would hold {length:N0} numbers, and the limit is {Array.MaxLength:N0}."));
    }

    /// <summary>Where a shot starts in the vector.</summary>
    internal int Offset(int panel, int shot) => ((panel * Survey.TraceCount) + Survey.FirstTrace(shot)) * ValuesPerTrace;

    internal abstract Gather GatherOf(int panel, int shot);

    /// <summary>Names the place of a value in a message.</summary>
    internal abstract string Describe(int index);

    internal void RequireFinite()
    {
        if (Array.FindIndex(Storage, value => !double.IsFinite(value)) is int index and >= 0)
            throw new ArgumentException(Invariant($"The data hold {Storage[index]} at {Describe(index)}. Set a bad trace to zero to leave it out."));
    }

    private protected TData CopyShots<TData>(IEnumerable<int> shots, Func<Survey, TData> create)
        where TData : SeismicData
    {
        int[] chosen = [.. shots];
        TData subset = create(Survey.SelectShots(chosen));
        for (int panel = 0; panel < Panels; panel++)
        {
            for (int i = 0; i < chosen.Length; i++)
                Values[Offset(panel, chosen[i])..Offset(panel, chosen[i] + 1)].CopyTo(subset.Values[subset.Offset(panel, i)..]);
        }

        return subset;
    }
}
