using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>One shot's correlations and illumination on its window, which start at zero, and their factors to SI units.</summary>
internal sealed unsafe class WindowSums<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ShotWindow _window;
    private readonly Components _parts;
    private readonly double _scale, _energyScale;

    public WindowSums(Block<T> memory, int image, ShotWindow window, Components parts, double scale, double energyScale)
    {
        (_window, _parts, _scale, _energyScale) = (window, parts, scale, energyScale);
        memory.Clear(LengthOf(window, parts), image * LengthOf(window, parts));
        Energy = memory.Start + (image * LengthOf(window, parts));
        Stiffness = Energy + window.Size;
        Buoyancy = Stiffness + ((long)window.Size * parts.StiffnessSums);
    }

    public T* Energy { get; }

    public T* Stiffness { get; }

    public T* Buoyancy { get; }

    public static long LengthOf(ShotWindow window, Components parts) => (long)window.Size * (1 + parts.StiffnessSums + parts.Gradients);

    public void AddTo(Sums total)
    {
        Add(Stiffness, _parts.StiffnessSums, _scale, total.Stiffness);
        Add(Buoyancy, _parts.Gradients, _scale, total.Buoyancy);
        Add(Energy, 1, _energyScale, total.Energy);
    }

    private void Add(T* values, int components, double scale, double[] total)
    {
        Span<double> wide = new double[_window.Rows * components];
        for (int line = 0; total.Length > 0 && line < _window.Lines; line++)
        {
            Span<double> target = total.AsSpan((int)_window.InMedium(line) * components, wide.Length);
            TensorPrimitives.ConvertTruncating(new ReadOnlySpan<T>(values + ((long)line * wide.Length), wide.Length), wide);
            TensorPrimitives.MultiplyAdd(wide, scale, target, target);
        }
    }
}
