using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>The box that each of a batch's shots steps at each step, from their wavefronts.</summary>
internal sealed class ShotBoxes
{
    private readonly ArrayView<ShotBox> _boxes;
    private readonly (Index3D Largest, double Nodes)[] _sizes;
    private readonly int _shots;

    public ShotBoxes(
        Allocations memory,
        Discretization scheme,
        ShotWindow[] windows,
        Wavefront?[] fronts,
        bool skipsRows
    )
    {
        Lattice lattice = scheme.Lattice;
        (_shots, _sizes) = (windows.Length, new (Index3D, double)[scheme.Clock.Steps]);
        var boxes = new ShotBox[_shots * _sizes.Length];
        for (int step = 0; step < _sizes.Length; step++)
        {
            for (int shot = 0; shot < _shots; shot++)
            {
                ShotBox box = boxes[(step * _shots) + shot] = BoxOf(windows[shot], fronts[shot], step);
                var size = new Index3D(box.Depth, box.EndX - box.FirstX, box.EndY - box.FirstY);
                _sizes[step] = (Index3D.Max(_sizes[step].Largest, size), _sizes[step].Nodes + size.LongSize);
            }
        }

        _boxes = memory.Copy<ShotBox>(boxes);

        ShotBox BoxOf(ShotWindow window, Wavefront? front, int step)
        {
            bool isVolume = window.Counts.Length == 3;
            var (columns, slabs) = (window.Counts[1], isVolume ? window.Counts[2] : 1);
            var (firstX, endX) = front?.Along(1, step, columns) ?? (0, columns);
            var (firstY, endY) = (isVolume ? front?.Along(2, step, slabs) : null) ?? (0, slabs);
            int depth = Math.Min(lattice.Counts[0], (skipsRows ? front?.Depth(step) : null) ?? lattice.Rows),
                line = window.First[1] + (isVolume ? window.First[2] * lattice.Counts[1] : 0);
            return new(
                firstX,
                endX,
                firstY,
                endY,
                depth,
                line,
                columns - 1 - lattice.PmlCells,
                slabs - 1 - lattice.PmlCells
            );
        }
    }

    /// <summary>A step's boxes, the size of one that would hold any of them, and their nodes in all.</summary>
    public (ArrayView<ShotBox> Boxes, Index3D Largest, double Nodes) this[int step] =>
        (_boxes.SubView(step * _shots, _shots), _sizes[step].Largest, _sizes[step].Nodes);
}
