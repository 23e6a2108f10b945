using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Imaging;

/// <summary>
/// Continues gathers in depth at a block of frequencies, one for each SIMD lane. The conjugate of the recorded
/// wavefield goes down by the same steps as the source wavefield, so the image is the real part of their product.
/// Modelling is the transpose.
/// </summary>
internal sealed class FrequencyBlock<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly OneWayScheme _scheme;
    private readonly Grid _grid;
    private readonly LaneFft<T> _fft;
    private readonly DepthStepper<T> _stepper;
    private readonly int _first,
        _count;

    // exp(-i omega t) at each sample.
    private readonly Phasors<T>[] _turns;

    // Cached from the last gather or trace, since the next one usually needs the same.
    private ((double, double, double) Key, Phasors<T>[] Spectrum)? _source;
    private ((double, double, double) Key, Phasors<T> Factor)? _response;

    public FrequencyBlock(OneWayScheme scheme, LaneFft<T> fft, int block)
    {
        (_scheme, _grid, _fft, _first) = (scheme, scheme.Grid, fft, block * Vector<T>.Count);
        _count = Math.Min(Vector<T>.Count, scheme.Frequencies.Length - _first);
        double[] omegas =
        [
            .. Enumerable
                .Range(0, Vector<T>.Count)
                .Select(lane => 2 * Math.PI * scheme.Frequencies[_first + Math.Min(lane, _count - 1)]),
        ];
        _stepper = new DepthStepper<T>(_grid, scheme.References, fft, omegas);
        _turns =
        [
            .. Enumerable
                .Range(0, scheme.Time.Samples)
                .Select(i => Phasors<T>.Of(lane => Complex.FromPolarCoordinates(1, -omegas[lane] * scheme.Time[i]))),
        ];
    }

    /// <summary>
    /// Adds a gather's correlations to the sums, stored with x fastest. For deconvolution it also adds the source power
    /// to powers, which has two entries per node: the first if the spread covers that column, the second if not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Migrate(
        OneWayGather gather,
        ReadOnlySpan<double> data,
        double scale,
        Span<Vector<T>> sums,
        Span<Vector<T>> powers,
        CancellationToken cancellation
    )
    {
        var window = new LateralWindow(gather.Imaged, _fft.Length);
        Phasors<T>[] down = new Phasors<T>[_fft.Length],
            up = new Phasors<T>[_fft.Length];
        for (int row = 0, samples = _turns.Length; row < _grid.Z.Count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            Illuminate(gather, window, row, down);
            if (row > 0)
                _stepper.Down(row - 1, window, up);
            foreach (int trace in gather.Rows[row])
            {
                Phasors<T> value = Spectrum(
                    data.Slice((gather.FirstTrace + trace) * samples, samples),
                    scale * (powers.IsEmpty ? 1 : gather.Widths[trace])
                );
                value *= Response(gather, trace, row, deconvolves: !powers.IsEmpty);
                for (int k = 0; k < HicksWeights.Count; k++)
                    up[gather.Taps[trace].First + k - window.Offset] +=
                        value * T.CreateTruncating(gather.Taps[trace][k]);
            }

            for (int column = window.First; column < window.End; column++)
            {
                if (T.CreateTruncating(gather.Weight(row, column)) is var weight && weight == T.Zero)
                    continue;
                Phasors<T> incident = down[column - window.Offset];
                sums[(row * _grid.X.Count) + column] += incident.RealTimes(up[column - window.Offset]) * weight;
                if (!powers.IsEmpty)
                    powers[(2 * ((row * _grid.X.Count) + column)) + (gather.Covers(column) ? 0 : 1)] +=
                        incident.Power * weight;
            }
        }
    }

    /// <summary>Models this gather's traces for a reflectivity (depth fastest), and adds them to data.</summary>
    public void Model(OneWayGather gather, ReadOnlySpan<double> reflectivity, double scale, Span<double> data)
    {
        var window = new LateralWindow(gather.Imaged, _fft.Length);
        Phasors<T>[] down = new Phasors<T>[_fft.Length],
            up = new Phasors<T>[_fft.Length];
        var incident = new Phasors<T>[_grid.Z.Count][];
        for (int row = 0; row < _grid.Z.Count; row++)
        {
            Illuminate(gather, window, row, down);
            incident[row] = [.. down];
        }

        for (int row = _grid.Z.Count - 1; row >= 0; row--)
        {
            for (int column = window.First, i = column - window.Offset; column < window.End; column++, i++)
                up[i] +=
                    incident[row][i]
                    * T.CreateTruncating(scale * gather.Weight(row, column) * reflectivity[_grid.IndexOf(row, column)]);
            foreach (int trace in gather.Rows[row])
            {
                Phasors<T> value = default;
                for (int k = 0; k < HicksWeights.Count; k++)
                    value +=
                        up[gather.Taps[trace].First + k - window.Offset] * T.CreateTruncating(gather.Taps[trace][k]);
                value *= Response(gather, trace, row, deconvolves: false);
                for (int i = 0; i < _turns.Length; i++)
                    data[((gather.FirstTrace + trace) * _turns.Length) + i] += double.CreateTruncating(
                        Vector.Sum(value.RealTimes(_turns[i]))
                    );
            }

            if (row > 0)
                _stepper.Up(row - 1, window, up);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Phasors<T> Spectrum(ReadOnlySpan<double> trace, double scale)
    {
        Phasors<T> sum = default;
        for (int i = 0; i < trace.Length; i++)
            sum += _turns[i] * T.CreateTruncating(scale * trace[i]);
        return sum;
    }

    private Phasors<T> Response(OneWayGather gather, int trace, int row, bool deconvolves)
    {
        var (source, receiver) = gather.Traces[trace];
        var key = (source.Z, receiver.Z, _scheme.Model.Vp.Nearest(receiver));
        if (_response is null || _response.Value.Key != key)
            _response = (
                key,
                Phasors<T>.Of(lane =>
                    lane < _count ? _scheme.Response(_first + lane, row, source, receiver, deconvolves) : 0
                )
            );
        return _response.Value.Factor;
    }

    // Computes the downgoing wavefield at a row, from that at the row above.
    private void Illuminate(OneWayGather gather, LateralWindow window, int row, Phasors<T>[] down)
    {
        if (gather.Source is not { } source)
        {
            for (int i = 0; i < down.Length; i++)
                down[i] = new(new Vector<T>(T.CreateTruncating(_scheme.Spreading[row, window.Columns[i]])), default);
        }
        else if (row > gather.RowOf(source))
        {
            _stepper.Down(row - 1, window, down);
        }
        else if (row == gather.RowOf(source))
        {
            double dx = _grid.X.Spacing,
                cells = ((source.X - _grid.X.Origin) / dx) - window.Offset;
            var key = (source.Z, _scheme.Model.Vp.Nearest(source), _scheme.Model.Density.Nearest(source));
            if (_source is null || _source.Value.Key != key)
            {
                Phasors<T> AtWavenumber(int i)
                {
                    double kx = 2 * Math.PI * _fft.Wavenumber(i) / dx,
                        period = down.Length * dx;
                    return Phasors<T>.Of(lane =>
                        lane < _count ? _scheme.Downgoing(_first + lane, kx, row, source) / period : 0
                    );
                }

                _source = (key, [.. Enumerable.Range(0, down.Length).Select(AtWavenumber)]);
            }

            for (int i = 0; i < down.Length; i++)
            {
                var (sin, cos) = double.SinCosPi(-2 * _fft.Wavenumber(i) * cells);
                down[i] =
                    _source.Value.Spectrum[i]
                    * new Phasors<T>(new(T.CreateTruncating(cos)), new(T.CreateTruncating(sin)));
            }

            _fft.Backward(down);
        }
    }
}
