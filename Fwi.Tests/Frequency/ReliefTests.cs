using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

public class ReliefTests(ITestOutputHelper output)
{
    // Ten nodes a wavelength. Each receiver is held to its own value, however near the surface and so however faint.
    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(5, 0.5)]
    [InlineData(12, 1.3)]
    [InlineData(20, 0.5)]
    [InlineData(27, 3)]
    [InlineData(35, 0.5)]
    [InlineData(-35, 0.8)]
    public void UnderASlopeTheFieldIsThatOfTheImageSource(double degrees, double cellsDeep)
    {
        const double Spacing = 10,
            Wavenumber = 2 * Math.PI / 100;
        var grid = new Grid(new Axis(181, Spacing, -900), new Axis(241, Spacing, -1200));
        var (sine, cosine) = Math.SinCos(double.DegreesToRadians(degrees));
        Position At(double along, double deep) =>
            new((along * cosine) - (deep * sine), 3.7 + (along * sine) + (deep * cosine));
        Position source = At(-13, cellsDeep * Spacing),
            image = At(-13, -cellsDeep * Spacing);
        Position[] receivers =
        [
            .. from along in (double[])[-407, -251, -122, 96, 233, 388]
            from deep in (double[])[5, 9, 17, 42, 210]
            select At(along, deep),
        ];

        // The slope's ends would echo, so the waves are damped on their way there.
        const double Damping = 3;
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [20])
        {
            Surface = new Relief([At(-1500, 0), At(1500, 0)]),
            Damping = Damping,
        };
        FrequencyData data = engine.Simulate(new EarthModel(Field.Constant(grid, 2000)));
        Complex Direct(Position from, Position to) =>
            250
            * Complex.ImaginaryOne
            * SpecialFunctions.HankelH1(0, new Complex(Wavenumber, Damping / 2000) * from.DistanceTo(to));
        double[] errors =
        [
            .. receivers.Select((r, i) => ((data[0, i] / (Direct(source, r) - Direct(image, r))) - 1).Magnitude),
        ];
        output.WriteLine($"{degrees} degrees: mean {errors.Average():P1}, worst {errors.Max():P1}");
        Below(0.05, errors.Max());
    }

    // Stretching the axis along the bedding makes an elliptical medium isotropic, and leaves a slope straight.
    [Theory]
    [InlineData(0, 0)]
    [InlineData(20, 0)]
    [InlineData(-30, 0)]
    [InlineData(15, 35)]
    public void UnderASlopeAnEllipticalMediumHasTheStretchedImageSource(double degrees, double tilt)
    {
        const double Epsilon = 0.2,
            Damping = 3;
        var grid = new Grid(new Axis(161, 10, -800), new Axis(221, 10, -1100));
        Position At(double along, double deep) =>
            Turned(new(along, deep), degrees) is var at ? at with { Z = at.Z + 3.7 } : default;
        Position[] receivers =
        [
            .. from along in (double[])[-407, -251, -122, 96, 233, 388]
            from deep in (double[])[5, 17, 42, 210]
            select At(along, deep),
        ];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([At(-13, 12)], receivers), [20])
        {
            Surface = new Relief([At(-1400, 0), At(1400, 0)]),
            Damping = Damping,
        };
        Field epsilon = Field.Constant(grid, Epsilon);
        FrequencyData data = engine.Simulate(
            new EarthModel(Field.Constant(grid, 2000), epsilon: epsilon, delta: epsilon).With(
                Parameter.Tilt,
                Field.Constant(grid, tilt)
            )
        );

        double stretch = Math.Sqrt(1 + (2 * Epsilon));
        Complex Isotropic(Position point) => Turned(point, -tilt) is var at ? new(at.X / stretch, at.Z) : default;
        Complex source = Isotropic(At(-13, 12)),
            origin = Isotropic(At(0, 0)),
            slope = Isotropic(At(1, 0)) - origin,
            image = origin + (slope * Complex.Conjugate((source - origin) / slope));

        // A point's pressure is the mean of the two principal ones, which is (1 + stretch) / 2 times the normal one.
        Complex Direct(Complex from, Position to) =>
            250
            * Complex.ImaginaryOne
            * Math.Pow((1 + stretch) / 2, 2)
            / stretch
            * SpecialFunctions.HankelH1(
                0,
                new Complex(2 * Math.PI * 20, Damping) / 2000 * (from - Isotropic(to)).Magnitude
            );
        double worst = receivers
            .Select((r, i) => ((data[0, i] / (Direct(source, r) - Direct(image, r))) - 1).Magnitude)
            .Max();
        output.WriteLine($"{degrees} degrees: worst {worst:P1}");
        Below(0.05, worst);
    }

    [Theory]
    [InlineData(0.25, -0.3)]
    [Trait("Category", "Slow")]
    public void UnderASlopeInAVolumeTheFieldIsThatOfTheImageSource(double slopeX, double slopeY)
    {
        const double Damping = 10;
        var grid = new Grid(new Axis(36, 10, -135), new Axis(45, 10, -220), new Axis(45, 10, -220));
        var surface = new Relief(grid, (x, y) => 3.7 + (slopeX * x) + (slopeY * y));
        Position source = surface.Drape(new(-13, 0, 8), 14);
        double step = 2 * 14 / (1 + (slopeX * slopeX) + (slopeY * slopeY));
        var image = new Position(source.X + (step * slopeX), source.Z - step, source.Y + (step * slopeY));
        Position[] receivers =
        [
            .. from x in (double[])[-102, 83]
            from y in (double[])[-71, 95]
            from deep in (double[])[6, 19, 77]
            select surface.Drape(new(x, 0, y), deep),
        ];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [20])
        {
            Surface = surface,
            Damping = Damping,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };
        FrequencyData data = engine.Simulate(new EarthModel(Field.Constant(grid, 2000)));
        Complex Direct(Position from, Position to) =>
            1000
            * Complex.Exp(new Complex(-Damping, 2 * Math.PI * 20) / 2000 * from.DistanceTo(to))
            / (4 * Math.PI * from.DistanceTo(to));
        double worst = receivers
            .Select((r, i) => ((data[0, i] / (Direct(source, r) - Direct(image, r))) - 1).Magnitude)
            .Max();
        output.WriteLine($"Slopes of {slopeX} and {slopeY}: worst {worst:P1}");
        Below(0.05, worst);
    }

    [Theory]
    [InlineData(PointKind.Monopole)]
    [InlineData(PointKind.VerticalDipole)]
    public void ALevelSurfaceOnTheFirstRowIsTheFlatFreeSurface(PointKind kind)
    {
        var grid = new Grid(40, 70, 10);
        var survey = Survey.FixedSpread(
            [new Position(123, 6)],
            Position.Line(250, 57, 7, kind == PointKind.Monopole ? 14 : 0)
        );
        var model = new EarthModel(Field.FromFunction(grid, p => 2000 + (3 * Math.Max(0, p.Z - 10))));
        FrequencyEngine flat = new(grid, survey, [12]) { FreeSurface = true, ReceiverKind = kind },
            level = new(grid, survey, [12]) { Surface = new Relief([default]), ReceiverKind = kind };
        Below(0.01, RelativeError(level.Simulate(model).Values, flat.Simulate(model).Values));
    }

    [SeededProperty(10)]
    public void TheAdjointTheGradientTheHessianAndReciprocityHold(Seed seed)
    {
        Random random = seed.Random();
        var (engine, model) = Scenario(random);
        engine = seed.Value % 2 == 0 ? engine : engine.WithNodesPerWavelength(4);
        Parameter[] unknowns = [Parameter.Vp, Parameter.Density, Parameter.Q];
        using (Jacobian jacobian = engine.Jacobian(model, unknowns))
            Assert.True(DotProductTest.Run(jacobian, seed.Value).Passed);

        FrequencyData data = engine.Simulate(model);
        Below(1e-9, ((data[0, 1] / data[0, 3]) - 1).Magnitude);
        data.AddNoise(0.3, seed.Value);
        using var objective = new WaveformObjective(engine, data, model, unknowns);
        double[] point = model.ToVector(unknowns),
            direction = [.. point.Zip(random.Values(point.Length), (value, share) => 1e-5 * value * share)];
        Passes(TaylorTest.Run(objective, point, seed.Value));
        double[] Gradient(double step)
        {
            double[] gradient = new double[point.Length];
            objective.Evaluate([.. point.Zip(direction, (value, change) => value + (step * change))], gradient);
            return gradient;
        }

        double[] difference = [.. Gradient(0.5).Zip(Gradient(-0.5), (ahead, behind) => ahead - behind)];
        Below(1e-5, RelativeError(objective.Hessian(point, HessianKind.Full).Times(direction), difference));
    }

    [Fact]
    public void TheAirMakesNoDifferenceAndIsFrozen()
    {
        var (engine, model) = Scenario(new Random(1));
        Relief surface = engine.Surface!;
        Field InAir(Field field, double value) => surface.WithAirOf(field, Field.Constant(engine.Grid, value));
        EarthModel withAir = model
            .With(Parameter.Vp, InAir(model.Vp, 340))
            .With(Parameter.Density, InAir(model.Density, 1.2));
        Assert.Empty(engine.Validate(withAir));
        Assert.Equal(engine.Simulate(model).Storage, engine.Simulate(withAir).Storage);
        engine.Watch(withAir, 0, [14], waves => Assert.Equal(waves.Real.Values, InAir(waves.Real, 0).Values));

        FrequencyData observed = engine.Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.02 * vp)));
        var inversion = new Inversion(engine, observed)
        {
            Iterations = 2,
            Preconditioner = new GaussianSmoother(engine.Grid, 30),
        };
        Field result = inversion.Run(withAir).Model.Vp;
        Assert.Equal(0, InAir(result, 340).RmsDifference(result));
        Assert.True(result.RmsDifference(withAir.Vp) > 1);
    }

    [Fact]
    public void ACoarserGridGivesTheSameWavesUnderAHillWhateverTheAirHolds()
    {
        var grid = new Grid(121, 301, 5);
        var surface = new Relief(
            Enumerable.Range(0, 151).Select(i => new Position(10 * i, 70 + (50 * double.CosPi(i / 75.0))))
        );
        var survey = Survey.FixedSpread(
            [surface.Drape(new(310, 0), 30)],
            Position.Line(500, 97, 10, 0).Select(at => surface.Drape(at, 25))
        );
        Field ground = Field.FromFunction(grid, p => 1800 + (1.5 * p.Z));
        var fine = new FrequencyEngine(grid, survey, [10]) { Surface = surface };
        FrequencyEngine coarse = fine.WithNodesPerWavelength(10);
        double[] Waves(FrequencyEngine engine, double air) =>
            engine.Simulate(new EarthModel(surface.WithAirOf(ground, Field.Constant(grid, air)))).Storage;

        double error = RelativeError(Waves(coarse, 340), Waves(fine, 340));
        output.WriteLine($"The coarser grid is {error:P1} off.");
        Assert.InRange(error, 1e-4, 0.05);
        Assert.Equal(Waves(coarse, 340), Waves(coarse, 5000));
    }

    [Fact]
    public void WhatCannotHaveReliefIsRefused()
    {
        var (engine, model) = Scenario(new Random(1));
        var (grid, survey, surface) = (engine.Grid, engine.Survey, engine.Surface!);
        var inTime = new TimeEngine(grid, survey, new TimeAxis(50, 0.004), new RickerWavelet(10, 0.1))
        {
            Surface = surface,
        };
        Refused<ArgumentException>(
            () => inTime.Simulate(model),
            "cannot model a surface with relief",
            "frequency engine"
        );
        Refused<ArgumentException>(() => With(surface.Drape(new(50, 0), -3)), "is in the air");
        Refused<ArgumentException>(() => With(surface.Drape(new(50, 0))), "lies on the free surface");
        Refused<ArgumentException>(() => new Relief([new(0, -5)]).Air(grid), "z points down");

        object With(Position source) =>
            engine.WithSurvey(Survey.FixedSpread([source], survey.Shots[0].Receivers)).Simulate(model);
    }

    [Fact]
    public void AirAsADensityIsWarnedOfWithItsMend()
    {
        var grid = new Grid(20, 20, 10);
        var survey = Survey.FixedSpread([new Position(50, 90)], [new Position(150, 90)]);
        var model = new EarthModel(Field.Constant(grid, 2000), Field.FromFunction(grid, p => p.Z < 40 ? 1.2 : 2000));
        Engine[] engines =
        [
            new FrequencyEngine(grid, survey, [10]),
            new TimeEngine(grid, survey, new TimeAxis(50, 0.004), new RickerWavelet(10, 0.1)),
        ];
        Assert.All(engines, engine =>
            Assert.Contains("grid.surface", Assert.Single(engine.Validate(model)), StringComparison.Ordinal)
        );
    }

    private static Position Turned(Position point, double degrees)
    {
        var (sine, cosine) = Math.SinCos(double.DegreesToRadians(degrees));
        return new((point.X * cosine) - (point.Z * sine), (point.X * sine) + (point.Z * cosine));
    }

    // Every point is a source and a receiver, so the first two shots hold a reciprocal pair.
    private static (FrequencyEngine Engine, EarthModel Model) Scenario(Random random)
    {
        var grid = new Grid(new Axis(random.Next(14, 24), 10), new Axis(random.Next(16, 34), 12));
        var surface = new Relief(
            Enumerable.Range(0, 5).Select(i => new Position(i * grid.X.End / 4, 70 * random.NextDouble()))
        );
        Position[] points =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(i =>
                    surface.Drape(new(grid.X.End * random.NextDouble(), 0), 2 + (20 * i * random.NextDouble()))
                ),
        ];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread(points, points), [14])
        {
            Surface = surface,
            PmlCells = 8,
        };
        return (
            engine,
            new EarthModel(random.Field(grid, 1800, 2200), random.Field(grid, 1500, 2500), random.Field(grid, 30, 90))
        );
    }
}
