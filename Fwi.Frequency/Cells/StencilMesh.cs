using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>The padded grid as the mesh of every frequency.</summary>
internal sealed class StencilMesh(
    PaddedGrid grid,
    CellPhysics physics,
    IReadOnlyList<Parameter> parameters,
    IDirectSolver solver
) : IMesh
{
    private readonly Lazy<Func<IWaveOperator>> _operators = new(() => physics.Operators(grid, parameters));

    public int Size => grid.Size;

    /// <summary>The cells' formulas, for a back end that runs them itself.</summary>
    public CellPrograms Cells => field ??= physics.Programs(grid, parameters);

    public IFootprints FootprintsOf(Channel[] channels, bool areSources) =>
        new Footprints(grid, Array.ConvertAll(channels, channel => new Footprint(grid, channel)));

    public IWaveEquation NewEquation() => new StencilEquation(grid.Pattern, _operators.Value(), solver);

    public void AddIllumination(double[] energy, double[] total) => TensorPrimitives.Add<double>(total, energy, total);

    private sealed class Footprints(PaddedGrid grid, Footprint[] footprints) : IFootprints
    {
        public int MaxTaps => Footprint.MaxTaps(grid);

        public Span<Tap> Taps(int channel, Span<Tap> buffer) => footprints[channel].Taps(grid, buffer);
    }
}
