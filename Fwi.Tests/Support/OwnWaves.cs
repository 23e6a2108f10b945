namespace Fwi.Tests;

/// <summary>SH waves, written with only what is public.</summary>
internal sealed class ShWaves : CellPhysics
{
    public static readonly Parameter Vs = ParameterNames.Define("vs", "m/s");

    public override string Name => "sh";

    public override IReadOnlyList<Parameter> Parameters => [Vs, Parameter.Density];

    public override IReadOnlyList<PointKind> Components => [PointKind.AlongY];

    public override CellMatrix Matrix(Cell cell) =>
        cell.ScalarWaves(i => cell[Parameter.Density, i] * cell[Vs, i] * cell[Vs, i], i => cell[Vs, i]);
}

/// <summary>P-SV waves on plain bilinear cells: a physics of two components. They need a fine grid.</summary>
internal sealed class PlaneElasticWaves : CellPhysics
{
    public override string Name => "p-sv";

    public override IReadOnlyList<Parameter> Parameters => [Parameter.Vp, ShWaves.Vs, Parameter.Density, Parameter.Q];

    // In the order of the axes.
    public override IReadOnlyList<PointKind> Components => [PointKind.AlongZ, PointKind.AlongX];

    public override double Slowest(EarthModel model) => model[ShWaves.Vs].Min;

    public override CellMatrix Matrix(Cell cell)
    {
        ComplexTerm Mean(Func<int, ComplexTerm> value) => (value(0) + value(1) + value(2) + value(3)) / 4;
        ComplexTerm Modulus(Parameter speed) =>
            Mean(i => cell.Lossy(cell[Parameter.Density, i] * cell[speed, i] * cell[speed, i], i));
        ComplexTerm mu = Modulus(ShWaves.Vs),
            lambda = Modulus(Parameter.Vp) - (2 * mu),
            inertia = cell.Omega * cell.Omega * Mean(i => cell[Parameter.Density, i]);
        return (i, a, j, b) =>
            (lambda * cell.Derivatives(a, i, b, j))
            + (mu * cell.Derivatives(b, i, a, j))
            + (
                a != b
                    ? 0
                    : (mu * (cell.Derivatives(0, i, 0, j) + cell.Derivatives(1, i, 1, j))) - (inertia * cell.Mass(i, j))
            );
    }
}
