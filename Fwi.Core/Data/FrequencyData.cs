using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.InteropServices;
using static Fwi.Text;

namespace Fwi;

/// <summary>The spectra of a survey's traces at some frequencies, for a time dependence of exp(-i omega t).</summary>
public sealed class FrequencyData : SeismicData
{
    /// <summary>Creates data of zeros.</summary>
    public FrequencyData(Survey survey, IEnumerable<double> frequencies)
        : this(Checked(frequencies), survey) { }

    private FrequencyData(ImmutableArray<double> frequencies, Survey survey)
        : base(survey, frequencies.Length, 2) => Frequencies = frequencies;

    /// <summary>The frequencies, in Hz.</summary>
    public ImmutableArray<double> Frequencies { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<double> PanelFrequencies => Frequencies;

    /// <summary>One value, by the indices of its frequency and its trace.</summary>
    public ref Complex this[int frequency, int trace] => ref Spectra(frequency)[trace];

    /// <summary>Every trace at the frequency with this index.</summary>
    public Span<Complex> Spectra(int frequency) =>
        MemoryMarshal.Cast<double, Complex>(Values).Slice(frequency * Survey.TraceCount, Survey.TraceCount);

    /// <summary>A copy of the data at some of their frequencies.</summary>
    public FrequencyData SelectFrequencies(IEnumerable<double> frequencies)
    {
        var subset = new FrequencyData(Survey, frequencies);
        for (int f = 0; f < subset.Frequencies.Length; f++)
            Spectra(IndexOf(Frequencies, subset.Frequencies[f])).CopyTo(subset.Spectra(f));
        return subset;
    }

    /// <inheritdoc/>
    public override FrequencyData SelectShots(IEnumerable<int> shots) =>
        CopyShots(shots, survey => new FrequencyData(Frequencies, survey));

    internal override FrequencyData Copy()
    {
        var copy = new FrequencyData(Frequencies, Survey);
        Values.CopyTo(copy.Values);
        return copy;
    }

    /// <inheritdoc/>
    public override FrequencyData ShareOf(Cluster cluster) => (FrequencyData)base.ShareOf(cluster);

    /// <summary>Returns the frequencies, after checking that there are some, all positive and distinct.</summary>
    public static ImmutableArray<double> Checked(IEnumerable<double> frequencies)
    {
        ImmutableArray<double> list = [.. frequencies];
        if (list.IsEmpty)
            throw new ArgumentException("At least one frequency is needed.");
        double previous = 0;
        foreach (double frequency in list.Order())
        {
            Sign.Positive(frequency, "A frequency must be a positive number of Hz");
            if (Same(previous, frequency))
                throw new ArgumentException(Invariant($"The frequency {frequency} Hz is listed twice."));
            previous = frequency;
        }

        return list;
    }

    /// <summary>The index of a frequency, which is refused if it is not there.</summary>
    public static int IndexOf(ImmutableArray<double> frequencies, double frequency) =>
        Find(frequencies, frequency) is int index and >= 0
            ? index
            : throw new ArgumentException(
                Invariant($"{frequency} Hz is not among the frequencies, which are {List(frequencies)} Hz.")
            );

    /// <summary>The index of a frequency, or -1 if it is not there.</summary>
    public static int Find(ImmutableArray<double> frequencies, double frequency) =>
        Array.FindIndex([.. frequencies], known => Same(known, frequency));

    /// <inheritdoc/>
    public override Gather GatherOf(int panel, int shot) =>
        new(Survey.Shots[shot].Receivers.Length, 1) { Shot = shot, Frequency = Frequencies[panel] };

    /// <inheritdoc/>
    protected override string Describe(int index) =>
        Invariant($"{Survey.Describe(index / 2 % Survey.TraceCount)}, {Frequencies[index / 2 / Survey.TraceCount]} Hz");

    /// <inheritdoc/>
    protected override SeismicData Like(Survey survey) => new FrequencyData(Frequencies, survey);

    // Frequencies that were computed, or stored in single precision, still match the typed ones.
    private static bool Same(double a, double b) => Math.Abs(a - b) <= 2e-7 * b;
}
