using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

public class FixedAnalyticTests(ITestOutputHelper output) : AnalyticTests(output, StencilWeights.Fixed);

public class AdaptiveAnalyticTests(ITestOutputHelper output) : AnalyticTests(output, StencilWeights.Adaptive);

/// <summary>The engine against closed-form answers, with no fitted scale.</summary>
public abstract class AnalyticTests(ITestOutputHelper output, StencilWeights stencil)
{
    private const double Velocity = 2000,
        Density = 1800,
        Spacing = 10;

    [Theory]
    [InlineData(5, 0, 0, false, 0.035)]
    [InlineData(5, 0.37, 0, false, 0.035)]
    [InlineData(5, 0.5, 0, false, 0.035)]
    [InlineData(5, 0.37, 20, false, 0.035)]
    [InlineData(5, 0, 0, true, 0.035)]
    [InlineData(5, 0.37, 20, true, 0.035)]
    [InlineData(4, 0.37, 0, false, 0.06)]
    [InlineData(10, 0.37, 0, false, 0.02)]
    [InlineData(20, 0.37, 0, false, 0.006)]
    public void MatchesTheHankelFunction(
        double pointsPerWavelength,
        double shift,
        double q,
        bool freeSurface,
        double limit
    ) =>
        Check(
            limit,
            new Setting(pointsPerWavelength)
            {
                Shift = shift,
                Q = q,
                FreeSurface = freeSurface,
            }
        );

    [Fact]
    public void ASourceAThirdOfACellDeepMatchesItsImage() =>
        Check(
            0.035,
            new Setting(5)
            {
                FreeSurface = true,
                SourceDepth = 0.3 * Spacing,
                Shift = 0.37,
            }
        );

    [Fact]
    public void LaplaceDampingIsAComplexFrequency() => Check(0.035, new Setting(5) { Damping = 12, Shift = 0.37 });

    [Fact]
    public void UnequalSpacingIsAsAccurateAsTheCoarserOne() =>
        Check(0.02, new Setting(10) { DepthSpacing = 0.6 * Spacing, Shift = 0.37 });

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.37, false)]
    [InlineData(0.37, true)]
    public void ADipoleIsTheDerivativeByTheSourceDepth(double shift, bool onFreeSurface) =>
        Check(
            0.04,
            new Setting(5)
            {
                Kind = PointKind.VerticalDipole,
                Shift = shift,
                FreeSurface = onFreeSurface,
                SourceDepth = onFreeSurface ? 0 : null,
            }
        );

    // With one velocity on both sides the reflection coefficient is the same at every angle, so an image source is
    // exact.
    [Theory]
    [InlineData(1000, 2500)]
    [InlineData(2400, 1200)]
    public void ADensityContrastGivesTheAnalyticReflection(double above, double below)
    {
        const double Interface = 605,
            Frequency = Velocity / (20 * Spacing);
        var grid = new Grid(90, 121, Spacing);
        var source = new Position(603, 402);
        Position[] receivers = [.. Position.Line(200, 37, 22, 250), .. Position.Line(200, 37, 22, 800)];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [Frequency])
        {
            Stencil = stencil,
        };
        Field vp = Field.Constant(grid, Velocity);
        Complex[] direct = engine.Simulate(new EarthModel(vp, Field.Constant(grid, above))).Spectra(0).ToArray();
        Complex[] total = engine
            .Simulate(new EarthModel(vp, Field.FromFunction(grid, p => p.Z < Interface ? above : below)))
            .Spectra(0)
            .ToArray();

        double coefficient = (below - above) / (below + above),
            k = 2 * Math.PI * Frequency / Velocity;
        Complex[] expected =
        [
            .. receivers.Select(r =>
                coefficient
                * above
                * Green(k, r.Z < Interface ? source with { Z = (2 * Interface) - source.Z } : source, r)
            ),
        ];
        Report(0.02, RelativeError([.. total.Zip(direct, Complex.Subtract)], expected));
    }

    // Source and receivers lie on the edge, up to 70 wavelengths apart. A far larger grid gives the field without
    // reflections.
    [Theory]
    [InlineData(4.2, 300, 1500)]
    [InlineData(10, 400, 5500)]
    [InlineData(30, 400, 3000)]
    [InlineData(300, 100, 1500)]
    public void TheAbsorbingLayersReflectUnderHalfAPercentAtEveryReceiver(
        double pointsPerWavelength,
        int nx,
        double velocity
    )
    {
        var survey = Survey.FixedSpread(
            [new Position(3, 2)],
            [.. Position.Line(3, Spacing, nx - 1, 0), .. Position.Line(0, Spacing, nx, 290)]
        );
        Complex[] small = Model(new Grid(30, nx, Spacing), null);
        Complex[] large = Model(new Grid(new Axis(190, Spacing, -800), new Axis(nx + 160, Spacing, -800)), 50);
        Report(0.005, small.Zip(large, (a, b) => (a - b).Magnitude / b.Magnitude).Max());

        Complex[] Model(Grid grid, int? cells)
        {
            double[] frequency = [velocity / (pointsPerWavelength * Spacing)];
            FrequencyEngine engine = cells is null
                ? new(grid, survey, frequency) { Stencil = stencil }
                : new(grid, survey, frequency) { Stencil = stencil, PmlCells = cells.Value };
            return engine.Simulate(new EarthModel(Field.Constant(grid, velocity))).Spectra(0).ToArray();
        }
    }

    [Fact]
    public void ScalingLengthsAndFrequencyTogetherKeepsTheField()
    {
        Below(1e-9, RelativeError(Model(1e-4), Model(1)));

        Complex[] Model(double scale)
        {
            var grid = new Grid(31, 44, Spacing * scale);
            var survey = Survey.FixedSpread(
                [new Position(73 * scale, 21 * scale)],
                Position.Line(5 * scale, 41 * scale, 10, 280 * scale)
            );
            return new FrequencyEngine(grid, survey, [17 / scale]) { Stencil = stencil }
                .Simulate(new EarthModel(new Random(1).Field(grid, 1500, 2500)))
                .Spectra(0)
                .ToArray();
        }
    }

    [Theory]
    [InlineData(31)]
    [InlineData(30)]
    public void ASourceAtTheCentreOfASquareGivesAMirrorSymmetricField(int nodes)
    {
        var grid = new Grid(nodes, nodes, Spacing);
        var survey = Survey.FixedSpread(
            [new Position(grid.X.End / 2, grid.Z.End / 2)],
            Enumerable.Range(0, grid.Size).Select(grid.PositionOf)
        );
        Complex[] field = new FrequencyEngine(grid, survey, [23]) { Stencil = stencil }
            .Simulate(new EarthModel(Field.Constant(grid, Velocity)))
            .Spectra(0)
            .ToArray();
        Func<int, int, int>[] mirrors =
        [
            (z, x) => grid.IndexOf(nodes - 1 - z, x),
            (z, x) => grid.IndexOf(z, nodes - 1 - x),
            (z, x) => grid.IndexOf(x, z),
        ];
        Assert.All(mirrors, mirror =>
            Below(1e-11, RelativeError([.. field.Select((_, i) => field[mirror(i % nodes, i / nodes)])], field))
        );
    }

    // Zero-offset traces are left out: the true field is infinite there, so their values depend on the stencil.
    [PublicDataFact]
    public void MatchesAnotherCodeOnTheOverthrustModel()
    {
        var grid = new Grid(186, 800, 25);
        Survey survey = SurveyFile.Read(
            Folders.DataFile("overthrust/peer_sources.csv"),
            Folders.DataFile("overthrust/peer_receivers.csv"),
            grid
        );
        FrequencyData peer = DataFile.ReadSpectra(Folders.DataFile("overthrust/peer_3.5hz.npy"), survey, [3.5]);
        FrequencyData ours = new FrequencyEngine(grid, survey, [3.5]) { Stencil = stencil }.Simulate(
            new EarthModel(FieldFile.Read(Folders.DataFile("overthrust/overthrust_true.vp"), grid))
        );
        foreach (double least in (double[])[1, 100])
        {
            double[] kept = survey.OffsetWeights(minOffset: least);
            Report(
                0.025,
                RelativeError([.. kept.Select((w, i) => w * ours[0, i])], [.. kept.Select((w, i) => w * peer[0, i])])
            );
        }
    }

    private static Complex Green(Complex k, Position source, Position receiver) =>
        Complex.ImaginaryOne
        / 4
        * SpecialFunctions.HankelH1(0, k * double.Hypot(receiver.X - source.X, receiver.Z - source.Z));

    private void Check(double limit, Setting setting)
    {
        double wavelength = setting.PointsPerWavelength * Spacing,
            frequency = Velocity / wavelength,
            size = (10 * wavelength) + (4 * Spacing);
        var grid = new Grid(
            new Axis((int)(size / setting.DepthSpacing) + 1, setting.DepthSpacing),
            new Axis((int)(size / Spacing) + 1, Spacing)
        );
        double shift = setting.Shift * Spacing,
            centre = (5 * wavelength) + Spacing + shift;
        var source = new Position(
            centre,
            setting.SourceDepth ?? (setting.FreeSurface ? (4 * Spacing) + shift : centre)
        );
        Position[] receivers =
        [
            .. Enumerable
                .Range(0, grid.Size)
                .Select(grid.PositionOf)
                .Select(p => new Position(p.X + (0.6 * shift), p.Z + (1.7 * shift)))
                .Where(p =>
                    p.Z > 0
                    && grid.Contains(p)
                    && double.Hypot(p.X - source.X, p.Z - source.Z) / wavelength is >= 1 and <= 5
                ),
        ];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [frequency])
        {
            FreeSurface = setting.FreeSurface,
            Damping = setting.Damping,
            SourceKind = setting.Kind,
            Stencil = stencil,
        };
        FrequencyData data = engine.Simulate(
            new EarthModel(
                Field.Constant(grid, Velocity),
                Field.Constant(grid, Density),
                setting.Q > 0 ? Field.Constant(grid, setting.Q) : null
            )
        );

        Complex k =
            new Complex(2 * Math.PI * frequency, setting.Damping)
            / (Velocity * new Complex(1, setting.Q > 0 ? -0.5 / setting.Q : 0));
        Report(
            limit,
            RelativeError(
                data.Spectra(0),
                [
                    .. receivers.Select(r =>
                        setting.Kind == PointKind.Monopole
                            ? Monopole(source.Z, r)
                            : (Monopole(source.Z + 0.01, r) - Monopole(source.Z - 0.01, r)) / 0.02
                    ),
                ]
            )
        );

        Complex Monopole(double depth, Position receiver) =>
            Density
            * (
                Green(k, source with { Z = depth }, receiver)
                - (setting.FreeSurface ? Green(k, source with { Z = -depth }, receiver) : 0)
            );
    }

    private void Report(double limit, double error)
    {
        output.WriteLine(Invariant($"error {100 * error:0.000} %"));
        Below(limit, error);
    }

    private sealed record Setting(double PointsPerWavelength)
    {
        public double Shift { get; init; }

        public double Q { get; init; }

        public double Damping { get; init; }

        public bool FreeSurface { get; init; }

        public double? SourceDepth { get; init; }

        public double DepthSpacing { get; init; } = Spacing;

        public PointKind Kind { get; init; }
    }
}
