using System.Numerics;

namespace Fwi.Frequency;

/// <summary>A complex <see cref="Term"/>. An imaginary part that is the constant zero costs nothing.</summary>
public readonly struct ComplexTerm(Term real, Term imaginary)
{
    internal Term Real => real;

    internal Term Imaginary => imaginary;

    /// <summary>A real term.</summary>
    public static implicit operator ComplexTerm(Term real) => new(real, 0);

    /// <summary>A real constant.</summary>
    public static implicit operator ComplexTerm(double real) => new(real, 0);

    /// <summary>A complex constant.</summary>
    public static implicit operator ComplexTerm(Complex value) => new(value.Real, value.Imaginary);

    /// <summary>The negative.</summary>
    public static ComplexTerm operator -(ComplexTerm a) => new(-a.Real, -a.Imaginary);

    /// <summary>The sum.</summary>
    public static ComplexTerm operator +(ComplexTerm a, ComplexTerm b) =>
        new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    /// <summary>The difference.</summary>
    public static ComplexTerm operator -(ComplexTerm a, ComplexTerm b) =>
        new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    /// <summary>The product.</summary>
    public static ComplexTerm operator *(ComplexTerm a, ComplexTerm b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    /// <summary>The quotient.</summary>
    public static ComplexTerm operator /(ComplexTerm a, ComplexTerm b) =>
        b.Imaginary.IsZero
            ? a * (1 / b.Real)
            : a * (new ComplexTerm(b.Real, -b.Imaginary) * (1 / ((b.Real * b.Real) + (b.Imaginary * b.Imaginary))));

    /// <summary>The square root of a number whose real part is positive.</summary>
    internal ComplexTerm Root()
    {
        if (imaginary.IsZero)
            return real.Root();
        Term modulus = ((real * real) + (imaginary * imaginary)).Root(),
            realPart = ((modulus + real) / 2).Root();
        return new(realPart, imaginary / (2 * realPart));
    }

    internal static ComplexTerm Sum(IEnumerable<ComplexTerm> terms) =>
        terms.Aggregate(default(ComplexTerm), (a, b) => a + b);

    internal static ComplexTerm Product(IEnumerable<ComplexTerm> terms) =>
        terms.Aggregate((ComplexTerm)1, (a, b) => a * b);

    internal static ComplexTerm Mean(IReadOnlyCollection<ComplexTerm> terms) => Sum(terms) / terms.Count;

    /// <summary>The polynomial in this number with some coefficients, from the constant up.</summary>
    internal ComplexTerm Polynomial(IEnumerable<double> coefficients)
    {
        ComplexTerm sum = default,
            power = 1;
        foreach (double coefficient in coefficients)
            (sum, power) = (sum + (power * coefficient), power * this);
        return sum;
    }
}
