using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The two engines on Marmousi-II with its density and its anisotropy.</summary>
[Trait("Category", "Release")]
public class BothEnginesTests(ITestOutputHelper output)
{
    private static readonly Grid Fine = new(351, 1301, 10);

    // Without Q the waves outlast any record, so both engines damp them a little.
    [PublicDataFact]
    public void TheyAgreeOutToEightKilometres() => Compare(Marmousi(), damping: 0.3, limit: 0.02);

    [PublicDataFact]
    public void TheyAgreeWithAQOfFifty() =>
        Compare(Marmousi().With(Parameter.Q, Field.Constant(Fine, 50)), damping: 0, limit: 0.03);

    private static EarthModel Marmousi()
    {
        Field Read(string name) =>
            FieldFile.Read(Folders.DataFile("vti/marmousi2_vti.npz"), Fine, new FieldFileOptions { Array = name });
        return new EarthModel(Read("vp"), Read("rho"), null, Read("epsilon"), Read("delta"));
    }

    private void Compare(EarthModel model, double damping, double limit)
    {
        var survey = Survey.FixedSpread([new(2503, 27)], Position.Line(2703, 50, 157, 34));
        var wavelet = new RickerWavelet(5, 0.3);
        double[] frequencies = [3, 5, 7];
        TimeData traces = new TimeEngine(Fine, survey, new TimeAxis(2000, 0.008), wavelet)
        {
            Aperture = double.PositiveInfinity,
        }.Simulate(model);
        FrequencyData inTime = new SpectralTransform { Damping = damping, EndTaper = 2 }.Apply(
                survey,
                traces.Records,
                frequencies
            ),
            inFrequency = new FrequencyEngine(Fine, survey, frequencies)
            {
                Wavelet = wavelet,
                Damping = damping,
                ReferenceFrequency = 5,
            }.Simulate(model);

        foreach (var (f, frequency) in frequencies.Index())
        {
            // The near traces are far stronger, so the far half's own error is printed too.
            double Error(int first) => RelativeError(inFrequency.Spectra(f)[first..], inTime.Spectra(f)[first..]);
            double far = Error(survey.TraceCount / 2);
            output.WriteLine(
                Invariant($"{frequency} Hz: error {100 * Error(0):0.00} %, beyond 4 km {100 * far:0.00} %")
            );
            Below(limit, Error(0));
        }
    }
}
