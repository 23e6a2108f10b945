using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>The padded grid as the mesh of every frequency.</summary>
internal sealed class StencilMesh(PaddedGrid grid, Func<IWaveOperator> newOperator, IDirectSolver solver) : IMesh
{
    public int Size => grid.Size;

    public IFootprints FootprintsOf(Channel[] channels, bool areSources) =>
        new Footprints(grid, Array.ConvertAll(channels, channel => new Footprint(grid, channel)));

    public IWaveEquation NewEquation() => new StencilEquation(grid.Pattern, newOperator(), solver);

    public void AddIllumination(double[] energy, double[] total) => TensorPrimitives.Add<double>(total, energy, total);

    private sealed class Footprints(PaddedGrid grid, Footprint[] footprints) : IFootprints
    {
        public int MaxTaps => Footprint.MaxTaps(grid);

        public Span<Tap> Taps(int channel, Span<Tap> buffer) => footprints[channel].Taps(grid, buffer);
    }
}
