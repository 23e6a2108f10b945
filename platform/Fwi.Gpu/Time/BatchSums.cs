using System.Numerics;
using System.Numerics.Tensors;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>One shot's window on the lattice, and the factors that bring its sums to SI units.</summary>
/// <param name="FirstX">Its first column.</param>
/// <param name="Columns">The number of its columns.</param>
/// <param name="FirstY">Its first slab.</param>
/// <param name="Slabs">The number of its slabs.</param>
/// <param name="Scale">The factor on its correlations.</param>
/// <param name="EnergyScale">The factor on its illumination.</param>
/// <param name="Peak">If it is not 0, the correlations are divided by the illumination over this, plus 0.001.</param>
internal readonly record struct ShotShare(
    int FirstX,
    int Columns,
    int FirstY,
    int Slabs,
    double Scale,
    double EnergyScale,
    double Peak = 0
);

/// <summary>The correlations and the illumination of a batch's shots, each on its own window.</summary>
internal sealed class BatchSums<T, TPrecision>(
    Card card,
    StepFrame<T> frame,
    NodeParts parts,
    ShotShare[] shots,
    ArrayView<double> totals
) : IShotSums
    where T : unmanaged, IFloatingPointIeee754<T>
    where TPrecision : struct, IPrecision<T>
{
    public void DivideByEnergy(bool freeSurface)
    {
        using var memory = new Allocations(card);
        int lines = frame.Nodes / frame.Rows;
        double[] peaks = new double[lines * shots.Length];
        ArrayView<double> onDevice = memory.New<double>(peaks.Length);
        card.ForEach(new Brightest(frame, freeSurface ? 1 : 0, onDevice, lines), lines, shots.Length);
        card.Download(onDevice, peaks.AsSpan());
        for (int s = 0; s < shots.Length; s++)
        {
            if (TensorPrimitives.Max<double>(peaks.AsSpan(s * lines, lines)) is double peak and > 0)
                shots[s] = shots[s] with { Peak = peak, Scale = shots[s].Scale / (shots[s].EnergyScale * peak) };
        }
    }

    public void AddTo(Sums total)
    {
        using var memory = new Allocations(card);
        ArrayView<ShotShare> shares = memory.Copy<ShotShare>(shots);
        Add(total.Energy, 0, parts.Energies);
        Add(total.Stiffness, parts.Energies, parts.StiffnessSums);
        Add(total.Buoyancy, frame.BuoyancySums, parts.Gradients);
        Add(total.Loss, frame.LossSums, parts.LossSums);

        void Add(double[] sums, int first, int components)
        {
            if (sums.Length == 0)
                return;
            card.ForEach(
                new SumShots(frame, shares, totals, first, components),
                frame.LatticeNodes,
                components,
                new("Sum shots")
            );
            card.AddTo(sums, totals);
        }
    }

    /// <summary>
    /// Finds each line's greatest illumination. Near a free surface the pressure is small, but its gradient is not, so
    /// each node first takes the illumination of the brightest below it.
    /// </summary>
    internal readonly struct Brightest(StepFrame<T> frame, int freeSurface, ArrayView<double> peaks, int lines)
        : IItemKernel
    {
        public void Run(long item, int problem)
        {
            T peak = default;
            for (int row = frame.Rows - 1; row >= 0; row--)
            {
                ref T energy = ref frame.Sum(new(row, (int)item, 0, problem, 0, 0, 0), 0);
                peak = energy > peak ? energy : peak;
                if (freeSurface != 0)
                    energy = peak;
            }

            peaks[((long)problem * lines) + item] = TPrecision.Widen(peak);
        }
    }

    /// <summary>Sums one component over the shots, in their order, at a node of the lattice.</summary>
    internal readonly struct SumShots(
        StepFrame<T> frame,
        ArrayView<ShotShare> shots,
        ArrayView<double> totals,
        int first,
        int components
    ) : IItemKernel
    {
        public void Run(long item, int problem)
        {
            int line = (int)item / frame.Rows,
                row = (int)item % frame.Rows;
            double total = 0;
            for (int s = 0; s < shots.IntLength; s++)
            {
                ShotShare shot = shots[s];
                var node = new Node(
                    row,
                    (line % frame.LatticeColumns) - shot.FirstX,
                    (line / frame.LatticeColumns) - shot.FirstY,
                    s,
                    0,
                    0,
                    0
                );
                if (node.X < 0 || node.X >= shot.Columns || node.Y < 0 || node.Y >= shot.Slabs)
                    continue;
                double value = TPrecision.Widen(frame.Sum(node, first + problem)),
                    light = shot.Peak == 0 ? 1 : (TPrecision.Widen(frame.Sum(node, 0)) / shot.Peak) + 1e-3;
                total += value * (first == 0 ? shot.EnergyScale : shot.Scale / light);
            }

            totals[frame.Packed(line, row, components) + (problem * WaveLayout.Lanes)] = total;
        }
    }
}
