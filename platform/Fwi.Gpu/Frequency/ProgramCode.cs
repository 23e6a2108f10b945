using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// Translates a <see cref="FormulaProgram"/> for the <see cref="Interpreter"/>, whose speed is that of its rows. So a
/// product joins the sum that takes it, and each value is computed only when a result needs it.
/// </summary>
internal sealed class ProgramCode
{
    // Every value in the order of the program. Until rows are assigned, operands are the numbers of these values.
    private readonly List<Value> _values = [];
    private readonly List<Port> _ports = [];
    private readonly Dictionary<double, int> _constants = [];

    public ProgramCode(FormulaProgram program, Func<int, Port> input, Func<int, Port?> result)
    {
        Dictionary<int, int> inRow = program.Constants.ToDictionary(each => each.Row, each => Constant(each.Value));
        foreach (var (number, row) in program.Inputs)
            inRow[row] = Add(new(Code.Read, Port: AddPort(input(number))));
        foreach (var (operation, row, a, b) in program.Instructions)
            inRow[row] = Add(Translate(operation, inRow[a], inRow[b]));
        List<int> writes = [];
        foreach (var (number, row) in program.Results.Index())
        {
            if (result(number) is { } port)
                writes.Add(Add(new(Code.Write, inRow[row], Port: AddPort(port))));
        }

        FuseProducts();
        Steps = AssignRows(Order(writes));
    }

    public ProgramStep[] Steps { get; }

    public Port[] Ports => [.. _ports];

    public double[] Constants => [.. _constants.Keys];

    /// <summary>The rows that it uses.</summary>
    public int Rows { get; private set; }

    private int Constant(double value) =>
        _constants.TryAdd(value, -2 - _constants.Count) ? -1 - _constants.Count : _constants[value];

    private int Add(Value value)
    {
        _values.Add(value);
        return _values.Count - 1;
    }

    private int AddPort(Port port)
    {
        _ports.Add(port);
        return _ports.Count - 1;
    }

    private Value Translate(Operation operation, int a, int b) =>
        operation switch
        {
            Operation.Add => new(Code.AddProduct, b, Constant(1), a),
            Operation.Subtract => new(Code.SubtractProduct, b, Constant(1), a),
            Operation.Multiply => new(Code.AddProduct, a, b, Constant(0)),
            Operation.Divide => new(Code.Divide, a, b),
            Operation.Root => new(Code.Root, a),
            Operation.Sine => new(Code.Sine, a),
            _ => new(Code.Cosine, a),
        };

    private void FuseProducts()
    {
        var (zero, one, uses) = (Constant(0), Constant(1), new int[_values.Count]);
        foreach (int operand in _values.SelectMany(value => value.Operands))
            uses[operand]++;
        for (int i = 0; i < _values.Count; i++)
        {
            Value sum = _values[i];
            if (sum.Code > Code.SubtractProduct || sum.B != one)
                continue;
            if (!IsLoneProduct(sum.A) && sum.Code == Code.AddProduct)
                sum = sum with { A = sum.C, C = sum.A };
            if (IsLoneProduct(sum.A))
                _values[i] = sum with { A = _values[sum.A].A, B = _values[sum.A].B };
        }

        bool IsLoneProduct(int value) =>
            value >= 0 && uses[value] == 1 && _values[value].Code == Code.AddProduct && _values[value].C == zero;
    }

    // Depth first from the results, with the operand that needs the longest chain before the others.
    private List<int> Order(List<int> writes)
    {
        int[] heights = new int[_values.Count];
        for (int i = 0; i < heights.Length; i++)
            heights[i] = 1 + _values[i].Operands.Select(operand => heights[operand]).DefaultIfEmpty().Max();
        List<int> order = [];
        bool[] isSeen = new bool[_values.Count];
        Stack<(int Value, bool IsReady)> pending = new(writes.Select(write => (write, false)).Reverse());
        while (pending.TryPop(out var next))
        {
            if (next.IsReady)
                order.Add(next.Value);
            if (isSeen[next.Value])
                continue;
            isSeen[next.Value] = true;
            pending.Push((next.Value, true));
            foreach (int operand in _values[next.Value].Operands.OrderBy(operand => heights[operand]))
                pending.Push((operand, false));
        }

        return order;
    }

    private ProgramStep[] AssignRows(List<int> order)
    {
        int[] lastUse = new int[_values.Count],
            rows = new int[_values.Count];
        foreach (var (step, value) in order.Index())
        {
            foreach (int operand in _values[value].Operands)
                lastUse[operand] = step;
        }

        Stack<int> free = [];
        var steps = new ProgramStep[order.Count];
        for (int step = 0; step < steps.Length; step++)
        {
            Value value = _values[order[step]];
            foreach (int operand in value.Operands.Where(operand => lastUse[operand] == step && rows[operand] >= 0))
                free.Push(rows[operand]);
            rows[order[step]] =
                lastUse[order[step]] <= step + 1 ? -1
                : free.Count > 0 ? free.Pop()
                : Rows++;
            steps[step] = new(
                value.Code,
                rows[order[step]],
                Place(value.A),
                Place(value.B),
                value.Code >= Code.Read ? value.Port : Place(value.C)
            );

            int Place(int operand) =>
                operand < 0 ? operand
                : operand == order[step - 1] ? ProgramStep.Previous
                : rows[operand];
        }

        return steps;
    }

    private readonly record struct Value(
        Code Code,
        int A = ProgramStep.Previous,
        int B = ProgramStep.Previous,
        int C = ProgramStep.Previous,
        int Port = 0
    )
    {
        public IEnumerable<int> Operands => ((int[])[A, B, C]).Where(operand => operand >= 0).Distinct();
    }
}
