namespace Fwi.Frequency;

/// <summary>What a run of a <see cref="SmoothMap"/> gives.</summary>
internal enum MapWork
{
    /// <summary>The results.</summary>
    Value,

    /// <summary>The results' changes, given the variables'.</summary>
    Change,

    /// <summary>The derivative of the results' weighted sum by each variable.</summary>
    Gradient,

    /// <summary>That derivative's change, given the variables'.</summary>
    Curvature,
}

/// <summary>
/// A function of some variables and some given numbers, with its first two derivatives by the variables. It runs on
/// <see cref="FormulaProgram.Lanes"/> points at once.
/// </summary>
internal sealed class SmoothMap
{
    private readonly Lazy<FormulaProgram>[] _programs;
    private readonly (int Variables, int Givens) _counts;

    // A map is made once for each kind of medium, so a thread has only a few runs.
    [ThreadStatic]
    private static Dictionary<FormulaProgram, MapRun>? _runs;

    public SmoothMap(int variables, int givens, Func<Term[], Term[], IEnumerable<Term>> function)
    {
        _counts = (variables, givens);
        _programs = [.. Enum.GetValues<MapWork>().Select(work => new Lazy<FormulaProgram>(() => Compile(work)))];

        FormulaProgram Compile(MapWork work)
        {
            var formula = new Formula();
            Term[] Inputs(int count) => [.. Enumerable.Range(0, count).Select(_ => formula.NewInput())];
            var (values, given, changes) = (Inputs(variables), Inputs(givens), Inputs(variables));
            Term[] results = [.. function(values, given)];
            if (work is MapWork.Gradient or MapWork.Curvature)
            {
                Term sum = results.Zip(Inputs(results.Length), (a, b) => a * b).Aggregate((a, b) => a + b);
                results = formula.Gradient(sum, values);
            }

            bool isChange = work is MapWork.Change or MapWork.Curvature;
            return new(formula, isChange ? formula.Changes(results, values.Zip(changes)) : results);
        }
    }

    /// <summary>
    /// Returns the program of some work. Its inputs are the variables, the givens, the variables' changes, and then the
    /// results' weights.
    /// </summary>
    public FormulaProgram ProgramOf(MapWork work) => _programs[(int)work].Value;

    /// <summary>This thread's run of some work.</summary>
    public MapRun this[MapWork work]
    {
        get
        {
            FormulaProgram program = ProgramOf(work);
            if (!(_runs ??= []).TryGetValue(program, out MapRun? run))
                _runs[program] = run = new(program, _counts.Variables, _counts.Givens);
            return run;
        }
    }
}

/// <summary>A place for each of a map's given numbers, at some points.</summary>
internal interface IGivens
{
    Span<double> Given(int index);
}

/// <summary>The rows of one thread's inputs and results. An input that is not needed has an empty row.</summary>
internal sealed class MapRun : IGivens
{
    private readonly FormulaProgram _program;
    private readonly double[] _scratch;
    private readonly int[] _rows;
    private readonly int _variables,
        _givens;

    public MapRun(FormulaProgram program, int variables, int givens)
    {
        (_program, _variables, _givens, _scratch) = (program, variables, givens, new double[program.Length]);
        _rows = new int[program.Inputs.Select(each => each.Input + 1).DefaultIfEmpty().Max()];
        Array.Fill(_rows, -1);
        foreach (var (input, row) in program.Inputs)
            _rows[input] = row;
        program.SetConstants(_scratch);
    }

    public Span<double> Variable(int index) => Input(index);

    public Span<double> Given(int index) => Input(_variables + index);

    public Span<double> Change(int variable) => Input(_variables + _givens + variable);

    public Span<double> Weight(int result) => Input((2 * _variables) + _givens + result);

    public ReadOnlySpan<double> Result(int index) => _scratch.AsSpan(_program.Results[index], FormulaProgram.Lanes);

    public unsafe void Run()
    {
        fixed (double* scratch = _scratch)
            _program.Run(scratch);
    }

    private Span<double> Input(int input) =>
        input < _rows.Length && _rows[input] >= 0 ? _scratch.AsSpan(_rows[input], FormulaProgram.Lanes) : [];
}
