namespace Fwi.Frequency;

/// <summary>A real number in a formula: a constant, or the result of one of its steps. The default is zero.</summary>
internal readonly record struct Term(Formula? Formula, int Index, double Value)
{
    public bool IsConstant => Formula is null;

    public bool IsZero => IsConstant && Value == 0;

    private bool IsOne => IsConstant && Value == 1;

    // The term of which this one is the negative, if there is one. Sums take it directly, which saves the negation.
    private Term? Negated =>
        Formula?.Steps[Index] is { Operation: Operation.Subtract } step
        && Formula.Steps[step.A] is { Operation: Operation.Constant, Value: 0 }
            ? new Term(Formula, step.B, 0)
            : null;

    public static implicit operator Term(double value) => new(null, 0, value);

    public static Term operator -(Term a) => 0 - a;

    public static Term operator +(Term a, Term b) =>
        a.IsZero ? b
        : b.IsZero ? a
        : b.Negated is { } minusB ? a - minusB
        : a.Negated is { } minusA ? b - minusA
        : Apply(Operation.Add, a, b, a.Value + b.Value);

    public static Term operator -(Term a, Term b) =>
        b.IsZero ? a
        : b.Negated is { } minusB ? a + minusB
        : Apply(Operation.Subtract, a, b, a.Value - b.Value);

    public static Term operator *(Term a, Term b) =>
        a.IsZero || b.IsOne ? a
        : b.IsZero || a.IsOne ? b
        : Apply(Operation.Multiply, a, b, a.Value * b.Value);

    public static Term operator /(Term a, Term b) =>
        a.IsZero ? a
        : b.IsConstant ? a * (1 / b.Value)
        : Apply(Operation.Divide, a, b, 0);

    public static Term Mean(IReadOnlyCollection<Term> terms) => terms.Aggregate((a, b) => a + b) / terms.Count;

    public Term Root() => Apply(Operation.Root, this, this, Math.Sqrt(Value));

    public Term Sine() => Apply(Operation.Sine, this, this, Math.Sin(Value));

    public Term Cosine() => Apply(Operation.Cosine, this, this, Math.Cos(Value));

    private static Term Apply(Operation operation, Term a, Term b, double ifConstant) =>
        (a.Formula ?? b.Formula)?.Apply(operation, a, b) ?? ifConstant;
}
