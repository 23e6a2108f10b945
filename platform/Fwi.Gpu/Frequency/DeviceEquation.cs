using System.Numerics;
using Fwi.Frequency;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>One matrix: that of a frequency, and for point sources in 2D of one cross-line term.</summary>
internal readonly record struct Problem(int Frequency, Complex Omega, Attenuation Attenuation, CrosslineTerm Term);

/// <summary>A region for each triangle of the elements' matrices. They are one region if those are symmetric.</summary>
internal readonly record struct Triangles(Region Upper, Region Lower);

/// <summary>
/// The matrices B of several problems on one mesh, as functions of some parameters of the model, with their first two
/// derivatives. Everything from the model to the elements' matrices and back is computed on the device.
/// </summary>
internal abstract class DeviceEquation
{
    private readonly Dictionary<object, DeviceProgram> _programs = [];
    private readonly Region _total;
    private ProgramMemory _programMemory;

    protected DeviceEquation(EquationPlace place, bool hasSymmetricChanges)
    {
        (Memory, Tree, Workload, ModelSize) = (place.Memory, place.Tree, place.Workload, place.ModelSize);
        Arena = new(Memory, place.Problems);
        long length = Tree.Analysis.FirstValues[^1];
        Triangles NewMatrices(bool isWanted, bool isSymmetric)
        {
            Region upper = Arena.Each(isWanted ? length : 0);
            return new(upper, isSymmetric ? upper : Arena.Each(isWanted ? length : 0));
        }

        Matrix = NewMatrices(true, isSymmetric: true);
        Change = NewMatrices(Workload.Repeats, hasSymmetricChanges);
        Sum = NewMatrices(Workload.Sums > 0, hasSymmetricChanges);
        CurvatureSum = NewMatrices(Workload.Sums > 1, hasSymmetricChanges);
        (Direction, _total) = (Arena.Shared(ModelSize), Arena.Shared(ModelSize));
        Result = Arena.Each(Workload.Sums > 0 ? ModelSize : 0);
    }

    public Triangles Matrix { get; }

    /// <summary>dB, along the change of the parameters.</summary>
    public Triangles Change { get; }

    /// <summary>The weights W of which <see cref="AddDerivative"/> differentiates Re sum(W x entries).</summary>
    public Triangles Sum { get; }

    /// <summary>The weights of which it takes the second derivative, for the full Hessian.</summary>
    public Triangles CurvatureSum { get; }

    protected Allocations Memory { get; }

    protected DeviceTree Tree { get; }

    protected Workload Workload { get; }

    protected Arena Arena { get; }

    protected int ModelSize { get; }

    /// <summary>The change of the parameters.</summary>
    protected Region Direction { get; }

    /// <summary>Each problem's derivative by the parameters.</summary>
    protected Region Result { get; }

    protected Problem[] Problems { get; private set; } = [];

    /// <summary>Returns some matrices as the kernels take them.</summary>
    public ElementSum this[Triangles matrices] =>
        Tree.Pattern with
        {
            Values = Arena.Values,
            Upper = matrices.Upper.First,
            Lower = matrices.Lower.First,
            ProblemStep = matrices.Upper.Step,
        };

    /// <summary>Sets the model and the problems, and computes their matrices.</summary>
    public void MoveTo(EarthModel model, Problem[] problems)
    {
        Problems = problems;
        Assemble(model);
    }

    public void SetChange(ReadOnlySpan<double> direction)
    {
        Arena.Upload(Direction, direction);
        AssembleChange();
    }

    public void ClearSums()
    {
        foreach (Region sum in ((Region[])[Sum.Upper, Sum.Lower, CurvatureSum.Upper, CurvatureSum.Lower]).Distinct())
        {
            if (sum.Step > 0)
                Arena.Clear(sum);
        }
    }

    /// <summary>Adds the derivative of all the problems' sums to one by the parameters.</summary>
    public void AddDerivative(bool withCurvature, Span<double> result)
    {
        Differentiate(withCurvature);
        var kernel = new SumProblems(Arena.Dense(Result), Arena.From(_total), Problems.Length);
        Memory.Card.ForEach(kernel, ModelSize, 1, new("Chain rule"));
        Memory.Card.AddTo(result, Arena.From(_total));
    }

    protected abstract void Assemble(EarthModel model);

    protected abstract void AssembleChange();

    /// <summary>Fills in the <see cref="Result"/>.</summary>
    protected abstract void Differentiate(bool withCurvature);

    /// <summary>Reserves the arena once it is laid out, with the tables through which programs read.</summary>
    protected void Reserve(ReadOnlySpan<int> tables)
    {
        Arena.Reserve();
        long scratch = ProgramMemory.ScratchLength(Tree.Analysis.Size);
        _programMemory = new(Arena.Values, Memory.Copy(tables), Memory.New<double>(scratch));
    }

    /// <summary>Runs a program at some points. Its ports are found once for each key.</summary>
    protected void Run(object key, FormulaProgram program, int points, Func<int, Port> input, Func<int, Port?> result)
    {
        if (!_programs.TryGetValue((key, program), out DeviceProgram? known))
            _programs[(key, program)] = known = new(Memory, program, input, result);
        known.Run(_programMemory, points, Problems.Length);
    }

    /// <summary>Returns where the real part of a pair of slots lies for a group's first element.</summary>
    protected Region PlaneOf(Triangles matrices, int group, int row, int column) =>
        (row <= column ? matrices.Upper : matrices.Lower)
        + Tree.Analysis.FirstValues[group]
        + (2L * ElementSum.Pair(row, column) * Tree.Analysis.Groups[group].Count);

    internal readonly struct SumProblems(Dense<double> each, ArrayView<double> total, int problems) : IItemKernel
    {
        public void Run(long item, int problem)
        {
            double sum = 0;
            for (int own = 0; own < problems; own++)
                sum += each[own, (int)item, 0];
            total[item] = sum;
        }
    }
}

/// <summary>Where an equation is kept, and what it must have room for.</summary>
internal sealed record EquationPlace(
    Allocations Memory,
    DeviceTree Tree,
    int Problems,
    Workload Workload,
    int ModelSize
);

/// <summary>A mesh with its symbolic factorisation, which stay on the host while its equations come and go.</summary>
internal interface IDeviceMesh
{
    Analysis Analysis { get; }

    DeviceEquation NewEquation(EquationPlace place, EarthModel model);
}
