namespace Fwi.Frequency;

/// <summary>
/// The properties whose means stand for a stack of thin layers (Backus 1962): rho, 1 / C55, 1 / C33, C13 / C33,
/// C11 - C13^2 / C33 and C66. All but the first are complex. Water uses only rho and 1 / C33.
/// </summary>
internal readonly record struct BackusProperties(
    Term Density,
    ComplexTerm ShearCompliance,
    ComplexTerm Compliance,
    ComplexTerm Coupling,
    ComplexTerm PlateModulus,
    ComplexTerm CrosslineShear
)
{
    /// <summary>The real numbers that hold them.</summary>
    public const int Count = 11;

    /// <summary>Which of those must be positive.</summary>
    public static int[] Positive { get; } = [0, 1, 3, 7];

    public IEnumerable<Term> Numbers =>
        ((ComplexTerm[])[ShearCompliance, Compliance, Coupling, PlateModulus, CrosslineShear])
            .SelectMany(each => (Term[])[each.Real, each.Imaginary])
            .Prepend(Density);

    public static BackusProperties Of(Term[] n) =>
        new(n[0], new(n[1], n[2]), new(n[3], n[4]), new(n[5], n[6]), new(n[7], n[8]), new(n[9], n[10]));
}
