using Fwi.Frequency;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>Where in an <see cref="Arena"/> a program reads an input or writes a result.</summary>
/// <param name="Region">The array.</param>
/// <param name="Places">Where the table of each point's place starts, or one of the constants here.</param>
/// <param name="Factor">What an input is multiplied by. For a result, 1 adds to the array and 0 replaces it.</param>
internal readonly record struct Port(Region Region, int Places, double Factor)
{
    /// <summary>Point i has place i; or all the points share one number.</summary>
    public const int InOrder = -1,
        Scalar = -2;

    public static Port In(Region region, int places = InOrder) => new(region, places, 1);

    public static Port Out(Region region, bool adds = false) => new(region, InOrder, adds ? 1 : 0);
}

/// <summary>
/// A <see cref="FormulaProgram"/> on the device, where each thread runs it for one point. It is interpreted, so a new
/// physics needs no new kernel.
/// </summary>
internal sealed class DeviceProgram
{
    private readonly Card _card;
    private readonly Interpreter _interpreter;
    private readonly int _rows;

    /// <param name="memory">Where its steps are kept.</param>
    /// <param name="program">The program.</param>
    /// <param name="input">Gives the port of an input.</param>
    /// <param name="result">Gives the port of a result, or null if that is not wanted.</param>
    public DeviceProgram(Allocations memory, FormulaProgram program, Func<int, Port> input, Func<int, Port?> result)
    {
        var code = new ProgramCode(program, input, result);
        (_card, _rows, Steps) = (memory.Card, code.Rows, code.Steps.Length);
        _interpreter = new()
        {
            Steps = memory.Copy<ProgramStep>(code.Steps),
            Ports = memory.Copy<Port>(code.Ports),
            Constants = memory.Copy<double>(code.Constants),
            Count = Steps,
        };
    }

    public int Steps { get; }

    /// <summary>Runs it at some points of every problem.</summary>
    public void Run(ProgramMemory memory, int points, int problems)
    {
        Interpreter interpreter = _interpreter with { Values = memory.Values, Tables = memory.Tables };
        var work = new KernelWork("Formulas", 0, (double)Steps * points * problems);
        if (_rows <= InLocalMemory.Rows)
        {
            _card.ForEach(new InLocalMemory(interpreter), points, problems, work);
            return;
        }

        long all = (long)points * problems;
        int threads = (int)Math.Clamp(memory.Scratch.Length / _rows, 1, all);
        _card.ForEach(new InScratch(interpreter, memory.Scratch, threads, points, all), threads, 1, work);
    }

    /// <summary>Keeps a point's values in its thread's own memory, which stays in the fastest cache.</summary>
    internal readonly struct InLocalMemory(Interpreter interpreter) : IItemKernel
    {
        public const int Rows = 512;

        public void Run(long item, int problem) =>
            interpreter.Run(LocalMemory.Allocate<double>(Rows), 1, (int)item, problem);
    }

    /// <summary>For longer programs, a fixed number of threads take all the problems' points in turn.</summary>
    internal readonly struct InScratch(
        Interpreter interpreter,
        ArrayView<double> scratch,
        int threads,
        int points,
        long all
    ) : IItemKernel
    {
        public void Run(long item, int problem)
        {
            ArrayView<double> own = scratch.SubView(item, scratch.Length - item);
            for (; item < all; item += threads)
                interpreter.Run(own, threads, (int)(item % points), (int)(item / points));
        }
    }
}

/// <summary>What programs work on: an arena's values, the tables of places, and room for long programs' rows.</summary>
internal readonly record struct ProgramMemory(
    ArrayView<double> Values,
    ArrayView<int> Tables,
    ArrayView<double> Scratch
)
{
    /// <summary>Returns the length of the scratch array for so many points.</summary>
    public static long ScratchLength(long points) => Math.Clamp(64 * points, 1 << 20, 1 << 26);
}
