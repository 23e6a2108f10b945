using ILGPU;

namespace Fwi.Gpu;

internal enum Code
{
    /// <summary>a b + c.</summary>
    AddProduct,

    /// <summary>c - a b.</summary>
    SubtractProduct,
    Divide,
    Root,
    Sine,
    Cosine,

    /// <summary>Reads the port with the number C.</summary>
    Read,

    /// <summary>Writes a to the port with the number C.</summary>
    Write,
}

/// <summary>
/// One step of a program. An operand is a row, or <see cref="Previous"/>, or else the constant with the number -2 less
/// it. A result that only the next step reads has no row, and is -1.
/// </summary>
internal readonly record struct ProgramStep(Code Code, int Result, int A, int B, int C)
{
    /// <summary>The result of the step before.</summary>
    public const int Previous = -1;
}

/// <summary>Runs a program's steps for one point.</summary>
internal struct Interpreter
{
    public ArrayView<ProgramStep> Steps;
    public ArrayView<Port> Ports;
    public ArrayView<double> Constants,
        Values;
    public ArrayView<int> Tables;
    public int Count;

    public readonly void Run(ArrayView<double> rows, int apart, int point, int problem)
    {
        double value = 0;
        for (int i = 0; i < Count; i++)
        {
            ProgramStep step = Steps[i];
            double a = Operand(step.A, value, rows, apart),
                b = Operand(step.B, value, rows, apart);
            if (step.Code <= Code.SubtractProduct)
                value = Operand(step.C, value, rows, apart) + ((step.Code == Code.AddProduct ? a : -a) * b);
            else if (step.Code >= Code.Read)
                value = Transfer(step, a, point, problem);
            else if (step.Code == Code.Divide)
                value = a / b;
            else
                value = step.Code == Code.Root ? Math.Sqrt(a) : Sine(step.Code == Code.Sine ? a : a + (Math.PI / 2));
            if (step.Result >= 0)
                rows[step.Result * apart] = value;
        }
    }

    // The driver has no sine in float64, so this sums Taylor's series between -pi and pi.
    private static double Sine(double angle)
    {
        double x = angle - (Math.Tau * Math.Floor((angle / Math.Tau) + 0.5)),
            sum = 1;
        for (double n = 28; n > 0; n -= 2)
            sum = 1 - (sum * x * x / (n * (n + 1)));
        return x * sum;
    }

    private readonly double Operand(int operand, double previous, ArrayView<double> rows, int apart) =>
        operand >= 0 ? rows[operand * apart]
        : operand == ProgramStep.Previous ? previous
        : Constants[-2 - operand];

    private readonly double Transfer(ProgramStep step, double value, int point, int problem)
    {
        Port port = Ports[step.C];
        int place =
            port.Places >= 0 ? Tables[port.Places + point]
            : port.Places == Port.InOrder ? point
            : 0;
        long at = port.Region.First + (problem * port.Region.Step) + place;
        if (step.Code == Code.Read)
            return port.Factor * Values[at];
        Values[at] = port.Factor == 0 ? value : value + Values[at];
        return value;
    }
}
