namespace Fwi.Frequency;

/// <summary>
/// A real number in the formula of a cell's matrix. Its arithmetic is recorded, so that it can be differentiated
/// exactly and run on many cells at once. The default is zero.
/// </summary>
public readonly struct Term
{
    internal Term(Formula? formula, int index, double value) => (Formula, Index, Value) = (formula, index, value);

    internal Formula? Formula { get; }

    internal int Index { get; }

    internal double Value { get; }

    internal bool IsConstant => Formula is null;

    internal bool IsZero => IsConstant && Value == 0;

    private bool IsOne => IsConstant && Value == 1;

    // The term of which this one is the negative, if there is one. Sums take it directly, which saves the negation.
    private Term? Negated =>
        Formula?.Steps[Index] is { Operation: Operation.Subtract } step
        && Formula.Steps[step.A] is { Operation: Operation.Constant, Value: 0 }
            ? new Term(Formula, step.B, 0)
            : null;

    /// <summary>A constant.</summary>
    public static implicit operator Term(double value) => new(null, 0, value);

    /// <summary>The negative.</summary>
    public static Term operator -(Term a) => 0 - a;

    /// <summary>The sum.</summary>
    public static Term operator +(Term a, Term b) =>
        a.IsZero ? b
        : b.IsZero ? a
        : b.Negated is { } minusB ? a - minusB
        : a.Negated is { } minusA ? b - minusA
        : Apply(Operation.Add, a, b, a.Value + b.Value);

    /// <summary>The difference.</summary>
    public static Term operator -(Term a, Term b) =>
        b.IsZero ? a
        : b.Negated is { } minusB ? a + minusB
        : Apply(Operation.Subtract, a, b, a.Value - b.Value);

    /// <summary>The product.</summary>
    public static Term operator *(Term a, Term b) =>
        a.IsZero || b.IsOne ? a
        : b.IsZero || a.IsOne ? b
        : Apply(Operation.Multiply, a, b, a.Value * b.Value);

    /// <summary>The quotient.</summary>
    public static Term operator /(Term a, Term b) =>
        a.IsZero ? a
        : b.IsConstant ? a * (1 / b.Value)
        : Apply(Operation.Divide, a, b, 0);

    /// <summary>The mean of some terms.</summary>
    public static Term Mean(IReadOnlyCollection<Term> terms) => terms.Aggregate((a, b) => a + b) / terms.Count;

    /// <summary>The square root.</summary>
    public Term Root() => Apply(Operation.Root, this, this, Math.Sqrt(Value));

    /// <summary>The sine of an angle in radians.</summary>
    public Term Sine() => Apply(Operation.Sine, this, this, Math.Sin(Value));

    /// <summary>The cosine of an angle in radians.</summary>
    public Term Cosine() => Apply(Operation.Cosine, this, this, Math.Cos(Value));

    private static Term Apply(Operation operation, Term a, Term b, double ifConstant) =>
        (a.Formula ?? b.Formula)?.Apply(operation, a, b) ?? ifConstant;
}
