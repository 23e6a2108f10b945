using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Imaging;

/// <summary>
/// An FFT along x of a whole block of frequencies at once, in place and unscaled. Spectra stay in bit-reversed order,
/// as they are only multiplied and transformed back.
/// </summary>
internal sealed class LaneFft<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly (T Re, T Im)[] _twiddles;

    /// <summary>Creates the transform. The length must be a power of two.</summary>
    public LaneFft(int length) =>
        _twiddles = [
            .. Enumerable
                .Range(0, length)
                .Select(j => double.SinCosPi(-2.0 * j / length))
                .Select(turn => (T.CreateTruncating(turn.CosPi), T.CreateTruncating(turn.SinPi))),
        ];

    public int Length => _twiddles.Length;

    /// <summary>Returns the wavenumber at an index of the bit-reversed spectrum, in cycles per cell.</summary>
    public double Wavenumber(int place)
    {
        int bin = 0;
        for (int bit = 1; bit < Length; bit *= 2)
            bin = (2 * bin) + ((place & bit) == 0 ? 0 : 1);
        return Fft.Frequency(bin, Length);
    }

    /// <summary>The forward transform, with exp(-i k x). It does two radix-2 stages at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Span<Phasors<T>> values)
    {
        ref Phasors<T> x = ref MemoryMarshal.GetReference(values[..Length]);
        int span = Length;
        for (; span >= 4; span /= 4)
        {
            for (int j = 0, q = span / 4, step = Length / span; j < q; j++)
            {
                Phasors<T> w1 = Twiddle(j * step, 1),
                    w2 = Twiddle(2 * j * step, 1),
                    w3 = Twiddle(3 * j * step, 1);
                for (int i = j; i < _twiddles.Length; i += span)
                {
                    ref Phasors<T> a = ref Unsafe.Add(ref x, i),
                        b = ref Unsafe.Add(ref a, q),
                        c = ref Unsafe.Add(ref b, q),
                        d = ref Unsafe.Add(ref c, q);
                    Phasors<T> even = a + c,
                        odd = b + d,
                        near = a - c,
                        far = new(b.Im - d.Im, d.Re - b.Re);
                    a = even + odd;
                    b = (even - odd) * w2;
                    c = (near + far) * w1;
                    d = (near - far) * w3;
                }
            }
        }

        if (span == 2)
            Pairs(ref x);
    }

    /// <summary>The adjoint of <see cref="Forward"/>, which is its inverse times the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(Span<Phasors<T>> values)
    {
        ref Phasors<T> x = ref MemoryMarshal.GetReference(values[..Length]);
        bool isOdd = int.IsOddInteger(BitOperations.Log2((uint)Length));
        if (isOdd)
            Pairs(ref x);
        for (int span = isOdd ? 8 : 4; span <= Length; span *= 4)
        {
            for (int j = 0, q = span / 4, step = Length / span; j < q; j++)
            {
                Phasors<T> w1 = Twiddle(j * step, -1),
                    w2 = Twiddle(2 * j * step, -1),
                    w3 = Twiddle(3 * j * step, -1);
                for (int i = j; i < _twiddles.Length; i += span)
                {
                    ref Phasors<T> a = ref Unsafe.Add(ref x, i),
                        b = ref Unsafe.Add(ref a, q),
                        c = ref Unsafe.Add(ref b, q),
                        d = ref Unsafe.Add(ref c, q);
                    Phasors<T> second = b * w2,
                        third = c * w1,
                        fourth = d * w3;
                    Phasors<T> even = a + second,
                        odd = a - second,
                        near = third + fourth,
                        far = new(fourth.Im - third.Im, third.Re - fourth.Re);
                    a = even + near;
                    b = odd + far;
                    c = even - near;
                    d = odd - far;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Phasors<T> Twiddle(int index, int sign) =>
        new(new(_twiddles[index].Re), new(sign > 0 ? _twiddles[index].Im : -_twiddles[index].Im));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pairs(ref Phasors<T> x)
    {
        for (int i = 0; i < _twiddles.Length; i += 2)
        {
            Phasors<T> a = Unsafe.Add(ref x, i),
                b = Unsafe.Add(ref x, i + 1);
            Unsafe.Add(ref x, i) = a + b;
            Unsafe.Add(ref x, i + 1) = a - b;
        }
    }
}
