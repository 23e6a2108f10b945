namespace Fwi.Tests;

/// <summary>
/// The derivatives of the frequency engine's elastic waves, and the ways in which it shares out its work.
/// </summary>
public class ElementDerivativeTests
{
    private static readonly Parameter[] All = [.. Physics.Elastic.Parameters];

    [SeededProperty(4)]
    public void TheHessiansAreExact(Seed seed)
    {
        var (engine, model) = Coast(seed, shots: 3);
        SeismicData observed = engine.Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.02 * vp)));
        var fit = new DataFit
        {
            SourceEstimation = seed.Value % 2 == 0 ? SourceEstimation.AllShots : SourceEstimation.None,
        };
        using var objective = new WaveformObjective(engine, observed, model, All, fit);
        double[] point = model.ToVector(All);
        Assert.All(Enum.GetValues<HessianKind>(), kind =>
            Below(1e-9, DotProductTest.Run(objective.Hessian(point, kind), seed.Value).RelativeError)
        );
        ILinearOperator hessian = objective.Hessian(point, HessianKind.Full);
        Passes(TaylorTest.Run((x, gradient) => objective.Evaluate(x, gradient), hessian, point, seed.Value));
    }

    [SeededProperty(3)]
    public void TheJacobianIsTheDerivativeOfTheData(Seed seed)
    {
        var (engine, model) = Coast(seed, shots: 2);
        using Jacobian jacobian = engine.Jacobian(model, All);
        using ISimulation simulation = engine.Start(model, []);
        void Model(ReadOnlySpan<double> point, Span<double> data)
        {
            double[] values = new double[data.Length];
            simulation.Simulate(model.WithVector(point, All), values, null, default);
            values.CopyTo(data);
        }

        Passes(TaylorTest.Run(Model, jacobian, model.ToVector(All), seed.Value));
    }

    [SeededProperty(3)]
    public void ThreadsRanksAndSwappingChangeNothing(Seed seed)
    {
        var (engine, model) = Coast(seed, shots: 19);
        SeismicData observed = engine.Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.02 * vp)));
        double[] Gradient(Engine own)
        {
            using var objective = new WaveformObjective(own, observed, model, [Parameter.Vs, Parameter.Density]);
            double[] gradient = new double[objective.Size];
            objective.Evaluate(model.ToVector(Parameter.Vs, Parameter.Density), gradient);
            return gradient;
        }

        Assert.True(ReciprocalSimulation.Pays(engine));
        double[] swapped = Gradient(engine.With(engine.Settings with { Threads = 1 }));
        Assert.Equal(swapped, Gradient(engine.With(engine.Settings with { Threads = 5 })));
        var direct = new FrequencyEngine(engine.Grid, engine.Survey, engine.Frequencies)
        {
            Settings = engine.Settings,
            MaySwap = false,
        };
        Below(1e-8, RelativeError(Gradient(direct), swapped));
        Assert.All(
            ThreadCluster.Run(3, cluster => Gradient(engine.With(engine.Settings with { Cluster = cluster }))),
            shared => Below(1e-9, RelativeError(shared, swapped))
        );
    }

    // The solver takes the assembled matrices, and the product works on the features, so each checks the other.
    [SeededProperty(4)]
    public void TheFactorsInvertTheProduct(Seed seed)
    {
        var (engine, model) = Coast(seed, shots: 1);
        using HelmholtzSystem system = engine.Factorize(model, 9);
        Complex[] field = system.Solve(system.Source(engine.Survey.Shots[0]));
        Below(1e-8, RelativeError(system.Solve(system.Apply(field)), field));
    }

    [SeededProperty(3)]
    public unsafe void EveryWidthOfVectorGivesThePlainSums(Seed seed)
    {
        const int Length = 32;
        Random random = seed.Random();
        double[] weights = random.Values(18),
            source = random.Values(6 * Length);
        Complex At(int row, int field) => new(source[(row * Length) + field], source[(row * Length) + 16 + field]);
        foreach (SmallProducts products in ((int[])[128, 256, 512]).Select(SmallProducts.For))
        {
            double[] mixed = new double[3 * Length],
                dot = new double[2],
                scaled = new double[Length];
            fixed (
                double* w = weights,
                    s = source,
                    m = mixed,
                    d = dot,
                    t = scaled
            )
            {
                products.Mix(new(w, 6), 3, 5 + (seed.Value % 2), new(s, Length), new(m, Length), Length, adds: false);
                products.AddDots(s, [0], s, [Length], d, d + 1);
                products.AddScaled(w, w + 1, s, [Length], t, [0]);
            }

            double Sum(int i) =>
                Enumerable
                    .Range(0, 5 + (seed.Value % 2))
                    .Sum(k => weights[(i / Length * 6) + k] * source[(k * Length) + (i % Length)]);
            Below(1e-14, RelativeError(mixed, [.. Enumerable.Range(0, mixed.Length).Select(Sum)]));
            Below(
                1e-13,
                (
                    Enumerable.Range(0, 16).Select(f => At(0, f) * At(1, f)).Aggregate(Complex.Add)
                    - new Complex(dot[0], dot[1])
                ).Magnitude
            );
            Below(
                1e-14,
                ((new Complex(weights[0], weights[1]) * At(1, 7)) - new Complex(scaled[7], scaled[23])).Magnitude
            );
        }
    }

    [SeededProperty(4)]
    public void TheRatioOfTheVelocitiesHasAnExactDerivative(Seed seed)
    {
        var (_, model) = Coast(seed, shots: 1);
        Unknown[] unknowns = [new(Parameter.Vp), new(Parameter.Density), new(Parameter.Vs)];
        var bounds = new CellBounds(model, seed.Value % 2 == 0 ? unknowns : [.. Enumerable.Reverse(unknowns)]);
        ModelMap map = new VelocityRatio().Bind(bounds);
        ILinearOperator derivative = map.Derivative(map.Start.Span);
        Below(1e-12, DotProductTest.Run(derivative, seed.Value).RelativeError);
        Passes(TaylorTest.Run(map.Apply, derivative, map.Start.Span, seed.Value));
        Below(1e-12, RelativeError(MappedObjective.StartingFields(map, bounds), bounds.Point));
    }

    // Rough rock under a sea that ends at a shore. The channels are of every kind, in the water and in the rock.
    private static (FrequencyEngine Engine, EarthModel Model) Coast(Seed seed, int shots)
    {
        Random random = seed.Random();
        var grid = new Grid(new Axis(random.Next(12, 17), 10, 35), new Axis(random.Next(14, 25), 12, -100));
        Field depth = Field.FromFunction(grid, at => at.Z - grid.Z.Origin - (0.4 * (grid.X.End - 30 - at.X)));
        EarthModel model = new EarthModel(
            random.Field(grid, 2000, 2600),
            random.Field(grid, 1000, 2500),
            random.Field(grid, 20, 80),
            random.Field(grid, 0.1, 0.2),
            random.Field(grid, -0.05, 0.1)
        )
            .With(Parameter.Vs, random.Field(grid, 900, 1300).Combine(depth, (vs, below) => below > 0 ? vs : 0))
            .With(Parameter.Qs, random.Field(grid, 20, 80));
        Channel Point(int index) =>
            new(
                new(
                    double.Lerp(grid.X.Origin, grid.X.End, random.NextDouble()),
                    grid.Z.Origin + 5 + (80 * random.NextDouble())
                ),
                Physics.Elastic.Components[index % 3]
            );
        Channel[] receivers = [.. Enumerable.Range(0, 6).Select(Point)];
        var survey = new Survey([
            .. Enumerable.Range(seed.Value, shots).Select(index => Shot.Of(Point(index), receivers)),
        ]);
        return (
            new FrequencyEngine(grid, survey, [9, 16]) { Physics = Physics.Elastic, FreeSurface = seed.Value % 3 > 0 },
            model
        );
    }
}
