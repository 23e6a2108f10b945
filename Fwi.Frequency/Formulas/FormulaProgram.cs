using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// The steps of a formula that some results need, ready to run on <see cref="Lanes"/> cells at once. Each value is a
/// row of that many numbers in a scratch array, and a row is reused once nothing reads it any more.
/// </summary>
internal sealed class FormulaProgram
{
    /// <summary>Enough cells to pay for reading each step, and few enough for the rows to stay in the cache.</summary>
    public const int Lanes = 32;

    public FormulaProgram(Formula formula, IReadOnlyList<Term> results)
    {
        int[] outputs = [.. results.Select(formula.IndexOf)];
        Step[] steps = [.. formula.Steps];
        int[] lastUse = LastUses(steps, outputs),
            rows = new int[steps.Length];

        // Inputs and constants keep their rows, so that those that do not change need setting only once.
        int[] needed = [.. Enumerable.Range(0, steps.Length).Where(i => lastUse[i] > 0)],
            given = [.. needed.Where(i => !steps[i].HasOperands)];
        foreach (int i in given)
            (rows[i], lastUse[i], Length) = (Length, int.MaxValue, Length + Lanes);

        Stack<int> free = [];
        List<Instruction> instructions = [];
        foreach (int i in needed.Where(i => steps[i].HasOperands))
        {
            var (operation, a, b, _) = steps[i];
            if (lastUse[a] == i)
                free.Push(rows[a]);
            if (lastUse[b] == i && b != a)
                free.Push(rows[b]);
            if (!free.TryPop(out rows[i]))
                (rows[i], Length) = (Length, Length + Lanes);
            instructions.Add(new Instruction(operation, rows[i], rows[a], rows[b]));
        }

        Instructions = [.. instructions];
        Constants =
        [
            .. given.Where(i => steps[i].Operation == Operation.Constant).Select(i => (rows[i], steps[i].Value)),
        ];
        Inputs = [.. given.Where(i => steps[i].Operation == Operation.Input).Select(i => (steps[i].A, rows[i]))];
        Results = Array.ConvertAll(outputs, i => rows[i]);
    }

    public Instruction[] Instructions { get; }

    public (int Row, double Value)[] Constants { get; }

    /// <summary>The numbers in the scratch array.</summary>
    public int Length { get; }

    /// <summary>The inputs that it reads, by their numbers, and where their rows start.</summary>
    public (int Input, int Row)[] Inputs { get; }

    /// <summary>Where each result's row starts.</summary>
    public int[] Results { get; }

    /// <summary>Readies a scratch array for any number of runs.</summary>
    public void SetConstants(Span<double> scratch)
    {
        foreach (var (row, value) in Constants)
            scratch.Slice(row, Lanes).Fill(value);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Run(double* scratch)
    {
        foreach (ref readonly Instruction step in Instructions.AsSpan())
        {
            double* a = scratch + step.A,
                b = scratch + step.B,
                result = scratch + step.Result;
            int w = Vector<double>.Count;
            switch (step.Operation)
            {
                case Operation.Multiply:
                    for (int i = 0; i < Lanes; i += w)
                        (Vector.Load(a + i) * Vector.Load(b + i)).Store(result + i);
                    break;
                case Operation.Add:
                    for (int i = 0; i < Lanes; i += w)
                        (Vector.Load(a + i) + Vector.Load(b + i)).Store(result + i);
                    break;
                case Operation.Subtract:
                    for (int i = 0; i < Lanes; i += w)
                        (Vector.Load(a + i) - Vector.Load(b + i)).Store(result + i);
                    break;
                default:
                    RunRare(step.Operation, a, b, result);
                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe void RunRare(Operation operation, double* a, double* b, double* result)
    {
        for (int i = 0; i < Lanes; i += Vector<double>.Count)
        {
            Vector<double> x = Vector.Load(a + i);
            Vector<double> value = operation switch
            {
                Operation.Divide => x / Vector.Load(b + i),
                Operation.Root => Vector.SquareRoot(x),
                Operation.Sine => Vector.Sin(x),
                _ => Vector.Cos(x),
            };
            value.Store(result + i);
        }
    }

    // The last step that reads each one, or 0 if no result needs it.
    private static int[] LastUses(Step[] steps, int[] outputs)
    {
        int[] lastUse = new int[steps.Length];
        foreach (int output in outputs)
            lastUse[output] = int.MaxValue;
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            if (lastUse[i] == 0 || !steps[i].HasOperands)
                continue;
            lastUse[steps[i].A] = Math.Max(lastUse[steps[i].A], i);
            lastUse[steps[i].B] = Math.Max(lastUse[steps[i].B], i);
        }

        return lastUse;
    }

    /// <summary>One step, with the starts of its result's row and of its operands'.</summary>
    internal readonly record struct Instruction(Operation Operation, int Result, int A, int B);
}
