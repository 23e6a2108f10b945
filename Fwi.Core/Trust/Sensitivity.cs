using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// How strongly the data feel each cell: the diagonal of J^T W^2 J for a relative change of velocity. Unlike the
/// pseudo-Hessian it counts the receivers' side of each path too.
/// </summary>
/// <remarks>
/// For white noise n, the mean of (J^T W n)^2 is that diagonal. So one migration of noise, squared and averaged over
/// about a wavelength, estimates it.
/// </remarks>
internal static class Sensitivity
{
    // The reference is the level that the best-illuminated tenth of the free cells reach.
    private const double BrightShare = 0.1;

    /// <summary>Returns the sensitivity relative to that of the well-illuminated cells, at most 1.</summary>
    public static Field Of(
        Engine engine,
        SeismicData matched,
        DataFit fit,
        EarthModel model,
        double wavelength,
        bool[] frozen,
        CancellationToken cancellation
    )
    {
        Grid grid = model.Grid;
        double[] image = new double[grid.Size];
        Parameter velocity = engine.Physics.MainVelocity(model);
        using (ISimulation simulation = engine.Holding(matched).Start(model, [velocity]))
            simulation.Gradient(model, new NoiseResponse(matched, fit), image, [], cancellation);
        TensorPrimitives.Multiply(image, model[velocity].Values, image);
        TensorPrimitives.Multiply<double>(image, image, image);

        Grid coarse = new([.. grid.Axes.Select(axis => Coarser(axis, wavelength / 2))]);
        Field smooth = Field.Own(grid, WithoutEdges(grid, image)).Resample(coarse).Resample(grid);
        double[] free = [.. smooth.Values.ToArray().Where((_, i) => !frozen[i]).OrderDescending()];
        double bright = free[(int)(BrightShare * free.Length)];
        return smooth.Map(value => bright > 0 ? Math.Min(1, value / bright) : 0);
    }

    private static Axis Coarser(Axis axis, double spacing)
    {
        int cells = (int)Math.Clamp((axis.End - axis.Origin) / spacing, Math.Min(4, axis.Count - 1), axis.Count - 1);
        return cells == 0 ? axis : new Axis(cells + 1, (axis.End - axis.Origin) / cells, axis.Origin);
    }

    // An edge cell also stands for the absorbing layer behind it, so it takes its inner neighbour's value instead.
    private static double[] WithoutEdges(Grid grid, double[] values) =>
        [
            .. from iy in Inner(grid.Y)
            from ix in Inner(grid.X)
            from iz in Inner(grid.Z)
            select values[grid.IndexOf(iz, ix, iy)],
        ];

    private static IEnumerable<int> Inner(Axis axis) =>
        Enumerable.Range(0, axis.Count).Select(i => axis.Count > 2 ? Math.Clamp(i, 1, axis.Count - 2) : i);

    /// <summary>Uses weighted noise as the adjoint source. The noise does not depend on the number of ranks.</summary>
    private sealed class NoiseResponse(SeismicData layout, DataFit fit) : IDataResponse
    {
        private readonly DataWeighting _weighting = new(layout, fit);

        public bool CouplesShots => false;

        public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
        {
            Survey whole = layout.Survey.Whole;
            long first =
                (((long)shots.Panel * whole.TraceCount) + whole.FirstTrace(shots.First)) * layout.ValuesPerTrace;
            for (int i = 0; i < adjointSource.Length; i++)
                adjointSource[i] = Fact.Probe(first + i);
            _weighting.ApplyAdjoint(adjointSource, layout.Offset(shots.Panel, shots.First));
        }

        public void AdjointSourceChange(
            ShotRange shots,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> change,
            HessianKind kind,
            Span<double> result
        ) => result.Clear();
    }
}
