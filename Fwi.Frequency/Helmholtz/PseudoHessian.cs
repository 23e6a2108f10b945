using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>The diagonal |dk/dp|^2 sum |omega^2 u|^2: the energy of each parameter's virtual sources.</summary>
internal static class PseudoHessian
{
    /// <summary>Fills it in from that sum at each unknown of the padded grid. Q's dispersion is left out.</summary>
    public static void Fill(
        PaddedGrid grid,
        EarthModel model,
        IReadOnlyList<Parameter> parameters,
        double[] energy,
        Span<double> result
    )
    {
        var law = Attenuation.At(Complex.One, reference: null);
        var shape = new Triple(model.Grid.Z.Count, model.Grid.X.Count, model.Grid.Y.Count);
        ReadOnlySpan<double> vp = model[grid.Physics.Velocity].Values,
            rho = model.Density.Values,
            q = model.Q is null ? [] : model.Q.Values;
        foreach (var (p, parameter) in parameters.Index())
        {
            ReadOnlySpan<double> values = model[parameter].Values;
            for (int n = 0; n < vp.Length; n++)
            {
                // A free surface has no pressure of its own, and takes the energy of the row below.
                Triple node = shape.NodeAt(n) + grid.Start;
                int first = grid.Pattern.UnknownAt(node with { Z = Math.Max(0, node.Z) });
                Complex k = (q.IsEmpty ? 1 : law.Factor(q[n])) * (1 / (rho[n] * vp[n] * vp[n])),
                    derivative =
                        k * law.LogDerivative(parameter == grid.Physics.Velocity ? Parameter.Vp : parameter, values[n]);
                result[(p * vp.Length) + n] =
                    TensorPrimitives.Sum<double>(energy.AsSpan(first, grid.ComponentsPerNode))
                    * ((derivative.Real * derivative.Real) + (derivative.Imaginary * derivative.Imaginary));
            }
        }
    }
}
