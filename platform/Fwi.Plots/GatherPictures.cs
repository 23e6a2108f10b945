namespace Fwi.Plots;

/// <summary>Pictures of traces, wavelets and images.</summary>
public static class GatherPictures
{
    /// <summary>
    /// Draws the first shot of two data sets back to back, so that their events meet at the nearest offset. The
    /// observed shot is mirrored on the left, and the modelled one is on the right. Each pair of traces is divided by
    /// the observed trace's RMS. Each component has a panel of its own.
    /// </summary>
    public static Picture SideBySide(TimeData observed, TimeData modelled, string title)
    {
        ArgumentNullException.ThrowIfNull(observed);
        ArgumentNullException.ThrowIfNull(modelled);
        Shot shot = observed.Survey.Shots[0];
        if (modelled.Survey.Shots[0].Receivers.Length != shot.Receivers.Length || !modelled.Time.Matches(observed.Time))
            throw new ArgumentException("The two shots must have the same traces and times.");
        Picture[] panels =
        [
            .. SurveyPictures
                .Panels([shot])
                .Select(each => BackToBack(observed, modelled, each.Traces, title + each.Suffix)),
        ];
        return panels is [var only] ? only : Picture.Tile(title, 1, panels);
    }

    /// <summary>Draws a migrated image or a panel of image gathers, on a colour scale centred on zero.</summary>
    public static Picture Reflectivity(Field image, string title) =>
        Picture.Section(image, title, ColorScale.AboutZero("reflectivity", image));

    /// <summary>Draws wavelets against time.</summary>
    public static Picture Wavelets(string title, IEnumerable<(string Name, SampledWavelet Wavelet)> wavelets) =>
        Picture.Chart(
            title,
            "time (s)",
            "amplitude",
            wavelets.Select(named => new Curve(
                named.Name,
                [.. Enumerable.Range(0, named.Wavelet.Time.Samples).Select(i => named.Wavelet.Time[i])],
                named.Wavelet.Values.ToArray()
            ))
        );

    private static Picture BackToBack(TimeData observed, TimeData modelled, int[] order, string title)
    {
        Shot shot = observed.Survey.Shots[0];
        if (shot.Source.DistanceTo(shot.Receivers[order[0]]) > shot.Source.DistanceTo(shot.Receivers[order[^1]]))
            Array.Reverse(order);
        TimeAxis time = observed.Time;
        var panel = Field.Own(
            new Grid(
                new Axis(time.Samples, time.Interval, time.Delay),
                new Axis(2 * order.Length, 1, 0.5 - order.Length)
            ),
            [
                .. Enumerable.Reverse(order).SelectMany(trace => Scaled(observed, trace)),
                .. order.SelectMany(trace => Scaled(modelled, trace)),
            ]
        );
        return Picture.Image(
            panel,
            title,
            new ColorScale(-2, 2, "amplitude / RMS") { Diverging = true },
            "trace: observed on the left, modelled on the right",
            "time (s)"
        );

        IEnumerable<double> Scaled(TimeData data, int trace)
        {
            double rms = Math.Sqrt(observed.Trace(trace).ToArray().Average(value => value * value));
            return data.Trace(trace).ToArray().Select(value => rms > 0 ? value / rms : 0);
        }
    }
}
