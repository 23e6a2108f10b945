namespace Fwi;

/// <summary>A few numbers per trace, such as its travel time, for an engine that models no waveforms.</summary>
/// <param name="survey">The survey.</param>
/// <param name="valuesPerTrace">The numbers for each trace.</param>
public sealed class TraceValues(Survey survey, int valuesPerTrace = 1) : SeismicData(survey, 1, Checked(valuesPerTrace))
{
    /// <inheritdoc/>
    protected override SeismicData Like(Survey survey) => new TraceValues(survey, ValuesPerTrace);

    private static int Checked(int count) => Setting.Checked(count, count > 0, "A trace needs at least one value");
}
