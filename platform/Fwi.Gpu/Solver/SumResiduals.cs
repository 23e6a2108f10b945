using ILGPU;

namespace Fwi.Gpu;

/// <summary>
/// Partial sums, each over a few unknowns, for the first shot of each problem: of the squared residual b - A x, and of
/// the squares of the terms that make it up. Each row has the solver's scale.
/// </summary>
internal readonly struct SumResiduals(
    ElementSum matrix,
    Fields source,
    Fields solution,
    ArrayView<double> scales,
    ArrayView<double> sums,
    int parts
) : IItemKernel
{
    public void Run(long item, int problem)
    {
        double residuals = 0,
            terms = 0;
        for (int unknown = (int)item; unknown < source.Size; unknown += parts)
        {
            double scale = scales[((long)problem * source.Size) + unknown];
            Complex<double> residual = source[problem, unknown, 0] * scale;
            for (int i = matrix.FirstIncidences[unknown]; i < matrix.FirstIncidences[unknown + 1]; i++)
            {
                Incidence own = matrix.Incidences[i];
                ElementPlace element = matrix.Elements[own.Element];
                for (int slot = 0; slot < element.Slots; slot++)
                {
                    int other = matrix.Slots[element.FirstSlot + slot];
                    if (other < 0)
                        continue;
                    Complex<double> term =
                        matrix.Entry(problem, element, own.Slot, slot) * solution[problem, other, 0] * -scale;
                    residual += term;
                    terms += term.SquaredMagnitude;
                }
            }

            residuals += residual.SquaredMagnitude;
        }

        sums[(2L * problem * parts) + item] = residuals;
        sums[(((2L * problem) + 1) * parts) + item] = terms;
    }
}
