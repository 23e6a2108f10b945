using System.Numerics;

namespace Fwi.Frequency;

/// <summary>A complex number in a formula. An imaginary part that is the constant zero costs nothing.</summary>
internal readonly record struct ComplexTerm(Term Real, Term Imaginary)
{
    public static implicit operator ComplexTerm(Term real) => new(real, 0);

    public static implicit operator ComplexTerm(double real) => new(real, 0);

    public static implicit operator ComplexTerm(Complex value) => new(value.Real, value.Imaginary);

    public static ComplexTerm operator -(ComplexTerm a) => new(-a.Real, -a.Imaginary);

    public static ComplexTerm operator +(ComplexTerm a, ComplexTerm b) =>
        new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    public static ComplexTerm operator -(ComplexTerm a, ComplexTerm b) =>
        new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    public static ComplexTerm operator *(ComplexTerm a, ComplexTerm b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    public static ComplexTerm operator /(ComplexTerm a, ComplexTerm b) =>
        b.Imaginary.IsZero
            ? a * (1 / b.Real)
            : a * (new ComplexTerm(b.Real, -b.Imaginary) * (1 / ((b.Real * b.Real) + (b.Imaginary * b.Imaginary))));

    public static ComplexTerm Sum(IEnumerable<ComplexTerm> terms) =>
        terms.Aggregate(default(ComplexTerm), (a, b) => a + b);

    public static ComplexTerm Product(IEnumerable<ComplexTerm> terms) =>
        terms.Aggregate((ComplexTerm)1, (a, b) => a * b);

    public static ComplexTerm Mean(IReadOnlyCollection<ComplexTerm> terms) => Sum(terms) / terms.Count;

    /// <summary>The polynomial in this number with some coefficients, from the constant up.</summary>
    public ComplexTerm Polynomial(IEnumerable<double> coefficients)
    {
        ComplexTerm sum = default,
            power = 1;
        foreach (double coefficient in coefficients)
            (sum, power) = (sum + (power * coefficient), power * this);
        return sum;
    }
}
