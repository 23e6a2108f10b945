using System.Numerics;

namespace Fwi.Imaging;

/// <summary>
/// Band-limited impedance inversion (Ferguson and Margrave 1996). Within the band, log impedance is twice the running
/// sum of the reflection coefficients. Below the band it comes from a pilot model. At constant density the same method
/// gives velocity.
/// </summary>
/// <remarks>
/// Each column is filtered in vertical two-way time, as a cosine series computed directly from each impedance step at
/// its own time, so nothing is resampled. Each reflection coefficient is placed on its node.
/// </remarks>
/// <param name="Band">The frequencies that the reflectivity gives.</param>
public sealed record Blimp(Passband Band)
{
    /// <summary>
    /// Scales a reflectivity of unknown amplitude, so that the result's logarithm has this RMS within the band.
    /// <see cref="ContrastOf"/> measures it in a well log. If null, the reflectivity is taken to have true amplitudes.
    /// </summary>
    public double? Contrast
    {
        get;
        init => field = value is double contrast ? Sign.Positive(contrast, "The contrast must be positive") : null;
    }

    /// <summary>Returns the impedance, in the pilot's unit.</summary>
    /// <param name="reflectivity">
    /// A reflection coefficient at each node, such as migration by deconvolution gives.
    /// </param>
    /// <param name="pilot">
    /// A positive field for the low frequencies: a starting model, or a well log that is spread along the line.
    /// </param>
    /// <param name="vp">The velocities that turn depth into time.</param>
    public Field Invert(Field reflectivity, Field pilot, Field vp) =>
        LowPart(pilot, vp).Combine(BandPart(reflectivity, vp), (low, band) => Math.Exp(low + band));

    /// <summary>Returns the RMS of a positive field's logarithm within the band.</summary>
    public double ContrastOf(Field log, Field vp) => Rms(Filter(log, vp, Band.Weight));

    /// <summary>Returns the band-limited log impedance that a reflectivity gives.</summary>
    internal Field BandPart(Field reflectivity, Field vp)
    {
        ArgumentNullException.ThrowIfNull(reflectivity);
        Field band = Series(reflectivity.Map(r => 2 * r), vp, between: false, Band.Weight);
        return Contrast is double contrast && Rms(band) is > 0 and var rms
            ? band.Map(value => value * contrast / rms)
            : band;
    }

    /// <summary>Returns the part of a field's logarithm that lies below the band.</summary>
    internal Field LowPart(Field pilot, Field vp) => Filter(pilot, vp, frequency => 1 - Band.Rise(frequency));

    /// <summary>Returns a positive field's logarithm, filtered by a weight that is zero above the band.</summary>
    internal Field Filter(Field field, Field vp, Func<double, double> weight)
    {
        ArgumentNullException.ThrowIfNull(field);
        if (!(field.Min > 0))
            throw new ArgumentException("A pilot must be positive throughout.");
        Field log = field.Map(Math.Log);
        double[] steps =
        [
            .. Enumerable
                .Range(0, field.Grid.Size)
                .Select(i => log.Values[i] - (i % field.Grid.Z.Count == 0 ? 0 : log.Values[i - 1])),
        ];
        return Series(Field.Own(field.Grid, steps), vp, between: true, weight);
    }

    private static double Rms(Field field) => Math.Sqrt(field.Map(value => value * value).Mean);

    // In a column of total time T, a unit step at time t has the mean 1 - t / T. Its cosine terms at time t' are
    // -2 sin(w t) cos(w t') / (w T), with w = k pi / T.
    private Field Series(Field steps, Field vp, bool between, Func<double, double> weight)
    {
        ArgumentNullException.ThrowIfNull(vp);
        steps.RequireGrid(vp.Grid, "A field of the impedance inversion");
        if (!(vp.Min > 0))
            throw new ArgumentException("The velocities must be positive throughout.");
        int nz = vp.Grid.Z.Count;
        double[] result = new double[vp.Grid.Size],
            edges = new double[nz + 1];
        Complex[] stepTurns = new Complex[nz],
            nodeTurns = new Complex[nz],
            atSteps = new Complex[nz],
            atNodes = new Complex[nz];
        for (int first = 0; first < result.Length; first += nz)
        {
            ReadOnlySpan<double> sizes = steps.Values.Slice(first, nz);
            Span<double> column = result.AsSpan(first, nz);
            for (int i = 0; i < nz; i++)
                edges[i + 1] = edges[i] + (2 * vp.Grid.Z.Spacing / vp.Values[first + i]);
            double total = edges[nz],
                mean = 0;
            for (int i = 0; i < nz; i++)
            {
                double node = (edges[i] + edges[i + 1]) / (2 * total),
                    step = between ? edges[i] / total : node;
                (stepTurns[i], nodeTurns[i]) = (
                    Complex.FromPolarCoordinates(1, Math.PI * step),
                    Complex.FromPolarCoordinates(1, Math.PI * node)
                );
                (atSteps[i], atNodes[i], mean) = (1, 1, mean + (sizes[i] * (1 - step)));
            }

            column.Fill(weight(0) * mean);
            for (int k = 1; k < nz && k < 2 * total * Band.Top; k++)
            {
                double term = 0;
                for (int i = 0; i < nz; i++)
                    term += sizes[i] * (atSteps[i] *= stepTurns[i]).Imaginary;
                term *= -2 * weight(k / (2 * total)) / (k * Math.PI);
                for (int i = 0; i < nz; i++)
                    column[i] += term * (atNodes[i] *= nodeTurns[i]).Real;
            }
        }

        return Field.Own(vp.Grid, result);
    }
}
