namespace Fwi.Frequency;

/// <summary>What one step of a formula does.</summary>
internal enum Operation : byte
{
    Constant,
    Input,
    Add,
    Subtract,
    Multiply,
    Divide,
    Root,
    Sine,
    Cosine,
}

/// <summary>One step of a formula, on the results of earlier ones. An input keeps its number in A.</summary>
internal readonly record struct Step(Operation Operation, int A, int B, double Value)
{
    public bool HasOperands => Operation > Operation.Input;
}

/// <summary>
/// Real arithmetic that is recorded instead of done, so that it can be differentiated exactly and then run on many
/// cells at once. Constants are folded, and a step that is asked for twice is recorded once.
/// </summary>
internal sealed class Formula
{
    private readonly List<Step> _steps = [];
    private readonly Dictionary<Step, int> _known = [];

    public IReadOnlyList<Step> Steps => _steps;

    /// <summary>The number of inputs so far.</summary>
    public int Inputs { get; private set; }

    public Term NewInput() => Record(new Step(Operation.Input, Inputs++, 0, 0));

    /// <summary>The step that gives a term.</summary>
    public int IndexOf(Term term) =>
        term.IsConstant ? Record(new Step(Operation.Constant, 0, 0, term.Value)).Index : term.Index;

    /// <summary>Records an operation. One with a single operand is given it twice.</summary>
    public Term Apply(Operation operation, Term a, Term b)
    {
        var (first, second) = (IndexOf(a), IndexOf(b));
        bool swaps = operation is Operation.Add or Operation.Multiply && second < first;
        return Record(new Step(operation, swaps ? second : first, swaps ? first : second, 0));
    }

    /// <summary>How some results change when some inputs do: the chain rule, from the inputs on.</summary>
    public Term[] Changes(IReadOnlyList<Term> results, IEnumerable<(Term Input, Term Change)> changes)
    {
        var change = new Term[_steps.Count];
        foreach (var (input, by) in changes)
            change[input.Index] = by;
        for (int i = 0; i < change.Length; i++)
        {
            if (_steps[i] is { HasOperands: true } step)
                change[i] = Pass(i, toA: true, change[step.A]) + Pass(i, toA: false, change[step.B]);
        }

        return [.. results.Select(result => result.IsConstant ? 0 : change[result.Index])];
    }

    /// <summary>The derivatives of one result by some inputs: the chain rule, from the result back.</summary>
    public Term[] Gradient(Term result, IReadOnlyList<Term> inputs)
    {
        int top = IndexOf(result);
        var slope = new Term[_steps.Count];
        slope[top] = 1;
        for (int i = top; i >= 0; i--)
        {
            if (_steps[i] is not { HasOperands: true } step)
                continue;
            slope[step.A] += Pass(i, toA: true, slope[i]);
            slope[step.B] += Pass(i, toA: false, slope[i]);
        }

        return [.. inputs.Select(input => slope[input.Index])];
    }

    // A value times the derivative of a step by its first or its second operand.
    private Term Pass(int index, bool toA, Term value)
    {
        if (value.IsZero)
            return 0;
        Step step = _steps[index];
        var (a, b, result) = (TermAt(step.A), TermAt(step.B), TermAt(index));
        return (step.Operation, toA) switch
        {
            (Operation.Add, _) or (Operation.Subtract, true) => value,
            (Operation.Subtract, false) => -value,
            (Operation.Multiply, _) => value * (toA ? b : a),
            (Operation.Divide, true) => value / b,
            (Operation.Divide, false) => -(value / b * result),
            (Operation.Root, true) => value * (0.5 / result),
            (Operation.Sine, true) => value * a.Cosine(),
            (Operation.Cosine, true) => -(value * a.Sine()),
            _ => 0,
        };
    }

    private Term TermAt(int index) =>
        _steps[index].Operation == Operation.Constant ? _steps[index].Value : new Term(this, index, 0);

    private Term Record(Step step)
    {
        if (_known.TryAdd(step, _steps.Count))
            _steps.Add(step);
        return new Term(this, _known[step], 0);
    }
}
