using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Fwi.Frequency.FixedWeights;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary>A node's factors on the products Mx Mz, Kx Mz, Mx Kz and -Kx Kz of the two axes' matrices.</summary>
internal struct NodeTerms
{
    public ComplexQuad Mass,
        X,
        Z,
        Cross;
}

/// <summary>The map from a medium to its <see cref="NodeTerms"/>, with its first and second derivatives.</summary>
/// <remarks>
/// The fixed stencil's mass is -omega^2 k (Mx Mz - w dx^2 Kx Mz - w dz^2 Mx Kz), where w is a neighbour's share. The
/// <see cref="AdaptiveWeights"/> add three terms b F(W), where W = (omega h)^2 k / b for the compressibility k and the
/// buoyancy b. Those change by (omega h)^2 F' dk + (F - W F') db.
/// </remarks>
internal sealed class NodeCoefficients
{
    // The factors on k in the fixed terms, and in W.
    private readonly Complex _mass,
        _spreadX,
        _spreadZ,
        _scale;

    // F, F' and F''. They are zero for fixed weights.
    private readonly Polynomials _values,
        _slopes,
        _curvatures;

    public NodeCoefficients(PaddedGrid grid, Complex omega)
    {
        Complex Times(double length) => omega * omega * length * length;
        (_mass, _scale) = (-Times(1), Times(grid.Adaptive?.Spacing ?? 0));
        (_spreadX, _spreadZ) = (NeighbourMass * Times(grid.X.Axis.Spacing), NeighbourMass * Times(grid.Z.Axis.Spacing));
        _values = new(
            grid.Adaptive is { } weights
                ? [.. weights[0b10].Select((x, n) => (x, weights[0b01][n], -weights[0b11][n]))]
                : []
        );
        _slopes = _values.Derivative();
        _curvatures = _slopes.Derivative();
    }

    /// <summary>The terms of a medium.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(MediumColumn medium, NodeTerms[] terms)
    {
        for (int row = 0; row < terms.Length; row++)
        {
            ComplexQuad k = medium.Compressibility[row];
            Quad b = medium.Buoyancy[row];
            _values.At(W(k, b), out ComplexQuad x, out ComplexQuad z, out ComplexQuad cross);
            Set(ref terms[row], k, x * b, z * b, cross * b);
        }
    }

    /// <summary>The change of the terms, for a change of the medium.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Derivative(MediumColumn about, MediumColumn change, NodeTerms[] terms)
    {
        for (int row = 0; row < terms.Length; row++)
        {
            Quad db = change.Buoyancy[row];
            ComplexQuad dk = change.Compressibility[row],
                w = W(about.Compressibility[row], about.Buoyancy[row]),
                along = (dk * _scale) - (w * db);
            _values.At(w, out ComplexQuad x, out ComplexQuad z, out ComplexQuad cross);
            _slopes.At(w, out ComplexQuad dx, out ComplexQuad dz, out ComplexQuad dCross);
            Set(ref terms[row], dk, (dx * along) + (x * db), (dz * along) + (z * db), (dCross * along) + (cross * db));
        }
    }

    /// <summary>The adjoint of <see cref="Derivative"/>, which sets a gradient's values at the nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(MediumColumn about, NodeTerms[] byTerms, MediumColumn gradient, bool hasBuoyancy)
    {
        for (int row = 0; row < byTerms.Length; row++)
        {
            ref NodeTerms by = ref byTerms[row];
            ComplexQuad w = W(about.Compressibility[row], about.Buoyancy[row]),
                byW = _slopes.Dot(w, by);
            gradient.Compressibility[row] = (by.Mass * _mass) + (by.X * _spreadX) + (by.Z * _spreadZ) + (byW * _scale);
            if (hasBuoyancy)
                gradient.Buoyancy[row] = _values.Dot(w, by).Real - ComplexQuad.RealProduct(w, byW);
        }
    }

    /// <summary>How the result of <see cref="Adjoint"/> changes along a change of the medium.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Curvature(MediumColumn about, MediumColumn change, NodeTerms[] byTerms, MediumColumn gradient)
    {
        for (int row = 0; row < byTerms.Length; row++)
        {
            Quad b = about.Buoyancy[row];
            ComplexQuad w = W(about.Compressibility[row], b),
                dw = W(change.Compressibility[row], b) - (w * (change.Buoyancy[row] / b)),
                byW = _curvatures.Dot(w, byTerms[row]) * dw;
            gradient.Compressibility[row] = byW * _scale;
            gradient.Buoyancy[row] = -ComplexQuad.RealProduct(w, byW);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexQuad W(ComplexQuad k, Quad b) => k * _scale * (Quad.One / b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(ref NodeTerms terms, ComplexQuad k, ComplexQuad x, ComplexQuad z, ComplexQuad cross)
    {
        terms.Mass = k * _mass;
        terms.X = (k * _spreadX) + x;
        terms.Z = (k * _spreadZ) + z;
        terms.Cross = cross;
    }

    /// <summary>A real polynomial in W for each adaptive term, with the coefficients from the constant up.</summary>
    private readonly struct Polynomials((double X, double Z, double Cross)[] coefficients)
    {
        public Polynomials Derivative() =>
            new([.. coefficients.Select((c, n) => (n * c.X, n * c.Z, n * c.Cross)).Skip(1)]);

        // Horner's rule with a partial sum a W + b, for real a and b, which W^2 = 2 Re(W) W - |W|^2 keeps in that form.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void At(ComplexQuad w, out ComplexQuad x, out ComplexQuad z, out ComplexQuad cross)
        {
            Quad twice = w.Real + w.Real,
                square = -Vector256.MultiplyAddEstimate(w.Real, w.Real, w.Imaginary * w.Imaginary);
            Quad ax = default,
                bx = default,
                az = default,
                bz = default,
                ac = default,
                bc = default;
            for (int n = coefficients.Length - 1; n >= 0; n--)
            {
                ref var c = ref coefficients[n];
                (ax, bx) = (Plus(bx, ax, twice), Plus(Vector256.Create(c.X), ax, square));
                (az, bz) = (Plus(bz, az, twice), Plus(Vector256.Create(c.Z), az, square));
                (ac, bc) = (Plus(bc, ac, twice), Plus(Vector256.Create(c.Cross), ac, square));
            }

            x = new(Plus(bx, ax, w.Real), ax * w.Imaginary);
            z = new(Plus(bz, az, w.Real), az * w.Imaginary);
            cross = new(Plus(bc, ac, w.Real), ac * w.Imaginary);
        }

        /// <summary>The sum of their products with the adaptive terms.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ComplexQuad Dot(ComplexQuad w, in NodeTerms terms)
        {
            At(w, out ComplexQuad x, out ComplexQuad z, out ComplexQuad cross);
            return (x * terms.X) + (z * terms.Z) + (cross * terms.Cross);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Quad Plus(Quad c, Quad a, Quad b) => Vector256.MultiplyAddEstimate(a, b, c);
    }
}
