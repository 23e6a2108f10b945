using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The causal law of Q in both engines, against closed-form answers.</summary>
public class AttenuationTests(ITestOutputHelper output)
{
    private const double Velocity = 2000,
        Density = 1800,
        Reference = 6;
    private static readonly RickerWavelet Wavelet = new(8, 0.15);
    private static readonly double[] Frequencies = [3, 6, 10, 14];

    [Theory]
    [InlineData(20, 8)]
    [InlineData(2e6, 1e8)]
    public void TheMemoryVariablesHoldTheLawToHalfAPercentOverTheBand(double top, double reference)
    {
        var relaxation = new Relaxation(top, reference);
        Assert.All(relaxation.Weights, weight => Assert.True(weight > 0));
        IEnumerable<double> omegas = Enumerable
            .Range(0, 101)
            .Select(i => 2 * Math.PI * top * Math.Pow(Relaxation.BandRatio, -i / 100.0));
        Report(0.005, omegas.Max(omega => (relaxation.Loss(omega) - ConstantQ.Loss(omega, reference)).Magnitude));
    }

    [Theory]
    [InlineData(2, 15)]
    [InlineData(2, 100)]
    [InlineData(3, 20)]
    public void TracesFollowTheCausalLaw(int rank, double q)
    {
        Grid grid = rank == 2 ? new(30, 90, 20) : new(new Axis(10, 25), new Axis(30, 25), new Axis(8, 25));
        var source = new Position(53, 71, rank == 3 ? 64 : 0);
        Position[] receivers = [source with { X = grid.X.End - 11, Z = 160 }, source with { X = grid.X.End / 2 }];
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([source], receivers),
            new TimeAxis(rank == 2 ? 500 : 250, 0.004),
            Wavelet
        )
        {
            ReferenceFrequency = Reference,
        };
        TimeData traces = engine.Simulate(Uniform(grid, q));
        FrequencyData spectra = new SpectralTransform { EndTaper = 0.3 }.Apply(
            traces.Survey,
            traces.Records,
            Frequencies
        );
        foreach (var (f, frequency) in Frequencies.Index())
        {
            Complex[] exact =
            [
                .. receivers.Select(to =>
                    Wavelet.Spectrum(frequency) * Green(rank, frequency, 0, q, source.DistanceTo(to))
                ),
            ];
            Report(0.015, RelativeError(spectra.Spectra(f), exact));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void SpectraFollowTheCausalLaw(double damping)
    {
        var (grid, source) = (new Grid(30, 90, 20), new Position(53, 71));
        Position[] receivers = [.. Position.Line(700, 97, 10, 330)];
        FrequencyData spectra = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), Frequencies)
        {
            ReferenceFrequency = Reference,
            Damping = damping,
        }.Simulate(Uniform(grid, 15));
        foreach (var (f, frequency) in Frequencies.Index())
            Report(
                0.005,
                RelativeError(
                    spectra.Spectra(f),
                    [.. receivers.Select(to => Green(2, frequency, damping, 15, source.DistanceTo(to)))]
                )
            );
    }

    [Fact]
    public void TheLowestQStaysBoundedOverALongRecordAndALowerOneIsRefused()
    {
        var grid = new Grid(20, 24, 20);
        var survey = Survey.FixedSpread([new(100, 100)], [new(300, 200)]);
        var engine = new TimeEngine(grid, survey, new TimeAxis(2500, 0.008), Wavelet)
        {
            MaxVelocity = Velocity,
            FreeSurface = true,
        };
        Assert.Equal(8, engine.PeakFrequency(), 1e-9);
        double[] trace = engine.Simulate(Uniform(grid, engine.Relaxation.LeastQ)).Values.ToArray();
        Below(1e-4, trace[^500..].Max(Math.Abs) / trace.Max(Math.Abs));
        Refused<ArgumentException>(() => engine.Simulate(Uniform(grid, 3)), "Q falls to 3", "at least 5");
    }

    [Fact]
    public void AnInversionFindsALossyPatch()
    {
        var grid = new Grid(30, 30, 20);
        IEnumerable<Position> Well(double x, int count) =>
            Enumerable.Range(0, count).Select(i => new Position(x, 20 + (540.0 * i / (count - 1))));
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread(Well(20, 4), Well(560, 15)),
            new TimeAxis(90, 0.008),
            Wavelet
        );
        EarthModel start = Uniform(grid, 60),
            truth = start.With(
                Parameter.Q,
                Field.FromFunction(grid, point => point.DistanceTo(new(290, 290)) < 120 ? 20 : 60)
            );
        Field found = new Inversion(engine, engine.Simulate(truth))
        {
            Unknowns = [new(Parameter.Q)],
            Stages = [new()],
            Iterations = 12,
        }
            .Run(start)
            .Model[Parameter.Q];
        Assert.InRange(found[14, 14], 12, 32);
        Assert.InRange(found[27, 14], 45, 80);
    }

    [Fact]
    public void ACheckpointFromBeforeAttenuationGoesOnWithoutIt()
    {
        var grid = new Grid(20, 24, 20);
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([new(100, 100)], [new(300, 200)]),
            new TimeAxis(60, 0.008),
            Wavelet
        );
        EarthModel lossy = Uniform(grid, 20);
        Fact[] today = [.. engine.Facts()];
        Assert.Equal(engine.Simulate(lossy).Values, engine.Resuming(today).Simulate(lossy).Values);
        Assert.Equal(
            engine.Simulate(new(lossy.Vp, lossy.Density)).Values,
            engine.Resuming(today[..^1]).Simulate(lossy).Values
        );
    }

    private static EarthModel Uniform(Grid grid, double q) =>
        new(Field.Constant(grid, Velocity), Field.Constant(grid, Density), Field.Constant(grid, q));

    // The modulus is rho vp^2 (1 + (2 / pi) ln(omega / omega0) / Q - i / Q).
    private static Complex Green(int rank, double frequency, double damping, double q, double distance)
    {
        var omega = new Complex(2 * Math.PI * frequency, damping);
        Complex loss = (2 / Math.PI * Complex.Log(omega / (2 * Math.PI * Reference))) - Complex.ImaginaryOne,
            phase = omega * distance / (Velocity * Complex.Sqrt(1 + (loss / q)));
        return rank == 2
            ? new Complex(0, Density / 4) * SpecialFunctions.HankelH1(0, phase)
            : Density * Complex.Exp(Complex.ImaginaryOne * phase) / (4 * Math.PI * distance);
    }

    private void Report(double limit, double error)
    {
        output.WriteLine(Invariant($"error {100 * error:0.000} %"));
        Below(limit, error);
    }
}
