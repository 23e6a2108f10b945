using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>
/// The frequency engine's elastic waves against closed forms, against themselves, and with bad input.
/// </summary>
public class ElasticPhysicsTests(ITestOutputHelper output)
{
    private const double Vp = 2000,
        Vs = 1000,
        Density = 2000,
        Omega = 2 * Math.PI * 10;

    private static readonly Grid Square = new(new Axis(31, 20, -100), new Axis(41, 20, -100));
    private static readonly Position[] Points = [new(230, 10), new(310, 270), new(640, 90), new(90, 430)];

    [Fact]
    public void APointForceHasTheFieldOfStokes()
    {
        FrequencyData data = Simulate(
            Rock(Square),
            PointKind.AlongZ,
            [PointKind.AlongX, PointKind.AlongZ],
            Spreading.Point
        );
        foreach (var (r, at) in Points.Index())
        {
            double distance = double.Hypot(at.X, at.Z),
                cosine = at.Z / distance;
            Complex Wave(double speed) =>
                Complex.Exp(new(0, Omega / speed * distance)) / (4 * Math.PI * Density * distance);
            Complex Near(double speed) =>
                Wave(speed) * new Complex(1 / (Omega * distance), -1 / speed) / (Omega * distance);
            Complex near = Near(Vs) - Near(Vp),
                radial = (3 * near) + (Wave(Vp) / (Vp * Vp)) - (Wave(Vs) / (Vs * Vs)),
                alongForce = (Wave(Vs) / (Vs * Vs)) - near;
            Complex[] exact = [cosine * at.X / distance * radial, (cosine * cosine * radial) + alongForce];
            double error = RelativeError(
                [data[0, 2 * r], data[0, (2 * r) + 1]],
                [.. exact.Select(u => new Complex(0, -Omega) * u)]
            );
            output.WriteLine($"{100 * error:0.00} % at {distance:0} m");
            Below(0.015, error);
        }
    }

    // The pressure is K div u, so source and receiver each have the acoustic strength times K over the P-wave modulus.
    [Theory]
    [InlineData(Spreading.Line, 0.75)]
    [InlineData(Spreading.Point, 2.0 / 3)]
    public void AnExplosionInRockSendsOutOnlyAPWave(Spreading spreading, double modulusRatio)
    {
        FrequencyData data = Simulate(Rock(Square), PointKind.Monopole, [PointKind.Monopole], spreading);
        Complex[] exact =
        [
            .. from at in Points
            let distance = double.Hypot(at.X, at.Z)
            let green = spreading == Spreading.Line
                ? new Complex(0, 0.25) * SpecialFunctions.HankelH1(0, Omega / Vp * distance)
                : Complex.Exp(new(0, Omega / Vp * distance)) / (4 * Math.PI * distance)
            select modulusRatio * modulusRatio * Density * green,
        ];
        Below(0.02, RelativeError([.. Points.Select((_, r) => data[0, r])], exact));
    }

    // A plane floor that dips is a level one turned, if the top absorbs. Q hides the corners at the grid's sides.
    [Fact]
    public void ADippingSeaFloorIsALevelOneTurned()
    {
        Complex[] Pressures(double dip, bool isGiven)
        {
            var (sin, cos) = double.SinCosPi(dip / 180);
            Position Turned(double x, double z) => new((x * cos) - (z * sin), (x * sin) + (z * cos));
            var grid = new Grid(new Axis(141, 10, -505), new Axis(181, 10, -600));
            Field Of(double water, double rock) =>
                Field.FromFunction(grid, at => at.Z * cos < at.X * sin ? water : rock);
            EarthModel model = new EarthModel(Of(1500, 2600), Of(1000, 2200), Of(15, 15)).With(
                Parameter.Vs,
                Of(0, 1300)
            );
            var survey = Survey.FixedSpread(
                [Turned(0, -60)],
                [.. Enumerable.Range(2, 5).Select(i => Turned(100 * i, -40))]
            );
            Relief? floor = isGiven ? new([Turned(-2000, 0), Turned(2000, 0)]) : null;
            FrequencyData data = new FrequencyEngine(grid, survey, [10])
            {
                Physics = Physics.Elastic,
                SeaFloor = floor,
            }.Simulate(model);
            return [.. Enumerable.Range(0, 5).Select(trace => data[0, trace])];
        }

        Complex[] level = Pressures(0, isGiven: false);
        var (given, fromGrid) = (RelativeError(Pressures(20, true), level), RelativeError(Pressures(20, false), level));
        output.WriteLine($"{100 * given:0.00} % with the floor given, and {100 * fromGrid:0.00} % from the grid alone");
        Below(0.02, given);

        // The grid places each step only to within half a cell along x.
        Below(0.05, fromGrid);
    }

    [Fact]
    public void LandBesideASeaHasAFreeSurface()
    {
        var grid = new Grid(31, 121, 20);
        var survey = Survey.FixedSpread([new(1700, 0)], Position.Line(1900, 100, 4, 0));
        var engine = new FrequencyEngine(grid, survey, [10])
        {
            Physics = Physics.Elastic,
            FreeSurface = true,
            SourceKind = PointKind.AlongZ,
            ReceiverKind = PointKind.AlongZ,
        };
        EarthModel land = Rock(grid).With(Parameter.Q, Field.Constant(grid, 20)),
            coast = land.With(Parameter.Vs, Field.FromFunction(grid, at => at.Z < 0.3 * (300 - at.X) ? 0 : Vs));
        Below(0.01, RelativeError(engine.Simulate(coast).Values, engine.Simulate(land).Values));
    }

    [Fact]
    public void ModelsAndSettingsThatItCannotTakeAreRefused()
    {
        var survey = Survey.FixedSpread([new(0, 0)], Points);
        var engine = new FrequencyEngine(Square, survey, [10]) { Physics = Physics.Elastic };
        EarthModel rock = Rock(Square);
        EarthModel WithVs(Func<Position, double> vs) => rock.With(Parameter.Vs, Field.FromFunction(Square, vs));
        Refused<ArgumentException>(() => engine.Simulate(new EarthModel(rock.Vp)), "need a model with vs");
        Refused<ArgumentException>(() => engine.Simulate(WithVs(_ => 2100)), "less than vp", "iz = 0");
        Refused<ArgumentException>(() => engine.Simulate(WithVs(at => at.Z == 200 ? 0 : Vs)), "only above the rock");
        Refused<ArgumentException>(() => engine.Simulate(WithVs(_ => 0)), "use acoustic waves");
        Refused<ArgumentException>(
            () => engine.Simulate(WithVs(_ => 1).With(Parameter.Vp, Field.Constant(Square, 2))),
            "km/s"
        );
        Refused<ArgumentException>(
            () => engine.Simulate(rock.With(Parameter.Delta, Field.Constant(Square, -0.45))),
            "delta"
        );
        Refused<ArgumentException>(
            () => engine.Simulate(rock.With(Parameter.Delta, Field.Constant(Square, 0.9))),
            "delta"
        );
        Refused<ArgumentException>(() => engine.WithNodesPerWavelength(5.5).Simulate(rock), "at least 6 nodes");
        Refused<ArgumentException>(
            () => engine.With(engine.Settings with { MemoryBudget = 1000 }).Simulate(rock),
            "budget"
        );
        Refused<ArgumentException>(
            () =>
                new FrequencyEngine(Square, survey, [10])
                {
                    Physics = Physics.Elastic,
                    Solver = new PivotedLuSolver(),
                }.Simulate(rock),
            "multifrontal"
        );
    }

    [Fact]
    public void AModelThatOutgrowsItsMeshIsWarnedOf()
    {
        var engine = new FrequencyEngine(Square, Survey.FixedSpread([new(0, 0)], Points), [10])
        {
            Physics = Physics.Elastic,
        };
        using ISimulation simulation = engine.Start(Rock(Square), []);
        double[] data = new double[engine.DataLength];
        simulation.Simulate(Rock(Square).With(Parameter.Vs, Field.Constant(Square, 0.8 * Vs)), data, null, default);
        Assert.Empty(simulation.Warnings);
        simulation.Simulate(Rock(Square).With(Parameter.Vs, Field.Constant(Square, 0.6 * Vs)), data, null, default);
        Assert.Contains("under 6 nodes", Assert.Single(simulation.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void AProgramsOwnVsIsTheBuiltInOne() => Assert.Equal(Parameter.Vs, ParameterNames.Define("vs", "m/s"));

    private static EarthModel Rock(Grid grid) =>
        new EarthModel(Field.Constant(grid, Vp), Field.Constant(grid, Density)).With(
            Parameter.Vs,
            Field.Constant(grid, Vs)
        );

    private static FrequencyData Simulate(EarthModel model, PointKind source, PointKind[] kinds, Spreading spreading)
    {
        Shot shot = Shot.Of(
            new(new(0, 0), source),
            [.. from at in Points from kind in kinds select new Channel(at, kind)]
        );
        return new FrequencyEngine(Square, new Survey([shot]), [10])
        {
            Physics = Physics.Elastic,
            Spreading = spreading,
        }.Simulate(model);
    }
}
