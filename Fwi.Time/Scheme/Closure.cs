using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Time;

/// <summary>
/// The staggered derivative beside a boundary, in a form that sums by parts (as in Gao et al. 2019). One set of rows
/// lies at 0, 1, 2... cells from the boundary ("on" it), and the other at 0.5, 1.5... cells ("off" it). With Q a matrix
/// and W each row's share of the volume, df/dz = Q f / W on the second set, and dg/dz = -(Q^T g + g(0)) / W on the
/// first, where g(0) enters at the boundary alone.
/// </summary>
/// <remarks>
/// Q and W differ from the interior's in the first few rows. There they are fitted by least squares to waves that
/// travel in depth, and to waves that decay with it as surface waves do.
/// </remarks>
internal sealed class Closure
{
    /// <summary>The rows of each set that it changes.</summary>
    public const int Size = 6;

    // The fit takes wavenumbers up to Highest, in radians a cell. The others weigh the decaying waves and the changes
    // of W. They balance the errors of body waves, surface waves and thin layers, and keep the interior's time step.
    private const double Highest = 1,
        DecayWeight = 8,
        VolumeWeight = 0.5;

    // The unknowns are the changes of Q by rows, and then of the two sets' W. An equation ends with its right side.
    private const int FirstOn = Size * Size,
        FirstOff = FirstOn + Size,
        Unknowns = FirstOff + Size;

    private static readonly Lazy<Closure> Fourth = new(() => new(new Stencil(4))),
        Eighth = new(() => new(new Stencil(8)));

    private readonly Vector<double> _changes;

    private Closure(Stencil stencil)
    {
        List<Vector<double>> equations = [];
        foreach (TrialWave wave in TrialWave.UpTo(Highest, DecayWeight))
        {
            equations.AddRange(WithMeans(off => OffBoundary(stencil, wave, off), wave.Rate.Magnitude, 0.5));
            equations.AddRange(WithMeans(on => OnBoundary(stencil, wave, on), wave.Rate.Magnitude, 0));
        }

        // Past the first two rows W should stay near 1, or a thin layer there would weigh too much or too little.
        foreach (int unknown in Enumerable.Range(FirstOn, 2 * Size).Where(unknown => unknown % Size >= 2))
            equations.Add(Vector<double>.Build.Dense(Unknowns + 1, k => k == unknown ? VolumeWeight : 0));
        Matrix<double> system = Matrix<double>.Build.DenseOfRowVectors(equations);
        _changes = system.RemoveColumn(Unknowns).QR().Solve(system.Column(Unknowns));
    }

    public static Closure Of(Stencil stencil) => (stencil.Reach == 2 ? Fourth : Eighth).Value;

    /// <summary>What it adds to the interior's entry of Q.</summary>
    public double Change(int off, int on) => off < Size && on < Size ? _changes[(off * Size) + on] : 0;

    public double OnWeight(int on) => 1 + (on < Size ? _changes[FirstOn + on] : 0);

    public double OffWeight(int off) => 1 + (off < Size ? _changes[FirstOff + off] : 0);

    // Each row's equation, and their sums against waves of the same length. A wave's speed and its reflection are wrong
    // in proportion to those sums, but only to the squares of the rows' own errors.
    private static IEnumerable<Vector<double>> WithMeans(
        Func<int, Vector<double>> equation,
        double k,
        double firstDepth
    )
    {
        Vector<double>[] rows = [.. Enumerable.Range(0, Size).Select(equation)];
        Func<double, double>[] shapes = [Math.Cos, Math.Sin, phase => 2 * Math.Exp(-phase)];
        return rows.Concat(
            shapes.Select(shape =>
                rows.Select((row, i) => shape(k * (firstDepth + i)) * row).Aggregate((a, b) => a + b)
            )
        );
    }

    // Q f = W df/dz.
    private static Vector<double> OffBoundary(Stencil stencil, TrialWave wave, int off)
    {
        Vector<double> terms = Vector<double>.Build.Dense(Unknowns + 1);
        for (int on = 0; on < Size; on++)
            terms[(off * Size) + on] = wave.At(on);
        terms[FirstOff + off] = -wave.Slope(off + 0.5);
        double interior = Enumerable.Range(0, Size + stencil.Reach).Sum(on => stencil.Entry(off, on) * wave.At(on));
        terms[Unknowns] = wave.Slope(off + 0.5) - interior;
        return terms;
    }

    // Q^T g + g(0) = -W dg/dz.
    private static Vector<double> OnBoundary(Stencil stencil, TrialWave wave, int on)
    {
        Vector<double> terms = Vector<double>.Build.Dense(Unknowns + 1);
        for (int off = 0; off < Size; off++)
            terms[(off * Size) + on] = wave.At(off + 0.5);
        terms[FirstOn + on] = wave.Slope(on);
        double interior = Enumerable
            .Range(0, Size + stencil.Reach)
            .Sum(off => stencil.Entry(off, on) * wave.At(off + 0.5));
        terms[Unknowns] = -wave.Slope(on) - interior - (on == 0 ? wave.At(0) : 0);
        return terms;
    }
}
