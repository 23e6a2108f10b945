using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>
/// The two engines' elastic waves, which share no code, in a lossy model with a lens and a dipping bed.
/// </summary>
public class ElasticAgreementTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void TheEnginesAgreeToThreePercent(bool hasSea)
    {
        var grid = new Grid(121, 281, 5);
        double floor = hasSea ? 102.5 : -1;
        double Vs(Position at)
        {
            double bed = 250 * (1 + Math.Tanh((at.Z - 300 - (0.12 * (at.X - 700))) / 15)),
                lens = -250 * Math.Exp(-Math.Pow(double.Hypot((at.X - 800) / 3, at.Z - 170) / 40, 2));
            return 900 + (0.6 * at.Z) + (60 * Math.Sin(at.X / 130)) + bed + lens;
        }

        Field Of(double inWater, Func<Position, double> inRock) =>
            Field.FromFunction(grid, at => at.Z < floor ? inWater : inRock(at));
        EarthModel model = new EarthModel(
            Of(1500, at => (1.8 + (0.0003 * at.X)) * Vs(at)),
            Of(1000, at => 1500 + (0.4 * Vs(at))),
            Of(1000, _ => 60)
        )
            .With(Parameter.Vs, Of(0, Vs))
            .With(Parameter.Qs, Of(1000, _ => 35));
        PointKind[] kinds = [.. Physics.Elastic.Components.Skip(hasSea ? 0 : 1)];
        Channel source = hasSea ? new(new(200, 20), PointKind.Monopole) : new(new(200, 0), PointKind.AlongZ);
        Position[] line = Position.Line(350, 50, 19, Math.Max(0, floor));
        var survey = new Survey([
            Shot.Of(source, [.. from kind in kinds from at in line select new Channel(at, kind)]),
        ]);

        // The damping hides the end of the records.
        const double Damping = 3;
        double[] frequencies = [5, 8, 12];
        var settings = new EngineSettings { Physics = Physics.Elastic, FreeSurface = true };
        var wavelet = new RickerWavelet(8, 0.16);
        TimeData traces = new TimeEngine(grid, survey, new TimeAxis(440, 0.005), wavelet)
        {
            Settings = settings,
            ReferenceFrequency = 8,
        }.Simulate(model);
        FrequencyData stepped = new SpectralTransform { Damping = Damping }.Apply(survey, traces.Records, frequencies),
            solved = new FrequencyEngine(grid, survey, frequencies)
            {
                Settings = settings,
                Wavelet = wavelet,
                Damping = Damping,
                ReferenceFrequency = 8,
            }.Simulate(model);
        for (int f = 0; f < frequencies.Length; f++)
        {
            foreach (var (k, kind) in kinds.Index())
            {
                // The gain undoes most of the damping, so that the far traces count too.
                Complex[] Gained(FrequencyData data) =>
                    [.. line.Select((at, r) => data[f, (k * line.Length) + r] * Math.Exp(Damping * at.X / 1200))];
                double error = RelativeError(Gained(stepped), Gained(solved));
                output.WriteLine($"{kind} at {frequencies[f]} Hz: {100 * error:0.00} %");
                Below(0.03, error);
            }
        }
    }
}
