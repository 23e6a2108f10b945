using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>One shot's correlations and illumination on its window, with their factors to SI units.</summary>
internal sealed unsafe class WindowSums<T> : IShotSums
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ShotWindow _window;
    private readonly Components _parts;
    private readonly double _energyScale;
    private readonly int _lanes;
    private double _scale;

    public WindowSums(
        Block<T> memory,
        int image,
        ShotWindow window,
        Components parts,
        int lanes,
        double scale,
        double energyScale
    )
    {
        (_window, _parts, _lanes, _scale, _energyScale) = (window, parts, lanes, scale, energyScale);
        memory.Clear(LengthOf(window, parts), image * LengthOf(window, parts));
        Energy = memory.Start + (image * LengthOf(window, parts));
        Stiffness = Energy + ((long)window.Size * parts.Energies);
        Buoyancy = Stiffness + ((long)window.Size * parts.StiffnessSums);
    }

    public T* Energy { get; }

    public T* Stiffness { get; }

    public T* Buoyancy { get; }

    public T* Loss => Buoyancy + ((long)_window.Size * _parts.Gradients);

    public static long LengthOf(ShotWindow window, Components parts) => (long)window.Size * parts.AllSums;

    public void DivideByEnergy(bool freeSurface)
    {
        // Near a free surface the pressure is small, but its gradient is not. So a node there takes the illumination of
        // the brightest node below it.
        for (int node = _window.Size - 2; freeSurface && node >= 0; node--)
            Energy[node] = (node + 1) % _window.Rows == 0 ? Energy[node] : T.Max(Energy[node], Energy[node + 1]);

        T peak = TensorPrimitives.Max(new ReadOnlySpan<T>(Energy, _window.Size)),
            least = T.CreateTruncating(1e-3);
        if (peak == T.Zero)
            return;
        _scale /= _energyScale * double.CreateTruncating(peak);
        for (int node = 0; node < _window.Size; node++)
        {
            long vector = node & -_lanes,
                lane = node - vector;
            T light = (Energy[node] / peak) + least;
            for (int k = 0; k < _parts.StiffnessSums; k++)
                Stiffness[(_parts.StiffnessSums * vector) + (k * _lanes) + lane] /= light;
            for (int k = 0; k < _parts.Gradients; k++)
                Buoyancy[(_parts.Gradients * vector) + (k * _lanes) + lane] /= light;
        }
    }

    public void AddTo(Sums total)
    {
        Add(Stiffness, _parts.StiffnessSums, _scale, total.Stiffness);
        Add(Buoyancy, _parts.Gradients, _scale, total.Buoyancy);
        Add(Loss, _parts.LossSums, _scale, total.Loss);
        Add(Energy, _parts.Energies, _energyScale, total.Energy);
    }

    private void Add(T* values, int components, double scale, double[] total)
    {
        Span<double> wide = new double[_window.Rows * components];
        for (int line = 0; total.Length > 0 && line < _window.Lines; line++)
        {
            Span<double> target = total.AsSpan((int)_window.InMedium(line) * components, wide.Length);
            TensorPrimitives.ConvertTruncating(
                new ReadOnlySpan<T>(values + ((long)line * wide.Length), wide.Length),
                wide
            );
            TensorPrimitives.MultiplyAdd(wide, scale, target, target);
        }
    }
}
