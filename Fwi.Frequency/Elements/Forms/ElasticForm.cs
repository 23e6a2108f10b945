namespace Fwi.Frequency;

/// <summary>What decides the terms of an element's matrix.</summary>
/// <param name="IsWater">Whether its unknown is the pressure, and not the displacement.</param>
/// <param name="IsUnderWater">Whether its top is the sea floor. The pressure there is then its last component.</param>
/// <param name="IsSloped">Whether its rows are not level.</param>
/// <param name="HasCrossline">Whether the field varies across the line, as a point source's does.</param>
internal readonly record struct ElementKind(bool IsWater, bool IsUnderWater, bool IsSloped, bool HasCrossline)
{
    public const int X = 0,
        Z = 1,
        Y = 2;

    public int Components => IsWater ? 1 : (HasCrossline ? 3 : 2) + (IsUnderWater ? 1 : 0);
}

/// <summary>
/// The weak form of -rho omega^2 u - div sigma = f in rock, and of the acoustic equation over omega^2 in water, which
/// makes their coupling symmetric. A free surface of rock needs no term.
/// </summary>
/// <remarks>
/// Gauss's rule misses the square of the highest polynomial. Adding twice that part blends the rule with Lobatto's, so
/// that their errors in the waves' speed cancel (Ainsworth and Wajid 2010). A point source's fields vary as cos(ky y),
/// but for uy, which varies as sin(ky y). Its unknown is ky uy, so that only ky^2 appears.
/// </remarks>
internal sealed class ElasticForm
{
    /// <summary>The numbers that are given at each point, in the order in which the constructor takes them.</summary>
    public const int Givens = 15;

    /// <summary>The blend along an axis. It is 0 in an absorbing layer.</summary>
    public const double Blend = 2;

    private const int X = ElementKind.X,
        Z = ElementKind.Z,
        Y = ElementKind.Y;

    private readonly WeakForm _form = new();
    private readonly ComplexTerm _a,
        _b,
        _s,
        _floorSlope,
        _omega2,
        _ky2,
        _volume;
    private readonly Term _weight,
        _blendX,
        _blendZ;

    private ElasticForm(ElementKind kind, Term[] given)
    {
        (_a, _b) = (new(given[0], given[1]), new(given[2], given[3]));
        _s = kind.IsSloped ? new(given[4], given[5]) : default(ComplexTerm);
        (_weight, _blendX, _blendZ, _omega2) = (given[6], given[7], given[8], new(given[9], given[10]));
        _ky2 = kind.HasCrossline ? new(given[11], given[12]) : default(ComplexTerm);
        _floorSlope = kind.IsSloped ? new(given[13], given[14]) : default(ComplexTerm);
        _volume = _weight * _a * _b;
    }

    public static WeakForm Of(ElementKind kind, Term[] properties, Term[] given)
    {
        var (point, medium) = (new ElasticForm(kind, given), BackusProperties.Of(properties));
        if (kind.IsWater)
            point.AddWater(medium);
        else
            point.AddRock(medium, kind.HasCrossline);
        if (kind.IsUnderWater)
            point.AddSeaFloor(kind.Components - 1);
        return point._form;
    }

    private static Operand Value(int component) => Operand.Of(component, Take.Value, Take.Value);

    private Operand ByZ(int component) => 1 / _b * Operand.Of(component, Take.Value, Take.Slope);

    private Operand ByX(int component) =>
        1 / _a * (Operand.Of(component, Take.Slope, Take.Value) - (_s * ByZ(component)));

    private void AddWater(BackusProperties water)
    {
        ComplexTerm stiffness = _volume / (_omega2 * water.Density),
            mass = (stiffness * _ky2) - (_volume * water.Compliance);
        _form.AddSquare(stiffness, ByX(0));
        _form.AddSquare(stiffness, ByZ(0));
        _form.AddSquare(mass, Value(0));
        AddBlend(0, stiffness, mass);
    }

    private void AddRock(BackusProperties rock, bool hasCrossline)
    {
        ComplexTerm c33 = _volume / rock.Compliance,
            c55 = _volume / rock.ShearCompliance,
            c13 = c33 * rock.Coupling,
            c11 = (_volume * rock.PlateModulus) + (c13 * rock.Coupling),
            mass = -(_volume * _omega2 * rock.Density);
        _form.AddSquare(c11, ByX(X));
        _form.AddProduct(2 * c13, ByX(X), ByZ(Z));
        _form.AddSquare(c33, ByZ(Z));
        _form.AddSquare(c55, ByZ(X) + ByX(Z));
        foreach (int component in hasCrossline ? [X, Z, Y] : (int[])[X, Z])
        {
            ComplexTerm scale = component == Y ? 1 / _ky2 : 1;
            _form.AddSquare(scale * mass, Value(component));
            AddBlend(component, scale * c55, scale * (mass + (c55 * _ky2)));
        }

        if (!hasCrossline)
            return;
        ComplexTerm c66 = _volume * rock.CrosslineShear;
        _form.AddSquare(c11, Value(Y));
        _form.AddProduct(2 * (c11 - (2 * c66)), ByX(X), Value(Y));
        _form.AddProduct(2 * c13, ByZ(Z), Value(Y));
        _form.AddSquare(c66 / _ky2, ByX(Y) - (_ky2 * Value(X)));
        _form.AddSquare(c55 / _ky2, ByZ(Y) - (_ky2 * Value(Z)));
    }

    // On a slope, the waves that vary fastest along an element's axis travel at an angle to it. The mass's blend is
    // raised so that their error still cancels.
    private void AddBlend(int component, ComplexTerm stiffness, ComplexTerm mass)
    {
        Term tangent = (_s / _a).Real,
            squared = tangent * tangent,
            massX = _blendX * (1 + (squared / (1 + squared))),
            massZ = _blendZ * (1 + squared);
        _form.AddSquare(stiffness * _blendZ / (_a * _a), Operand.Of(component, Take.Slope, Take.Highest));
        _form.AddSquare(stiffness * _blendX / (_b * _b), Operand.Of(component, Take.Highest, Take.Slope));
        _form.AddSquare(mass * massX, Operand.Of(component, Take.Highest, Take.Value));
        _form.AddSquare(mass * massZ, Operand.Of(component, Take.Value, Take.Highest));
        _form.AddSquare(mass * (_blendX * _blendZ), Operand.Of(component, Take.Highest, Take.Highest));
    }

    // -2 p (u . n) along the floor, with n = (-s, a). The weights down the element add up to the 2.
    private void AddSeaFloor(int pressure)
    {
        foreach (var (take, factor) in ((Take, Term)[])[(Take.Value, 1), (Take.Highest, _blendX)])
        {
            Operand normal = (_a * Operand.Of(Z, take, Take.Edge)) - (_floorSlope * Operand.Of(X, take, Take.Edge));
            _form.AddProduct(-(_weight * factor), Operand.Of(pressure, take, Take.Edge), normal);
        }
    }
}
