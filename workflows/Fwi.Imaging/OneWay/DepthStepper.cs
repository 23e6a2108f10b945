using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Imaging;

/// <summary>
/// Phase shift plus interpolation (Gazdag and Sguazzero 1984) for one block of frequencies. A depth step multiplies by
/// exp(i omega s dz) in each column, then by exp(i (kz - omega s') dz) for each reference slowness s'. It then
/// interpolates between the two results whose references bracket the local slowness s.
/// </summary>
internal sealed class DepthStepper<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReferenceVelocities _references;
    private readonly LaneFft<T> _fft;
    private readonly Phasors<T>[][] _lenses,
        _shifts;
    private readonly Phasors<T>[] _spectrum,
        _part;
    private readonly T[] _places;

    public DepthStepper(Grid grid, ReferenceVelocities references, LaneFft<T> fft, double[] omegas)
    {
        (_references, _fft) = (references, fft);
        (_spectrum, _part, _places) = (new Phasors<T>[fft.Length], new Phasors<T>[fft.Length], new T[fft.Length]);
        double dz = grid.Z.Spacing;
        double[] wavenumbers =
        [
            .. Enumerable.Range(0, fft.Length).Select(place => 2 * Math.PI * fft.Wavenumber(place) / grid.X.Spacing),
        ];
        Vector<T> turns = Phasors<T>.Of(lane => omegas[lane] * dz).Re;
        _lenses =
        [
            .. Enumerable
                .Range(0, grid.Z.Count - 1)
                .Select(row =>
                    Array.ConvertAll(references.Slowness(row).ToArray(), slowness =>
                        Phasors<T>.Turn(turns * T.CreateTruncating(slowness))
                    )
                ),
        ];
        _shifts = Array.ConvertAll(references.Rungs, slowness => Array.ConvertAll(wavenumbers, kx => Phasors<T>.Of(
                    lane =>
                    {
                        double k = omegas[lane] * slowness,
                            square = (k * k) - (kx * kx),
                            root = Math.Sqrt(Math.Abs(square));
                        return Complex.FromPolarCoordinates(
                            (square < 0 ? Math.Exp(-Math.Min(30, root * dz)) : 1) / fft.Length,
                            ((square < 0 ? 0 : root) - k) * dz
                        );
                    }
                )));
    }

    /// <summary>Continues a wavefield down from one row to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Down(int row, LateralWindow window, Span<Phasors<T>> field)
    {
        Focus(row, window, field, _spectrum);
        _fft.Forward(_spectrum);
        field.Clear();
        for (ulong rungs = Place(row, window); rungs != 0; rungs &= rungs - 1)
        {
            int rung = BitOperations.TrailingZeroCount(rungs);
            Phasors<T>[] shift = _shifts[rung];
            for (int i = 0; i < _part.Length; i++)
                _part[i] = _spectrum[i] * shift[i];
            _fft.Backward(_part);
            for (int i = 0; i < field.Length; i++)
            {
                if (Weight(i, rung) is var weight && weight > T.Zero)
                    field[i] += _part[i] * weight;
            }
        }
    }

    /// <summary>The transpose of <see cref="Down"/>: continues a wavefield up from the next row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Up(int row, LateralWindow window, Span<Phasors<T>> field)
    {
        Array.Clear(_spectrum);
        for (ulong rungs = Place(row, window); rungs != 0; rungs &= rungs - 1)
        {
            int rung = BitOperations.TrailingZeroCount(rungs);
            for (int i = 0; i < field.Length; i++)
                _part[i] = field[i] * T.Max(Weight(i, rung), T.Zero);
            _fft.Forward(_part);
            for (int i = 0; i < _part.Length; i++)
                _spectrum[i] += _part[i] * _shifts[rung][i];
        }

        _fft.Backward(_spectrum);
        Focus(row, window, _spectrum, field);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Weight(int place, int rung) => T.One - T.Abs(_places[place] - T.CreateTruncating(rung));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Focus(int row, LateralWindow window, ReadOnlySpan<Phasors<T>> from, Span<Phasors<T>> to)
    {
        Phasors<T>[] lens = _lenses[row];
        for (int i = 0; i < from.Length; i++)
            to[i] = from[i] * lens[window.Columns[i]] * T.CreateTruncating(window.Taper[i]);
    }

    // Finds each column's place among the reference velocities. Returns a bit mask of the references in use.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong Place(int row, LateralWindow window)
    {
        ReadOnlySpan<double> places = _references.Places(row);
        ulong rungs = 0;
        for (int i = 0; i < _places.Length; i++)
        {
            double place = places[window.Columns[i]];
            _places[i] = T.CreateTruncating(place);
            rungs |= (1UL << (int)place) | (1UL << (int)Math.Ceiling(place));
        }

        return rungs;
    }
}
