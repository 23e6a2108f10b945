namespace Fwi;

/// <summary>
/// A few real numbers for each trace, such as its travel time: the data of an engine that models no waveform.
/// </summary>
/// <param name="survey">The survey.</param>
/// <param name="valuesPerTrace">The numbers for each trace.</param>
public sealed class TraceValues(Survey survey, int valuesPerTrace = 1) : SeismicData(survey, 1, Checked(valuesPerTrace))
{
    /// <inheritdoc/>
    protected override SeismicData Like(Survey survey) => new TraceValues(survey, ValuesPerTrace);

    private static int Checked(int count) =>
        count > 0 ? count : throw new ArgumentException($"A trace needs at least one value, not {count}.");
}
