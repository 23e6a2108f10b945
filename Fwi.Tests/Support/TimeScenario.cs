namespace Fwi.Tests;

/// <summary>
/// A <see cref="Scenario"/>'s grid and points for the time engine, whose every setting comes up over the seeds.
/// </summary>
internal sealed class TimeScenario(Scenario scenario)
{
    private readonly Scenario _scenario = scenario with { Shots = 1 + (scenario.Shots % 3) };

    /// <summary>The same in 3D, on so few cells that its layers do not make it slow.</summary>
    public static Scenario InVolume(Scenario drawn) =>
        drawn with
        {
            Nz = 2 + (drawn.Nz % 7),
            Nx = 1 + (drawn.Nx % 9),
            Ny = 1 + (drawn.Seed % 6),
            Shots = 3,
        };

    public bool IsVti => _scenario.Damped;

    public bool IsLossy => Seed / 2 % 2 == 0;

    public int Seed => _scenario.Seed;

    public TimeAxis Time => new((_scenario.Ny > 0 ? 16 : 30) + (Seed % 11), 0.0053, (Seed % 4 * 0.011) - 0.01);

    /// <summary>Every parameter that can be an unknown beside the others.</summary>
    public Parameter[] Parameters =>
        [
            Parameter.Vp,
            Seed % 2 == 0 ? Parameter.Density : Parameter.Impedance,
            .. IsVti ? [Parameter.Epsilon, Parameter.Delta] : (Parameter[])[],
            .. IsLossy ? [Parameter.Q] : (Parameter[])[],
        ];

    /// <summary>Some of them, in any order.</summary>
    public Parameter[] SomeParameters
    {
        get
        {
            var random = new Random(Seed + 3);
            Parameter[] all = Parameters;
            random.Shuffle(all);
            return all[..random.Next(1, all.Length + 1)];
        }
    }

    public EarthModel Model(int variant = 0)
    {
        EarthModel rock = _scenario.Model(variant);
        var random = new Random(Seed + 5 + variant);
        return IsVti
            ? new EarthModel(
                rock.Vp,
                rock.Density,
                IsLossy ? rock.Q : null,
                epsilon: random.Field(rock.Grid, 0.1, 0.3),
                delta: random.Field(rock.Grid, -0.1, 0.1)
            )
            : new EarthModel(rock.Vp, rock.Density, IsLossy ? rock.Q : null);
    }

    public TimeEngine Engine(
        bool precise = true,
        WavefieldStorage storage = default,
        int threads = 1,
        int? bits = null,
        long memory = 1L << 32,
        double? aperture = null,
        int arrivals = 5,
        Cluster? cluster = null
    )
    {
        var random = new Random(Seed + 7);
        return new TimeEngine(
            _scenario.Grid,
            _scenario.Survey(),
            Time,
            new RickerWavelet(13, 0.06, amplitude: Math.Pow(10, random.Next(-12, 13)))
        )
        {
            FreeSurface = _scenario.FreeSurface,
            PmlCells = 8 + random.Next(3),
            Order = 4 * random.Next(1, 3),
            SourceKind = (PointKind)(random.Next(4) / 3),
            ReceiverKind = (PointKind)(random.Next(4) / 3),
            Aperture = aperture ?? 30 * random.Next(4),
            VectorBits = bits ?? 256,
            MaxVelocity = 4000,
            DoublePrecision = precise,
            Storage = storage,
            Arrivals = arrivals,
            Threads = threads,
            MemoryBudget = memory,
            Cluster = cluster ?? Cluster.Alone,
        };
    }

    /// <summary>With a band, a window and weights.</summary>
    public DataFit Fit(Survey survey) =>
        new()
        {
            Band = new Butterworth(2, 6, 20, 35),
            Window = new TimeWindow
            {
                Start = offset => offset / 6000,
                End = offset => 0.14 + (offset / 3000),
                Taper = 0.03,
            },
            TraceWeights = new Random(Seed).Values(survey.TraceCount, 0.5, 2),
        };
}
