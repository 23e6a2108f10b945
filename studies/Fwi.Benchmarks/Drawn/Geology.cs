using Fwi.Experiments;

namespace Fwi.Benchmarks;

/// <summary>The medium at a point.</summary>
internal readonly record struct Material(double Vp, double Density, double InverseQ);

/// <summary>
/// A drawn marine section as a function of position: compacting beds under a sloping sea floor, with folds, faults,
/// gas pockets and perhaps salt.
/// </summary>
internal sealed class Geology
{
    private const double DeepVelocity = 5000,
        DeepQ = 200;

    private readonly double _width,
        _depth,
        _floorVelocity,
        _compactionLength,
        _lateralTrend,
        _dip,
        _densityFactor,
        _densityPower;
    private readonly (double Left, double Right, double Ripple, double Phase) _floor;
    private readonly (Stratigraphy Column, double Size) _beds,
        _formations,
        _densityBeds;
    private readonly (double Height, double Length, double Phase)[] _folds;
    private readonly (double X, double Slant, double Throw)[] _faults;
    private readonly (Lens Lens, double Drop)[] _gas;
    private readonly Lens? _salt;

    public Geology(int seed, SurveyKind kind, Grid grid)
    {
        var dice = new Dice(seed, "geology");
        (_width, _depth) = (grid.X.End, grid.Z.End);
        WaterVelocity = Math.Round(dice.Between(1480, 1515));

        // A short streamer records no diving waves in deep water, and salt needs room under the sea floor.
        bool isShort = kind.Spread == SpreadKind.ShortStreamer;
        double deepest = isShort || kind.HasSalt ? 420 : Math.Min(700, 0.35 * _depth),
            fall = dice.Between(40, 200),
            shallow = double.Lerp(110, deepest - fall, seed * 0.618034 % 1);
        var (left, right) = dice.Chance(0.5) ? (shallow, shallow + fall) : (shallow + fall, shallow);
        _floor = (left, right, dice.Between(0, 12), dice.Between(0, 2));

        (_floorVelocity, _compactionLength) = (dice.Between(1620, 1850), dice.Between(2300, 3800));
        (_lateralTrend, _dip) = (dice.Between(-0.08, 0.08), dice.Between(-0.06, 0.06));
        (_densityFactor, _densityPower) = (dice.Between(0.92, 1.04), dice.Between(0.2, 0.34));
        _beds = (Column(50, 220), dice.Between(0.05, 0.1));
        _formations = (Column(200, 550), dice.Between(0.05, 0.11));
        _densityBeds = (Column(50, 250), dice.Between(0.015, 0.04));
        _folds =
        [
            (dice.Between(100, 260) * (isShort ? 1.3 : 1), dice.Between(3000, 6500), dice.Between(0, 2)),
            (dice.Between(15, 70), dice.Between(1200, 2400), dice.Between(0, 2)),
        ];
        _faults =
        [
            .. Enumerable
                .Range(0, dice.Whole(1, 3))
                .Select(_ => (Along(0.2, 0.8), dice.Sign() * dice.Between(0.35, 0.8), dice.Between(50, 170))),
        ];
        _gas = [.. Enumerable.Range(0, dice.Whole(0, 3)).Select(_ => (Pocket(), dice.Between(0.1, 0.22)))];
        if (kind.HasSalt)
        {
            double x = Along(0.4, 0.6),
                half = dice.Between(220, 380),
                top = Floor(x) + dice.Between(380, 560);
            _salt = new Lens(x, top + half, dice.Between(750, 1250), half, dice.Between(-0.12, 0.12));
        }

        FloorQ = kind.HasLoss ? Math.Round(dice.Between(40, 110)) : null;

        double Along(double first, double last) => _width * dice.Between(first, last);

        Stratigraphy Column(double thinnest, double thickest) =>
            new(dice.Whole(0, 1 << 30), -1000, 4000, thinnest, thickest);

        Lens Pocket()
        {
            double x = Along(0.15, 0.85);
            return new Lens(x, Floor(x) + dice.Between(170, 650), dice.Between(200, 550), dice.Between(45, 100), _dip);
        }
    }

    public double WaterVelocity { get; }

    /// <summary>Q just under the sea floor, from where it rises with the velocity. Null if there is no loss.</summary>
    public double? FloorQ { get; }

    public string Description =>
        $"water {Math.Min(_floor.Left, _floor.Right):0}-{Math.Max(_floor.Left, _floor.Right):0} m, "
        + $"faults {_faults.Length}, gas {_gas.Length}{(_salt is null ? "" : ", salt")}, "
        + (FloorQ is double q ? $"Q from {q}" : "no loss");

    /// <summary>The depth of the sea floor.</summary>
    public double Floor(double x) =>
        double.Lerp(_floor.Left, _floor.Right, 0.5 - (0.5 * double.CosPi(Math.Clamp(x / _width, 0, 1))))
        + (_floor.Ripple * double.SinPi((x / 900) + _floor.Phase));

    public Material At(double x, double z) =>
        z < Floor(x) ? new Material(WaterVelocity, 1025, 0) : UnderFloor(x, z, withSalt: true);

    /// <summary>The medium under the water. Above the sea floor it is that of the floor.</summary>
    public Material UnderFloor(double x, double z, bool withSalt)
    {
        if (withSalt && _salt?.Radius(x, z + (45 * Math.Sin(x / 270))) < 1)
            return new Material(4480, 2170, FloorQ is null ? 0 : 1 / DeepQ);

        // The velocity depends partly on the present burial, and partly on the bed's depth before it was deformed.
        double burial = Math.Max(0, z - Floor(x)),
            level = burial + Uplift(x, burial),
            compaction = 1 - Math.Exp(-Math.Max(0, double.Lerp(burial, level, 0.6)) / _compactionLength),
            lateral = _lateralTrend * ((2 * x / _width) - 1),
            layering = (Contrast(_beds) + Contrast(_formations)) * Math.Min(1, 0.3 + (burial / 400)),
            vp = double.Lerp(_floorVelocity, DeepVelocity, compaction * (1 + lateral)) * (1 + layering);

        // Soft mud at the sea floor is lighter than the power law gives.
        double mud = 1 - (0.12 * Math.Exp(-burial / 120)),
            density = 2190 * _densityFactor * Math.Pow(vp / 2500, _densityPower) * (1 + Contrast(_densityBeds)) * mud,
            q = Math.Min(DeepQ, (FloorQ ?? 0) * Math.Pow(Math.Max(1, vp / _floorVelocity), 1.5));
        foreach (var (lens, drop) in _gas)
        {
            double saturation = Math.Clamp(3 * (1 - lens.Radius(x, z)), 0, 1);
            vp *= 1 - (drop * saturation);
            density *= 1 - (0.2 * drop * saturation);
            q = double.Lerp(q, 40, saturation);
        }

        return new Material(Math.Max(1570, vp), density, FloorQ is null ? 0 : 1 / q);

        double Contrast((Stratigraphy Column, double Size) beds) => beds.Size * beds.Column.Contrast(level);
    }

    // Folds and throws grow with the burial, as they do where sediments were laid down during the deformation.
    private double Uplift(double x, double burial)
    {
        double uplift = _dip * (x - (_width / 2)),
            growth = Math.Min(1.2, 0.15 + (burial / (0.6 * _depth)));
        foreach (var (height, length, phase) in _folds)
            uplift += height * double.SinPi((2 * x / length) + phase);
        foreach (var (at, slant, slip) in _faults)
            uplift += ((x - at - (slant * (burial - 500))) * slant > 0 ? -0.5 : 0.5) * slip;
        if (_salt is { } salt)
            uplift += 200 * Math.Exp(-Math.Pow((x - salt.X) / salt.HalfWidth, 2));
        return growth * uplift;
    }

    /// <summary>A sheared ellipse.</summary>
    private readonly record struct Lens(double X, double Z, double HalfWidth, double HalfHeight, double Slope)
    {
        /// <summary>The distance from the centre, which is 1 on the edge.</summary>
        public double Radius(double x, double z) =>
            double.Hypot((x - X) / HalfWidth, (z - Z - (Slope * (x - X))) / HalfHeight);
    }
}
