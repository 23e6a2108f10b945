using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// One element's matrix, its product with a block of fields, and the derivative of that by its coefficients. Each works
/// along one axis at a time, which takes a sixth of the arithmetic. An instance is the scratch space of one thread.
/// </summary>
internal sealed unsafe class ElementKernels(SmallProducts products)
{
    private const int Nodes = Basis.Nodes,
        Points = Basis.Points,
        Table = ElementForm.Table,
        MostComponents = 4;

    // One value of all the fields; all that is taken down one line of nodes; and all of a component's features.
    private const int Value = 2 * SmallProducts.Fields,
        Line = Basis.Rows * Value,
        Features = (Basis.Rows - 1) * Line;

    private const int FieldsLength = 2 * MostComponents * Features,
        MatrixLength = MostComponents * MostComponents * ElementForm.BlockLength;

    private static readonly double[] Operators = [.. Basis.Operators.SelectMany(row => row)],
        Transposed = [.. Enumerable.Range(0, Nodes).SelectMany(node => Basis.Operators.Select(row => row[node]))];

    // Where each feature lies at each point, by the feature's order.
    private static readonly int[][] Places =
    [
        .. from component in Enumerable.Range(0, MostComponents)
        from x in Enum.GetValues<Take>()
        from z in Enum.GetValues<Take>()
        select Enumerable
            .Range(0, ElementForm.PointCount)
            .Select(p =>
                (component * Features) + (Basis.Row(x, p / Points) * Line) + (Basis.Row(z, p % Points) * Value)
            )
            .ToArray(),
    ];

    [ThreadStatic]
    private static ElementKernels? _own;

    private readonly double[] _memory = GC.AllocateArray<double>(
        FieldsLength + (Nodes * Line) + (Nodes * Value) + MatrixLength + 8,
        pinned: true
    );

    public static ElementKernels OfThisThread => _own ??= new(SmallProducts.Widest);

    private double* Left => (double*)(((nint)Unsafe.AsPointer(ref _memory[0]) + 63) & ~63);

    private double* Right => Left + (FieldsLength / 2);

    private double* Lines => Left + FieldsLength;

    private double* NodeValues => Lines + (Nodes * Line);

    private double* Matrix => NodeValues + (Nodes * Value);

    /// <summary>Returns the matrix whose coefficients are a run's results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ElementEntries Assemble(ElementForm form, MapRun coefficients)
    {
        int written = 0;
        foreach (TermGroup group in form.Groups)
        {
            bool adds = false;
            foreach (var (term, alongZ) in group.Terms)
            {
                fixed (
                    double* real = coefficients.Result(2 * term),
                        imaginary = coefficients.Result((2 * term) + 1),
                        table = alongZ
                )
                {
                    products.Mix(
                        new(real, Points),
                        Points,
                        Points,
                        new(table, Table),
                        new(Lines, 2 * Table),
                        Table,
                        adds
                    );
                    products.Mix(
                        new(imaginary, Points),
                        Points,
                        Points,
                        new(table, Table),
                        new(Lines + Table, 2 * Table),
                        Table,
                        adds
                    );
                }

                adds = true;
            }

            Rows block = new(Matrix + (group.Block * ElementForm.BlockLength), 2 * Table);
            bool isStarted = (written & (1 << group.Block)) != 0;
            fixed (double* alongX = group.AlongX)
                products.Mix(
                    new(alongX, Points),
                    ElementForm.NodeCount,
                    Points,
                    new(Lines, 2 * Table),
                    block,
                    2 * Table,
                    isStarted
                );
            written |= 1 << group.Block;
        }

        for (int block = 0; block < form.Components * form.Components; block++)
        {
            if ((written & (1 << block)) == 0 && block / form.Components <= block % form.Components)
                new Span<double>(Matrix + (block * ElementForm.BlockLength), ElementForm.BlockLength).Clear();
        }

        return new(Matrix, form.Offsets, form.Slots, Table);
    }

    /// <summary>target -= B source, where a run's results are the coefficients of B.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractProduct(
        ElementForm form,
        MapRun coefficients,
        int[] unknowns,
        WavefieldBlock source,
        WavefieldBlock target
    )
    {
        TakeFeatures(unknowns, source, Right);
        new Span<double>(Left, form.Components * Features).Clear();
        for (int term = 0; term < form.Terms.Length; term++)
        {
            var (a, b) = form.Terms[term];
            fixed (
                double* real = coefficients.Result(2 * term),
                    imaginary = coefficients.Result((2 * term) + 1)
            )
            {
                products.AddScaled(real, imaginary, Right, Places[b.Order], Left, Places[a.Order]);
                if (a != b)
                    products.AddScaled(real, imaginary, Right, Places[a.Order], Left, Places[b.Order]);
            }
        }

        SubtractFeatures(unknowns, Left, target);
    }

    /// <summary>
    /// Gives the derivatives of -Re(v^T B u), summed over the fields, by the real and the imaginary part of each
    /// coefficient. Each has a row for the points.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(
        ElementForm form,
        int[] unknowns,
        WavefieldBlock v,
        WavefieldBlock u,
        Span<double> derivatives
    )
    {
        TakeFeatures(unknowns, v, Left);
        TakeFeatures(unknowns, u, Right);
        derivatives.Clear();
        fixed (double* rows = derivatives)
        {
            for (int term = 0; term < form.Terms.Length; term++)
            {
                var (a, b) = form.Terms[term];
                double* real = rows + (2 * term * ElementForm.PointCount),
                    imaginary = real + ElementForm.PointCount;
                products.AddDots(Left, Places[a.Order], Right, Places[b.Order], real, imaginary);
                if (a != b)
                    products.AddDots(Left, Places[b.Order], Right, Places[a.Order], real, imaginary);
                for (int point = 0; point < ElementForm.PointCount; point++)
                    real[point] = -real[point];
            }
        }
    }

    // No term takes a slope along x together with a slope or an edge along z, so those are left out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeFeatures(int[] unknowns, WavefieldBlock block, double* features)
    {
        fixed (double* operators = Operators)
        {
            for (int slot = 0; slot < unknowns.Length; features += Features)
            {
                for (int i = 0; i < Nodes; i++)
                {
                    for (int j = 0; j < Nodes; j++, slot++)
                    {
                        var value = new Span<double>(NodeValues + (j * Value), Value);
                        if (unknowns[slot] >= 0 && block.Live[unknowns[slot]])
                            block.Node(unknowns[slot]).CopyTo(value);
                        else
                            value.Clear();
                    }

                    products.Mix(
                        new(operators, Nodes),
                        Basis.Rows,
                        Nodes,
                        new(NodeValues, Value),
                        new(Lines + (i * Line), Value),
                        Value,
                        false
                    );
                }

                products.Mix(new(operators, Nodes), Nodes, Nodes, new(Lines, Line), new(features, Line), Line, false);
                Rows slopes = new(operators + (Nodes * Nodes), Nodes);
                products.Mix(
                    slopes,
                    Points,
                    Nodes,
                    new(Lines, Line),
                    new(features + (Nodes * Line), Line),
                    Line / 2,
                    false
                );
            }
        }
    }

    // The transpose of taking them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractFeatures(int[] unknowns, double* features, WavefieldBlock block)
    {
        fixed (double* transposed = Transposed)
        {
            Rows values = new(transposed, Basis.Rows),
                slopes = new(transposed + Nodes, Basis.Rows);
            for (int slot = 0; slot < unknowns.Length; features += Features)
            {
                products.Mix(values, Nodes, Nodes, new(features, Line), new(Lines, Line), Line, false);
                products.Mix(
                    slopes,
                    Nodes,
                    Points,
                    new(features + (Nodes * Line), Line),
                    new(Lines, Line),
                    Line / 2,
                    true
                );
                for (int i = 0; i < Nodes; i++)
                {
                    double* line = Lines + (i * Line);
                    products.Mix(values, Nodes, Nodes, new(line, Value), new(NodeValues, Value), Value, false);
                    products.Mix(
                        slopes,
                        Nodes,
                        Nodes,
                        new(line + (Line / 2), Value),
                        new(NodeValues, Value),
                        Value,
                        true
                    );
                    for (int j = 0; j < Nodes; j++, slot++)
                    {
                        if (unknowns[slot] < 0)
                            continue;
                        Span<double> node = block.Touch(unknowns[slot]);
                        TensorPrimitives.Subtract(node, new Span<double>(NodeValues + (j * Value), Value), node);
                    }
                }
            }
        }
    }
}
