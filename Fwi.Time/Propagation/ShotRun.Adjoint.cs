using System.Numerics.Tensors;

namespace Fwi.Time;

// The adjoint propagation, which runs back in time and correlates its field with the stored forward one.
internal sealed unsafe partial class ShotRun<T, TLanes>
{
    /// <summary>Replaces the receivers, for the adjoints that follow.</summary>
    public void SendBackFrom(IReadOnlyList<Position> receivers, PointKind kind)
    {
        _receivers.Dispose();
        (_receivers, AdjointSize) = (
            new PointTaps<T>(_scheme.Lattice, _window, receivers, kind, _parts.Strains),
            Size(kind)
        );
    }

    /// <summary>
    /// Sends traces back, and returns the sums that they make with the forward wavefield, in the place of one image.
    /// </summary>
    public WindowSums<T> Backward(ReadOnlySpan<double> traces, bool illuminates, int image = 0)
    {
        traces = Pulse?.Correlate(traces) ?? traces;
        double peak = Math.Abs(TensorPrimitives.MaxMagnitude(traces));
        var sums = new WindowSums<T>(
            _memory.Sums,
            image,
            _window,
            _parts,
            TLanes.Count,
            _scale * _plan.Stride * peak / AdjointSize,
            _scale * _scale * LightStride * (Pulse?.Energy ?? 1)
        );
        if (peak == 0 && !illuminates)
            return sums;
        Sampler.Spread(traces, peak > 0 ? AdjointSize / peak : 0, smooth: _plan.Stride > 1, _memory.Signal);
        var adjoint = new Wavefield<T>(_memory.Second, _scheme.Lattice, _window, _parts, isAdjoint: true);
        for (int segment = _plan.Segments - 1; segment >= 0; segment--)
        {
            if (_held != segment)
            {
                if (segment == 0)
                    _memory.Forward.Clear(_forward.Length);
                else
                    Copy(Checkpoint(segment), _forward.Start);
                Advance(segment, keeps: true, records: false, null);
            }

            var (first, end) = _plan.StepsOf(segment);
            Run(0, end - first, (half, from, to) =>
                Retreat(adjoint, sums, illuminates, (2 * end) - 1 - half, from, to)
            );
        }

        return sums;
    }

    private void Retreat(Wavefield<T> adjoint, WindowSums<T> sums, bool illuminates, int half, int first, int end)
    {
        int step = half >> 1,
            depth = Depth(step);
        (first, end) = Wavefront?.Within(step, first, end) ?? (first, end);
        if (first >= end)
            return;
        bool stress = (half & 1) == 1;
        Pass pass = (stress || _parts.VariesDensity) && step % _plan.Stride == 0 ? Pass.Correlate : Pass.Adjoint;
        T* snapshot = pass == Pass.Adjoint ? null : Part(Snapshot(step), stress);
        if (stress)
        {
            if (pass == Pass.Correlate)
                _arrivals?.Play(step / _plan.Stride, first, end);
            _kernels.Stress(pass, adjoint, snapshot, sums.Stiffness, first, end, depth);
            ReadOnlySpan<T> signal = _memory.Signal.Slice((long)step * _receivers.Count, _receivers.Count);
            _lines.Inject(pass, adjoint, _receivers, signal, snapshot, sums.Stiffness, first, end);
            if (pass == Pass.Correlate && _parts.VariesLoss)
            {
                _kernels.Stress(Pass.CorrelateOnly, adjoint, Filtered(snapshot), sums.Loss, first, end, depth);
                _lines.Inject(
                    Pass.CorrelateOnly,
                    adjoint,
                    _receivers,
                    signal,
                    Filtered(snapshot),
                    sums.Loss,
                    first,
                    end
                );
            }

            _loss?.RelaxAdjoint(adjoint, first, end);
            if (illuminates && step % LightStride == 0)
                _lines.Illuminate(snapshot, sums.Energy, first, end);
        }
        else
        {
            _kernels.Velocity(pass, adjoint, snapshot, sums.Buoyancy, first, end, depth);
        }

        Finish(adjoint, null, half, first, end);
    }
}
