using MathNet.Numerics.RootFinding;

namespace Fwi.Tomography;

/// <summary>
/// Finds Rayleigh modes. The P and the S wave that decay into the half space are carried up through the layers, and a
/// mode is a phase velocity at which some sum of the two has no traction at the surface.
/// </summary>
/// <remarks>
/// Both waves grow upward, the P wave faster, so that rounding would soon lose the S wave. They are therefore made
/// orthonormal after every short step. Depths are in units of 1 / k, and moduli in that of the half space's shear.
/// </remarks>
internal static class RayleighModes
{
    // No Rayleigh wave is slower than this share of the slowest shear wave, for any stable solid.
    private const double SlowestShare = 0.68;

    // Two modes that lie closer than this ratio may both be missed.
    private const double SearchRatio = 1.005;

    // The waves grow by at most exp of this in one step. Below the second depth, a slower wave has died away.
    private const double LongestStep = 4,
        Deepest = 400;

    /// <summary>Returns the lowest phase velocity at an angular frequency, or NaN if no mode is trapped.</summary>
    public static double Fundamental(Layer[] layers, double omega)
    {
        double limit = layers[^1].Vs * (1 - 1e-9),
            speed = SlowestShare * layers.Min(layer => layer.Vs);
        double Traction(double c) => Secular(layers, omega, c);
        for (int sign = Math.Sign(Traction(speed)); speed < limit; speed *= SearchRatio)
        {
            double next = Math.Min(speed * SearchRatio, limit);
            if (Math.Sign(Traction(next)) != sign)
                return Brent.TryFindRoot(Traction, speed, next, 1e-11 * speed, 100, out double root)
                    ? root
                    : Math.Sqrt(speed * next);
        }

        return double.NaN;
    }

    /// <summary>Returns the determinant of the two waves' tractions at the surface, which is zero at a mode.</summary>
    public static double Secular(Layer[] layers, double omega, double speed)
    {
        Layer last = layers[^1];
        double unit = last.Density * last.Vs * last.Vs,
            inertia = speed * speed / (last.Vs * last.Vs),
            decayP = Math.Sqrt(1 - Math.Pow(speed / last.Vp, 2)),
            decayS = Math.Sqrt(1 - inertia);
        Motion p = new(1, decayP, -2 * decayP, inertia - 2),
            s = new(decayS, 1, inertia - 2, -2 * decayS);
        for (int i = layers.Length - 2; i >= 0; i--)
        {
            double thickness = Math.Min(Deepest, layers[i].Thickness * omega / speed);
            int steps = (int)Math.Ceiling(thickness / LongestStep);
            var propagator = new Propagator(layers[i], speed, unit, -thickness / steps);
            for (; steps > 0; steps--)
            {
                (p, s) = (propagator.Apply(p).Normalized(), propagator.Apply(s));
                s = s.Plus(-s.Dot(p), p).Normalized();
            }
        }

        return (p.Shear * s.Normal) - (p.Normal * s.Shear);
    }

    /// <summary>The displacements along x and z, and the shear and normal tractions on a horizontal plane.</summary>
    private readonly record struct Motion(double X, double Z, double Shear, double Normal)
    {
        public double Dot(Motion other) =>
            (X * other.X) + (Z * other.Z) + (Shear * other.Shear) + (Normal * other.Normal);

        public Motion Plus(double factor, Motion other) =>
            new(
                X + (factor * other.X),
                Z + (factor * other.Z),
                Shear + (factor * other.Shear),
                Normal + (factor * other.Normal)
            );

        public Motion Normalized() => default(Motion).Plus(1 / Math.Sqrt(Dot(this)), this);
    }

    /// <summary>
    /// exp(A h), where d(motion)/dz = A motion. The square of A has only two eigenvalues, those of the P and the S
    /// wave, so the exponential is a cubic in A.
    /// </summary>
    private readonly struct Propagator
    {
        private readonly double _shear,
            _axial,
            _coupling,
            _inertia;
        private readonly (double Plain, double Once, double Twice, double Thrice) _cubic;

        public Propagator(Layer layer, double speed, double unit, double h)
        {
            double density = layer.Density / unit;
            (_shear, _axial, _inertia) = (
                density * layer.Vs * layer.Vs,
                density * layer.Vp * layer.Vp,
                density * speed * speed
            );
            _coupling = 1 - (2 * _shear / _axial);
            double p = 1 - (_inertia / _axial),
                s = 1 - (_inertia / _shear);
            var ((evenP, oddP), (evenS, oddS)) = (Hyperbolic(p, h), Hyperbolic(s, h));
            double twice = (evenP - evenS) / (p - s),
                thrice = (oddP - oddS) / (p - s);
            _cubic = (evenP - (p * twice), oddP - (p * thrice), twice, thrice);
        }

        public Motion Apply(Motion motion)
        {
            Motion once = Slope(motion),
                twice = Slope(once);
            return default(Motion)
                .Plus(_cubic.Plain, motion)
                .Plus(_cubic.Once, once)
                .Plus(_cubic.Twice, twice)
                .Plus(_cubic.Thrice, Slope(twice));
        }

        // cosh(n h) and sinh(n h) / n, for n^2 of either sign.
        private static (double Even, double Odd) Hyperbolic(double square, double h)
        {
            double n = Math.Sqrt(Math.Abs(square));
            return square > 0
                ? (Math.Cosh(n * h), Math.Sinh(n * h) / n)
                : (Math.Cos(n * h), n > 0 ? Math.Sin(n * h) / n : h);
        }

        private Motion Slope(Motion m) =>
            new(
                m.Z + (m.Shear / _shear),
                (m.Normal / _axial) - (_coupling * m.X),
                (((2 * _shear * (1 + _coupling)) - _inertia) * m.X) + (_coupling * m.Normal),
                (-_inertia * m.Z) - m.Shear
            );
    }
}
