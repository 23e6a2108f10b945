using System.Numerics;

namespace Fwi.Time;

/// <summary>A simulation for the impedance alone, which can estimate the impedance error from a residual.</summary>
internal interface IApproximateInverse
{
    /// <summary>The estimate, up to a positive factor, for the traces that a response sends back.</summary>
    void Invert(EarthModel model, IDataResponse response, Span<double> estimate, CancellationToken cancellation);
}

/// <summary>
/// The filter on a residual that, with dipole receivers and each shot's illumination, makes the impedance gradient an
/// approximate inverse (Li, Brossier and Métivier 2019, equations 1 to 3). In 2D a Green's function's power falls as 1
/// / omega, so their 1 / ((i omega)^3 conj W) on the source side becomes |omega| / ((i omega)^3 |W|^2) on the data. In
/// 3D the |omega| goes.
/// </summary>
/// <remarks>
/// Under a free surface, or for receivers that are dipoles already, the derivative by the receiver's depth is replaced
/// by its value for vertical waves, and the ghosts are taken for part of the wavelet.
/// </remarks>
internal sealed class InverseFilter
{
    // The share of the peak of omega |W|^2, or in 3D of omega^2 |W|^2, under which a frequency is faded out.
    private const double WaterLevel = 0.02;

    private readonly Complex[] _response;
    private readonly int _samples;

    public InverseFilter(TimeEngine engine, Wavelet wavelet, Shot shot, double velocity)
    {
        var (source, receiver) = (engine.SourcesOf(shot).First().Kind, engine.ReceiversOf(shot).First().Kind);
        UsesDipoles = !engine.FreeSurface && receiver == PointKind.Monopole;
        _samples = engine.Time.Samples;
        int length = Fft.Length(3 * _samples / 2);
        double cable = shot.Receivers.MinBy(shot.Source.OffsetTo).Z;
        double[] frequencies =
        [
            .. Enumerable.Range(0, (length / 2) + 1).Select(k => k / (length * engine.Time.Interval)),
        ];
        double[] power =
        [
            .. frequencies.Select(f =>
                Math.Pow(f, engine.Grid.Rank - 1)
                * Math.Pow(wavelet.Spectrum(f).Magnitude * Gain(source, shot.Source.Z, f) * Gain(receiver, cable, f), 2)
            ),
        ];
        double peak = power.Max();

        // A dipole's adjoint brings a factor of i omega / v, which is taken out again. No wave has a frequency of zero.
        _response = [.. Enumerable.Range(0, length).Select(Response)];

        Complex Response(int k)
        {
            int bin = Math.Min(k, length - k),
                sign = Math.Sign(Fft.Frequency(k, length));
            if (bin == 0 || 2 * bin == length)
                return 0;
            Complex dipole = UsesDipoles ? new Complex(0, -sign / frequencies[bin]) : 1;
            return dipole * Inverse(power[bin] / peak);
        }

        static double Inverse(double share) => share / ((share * share) + (WaterLevel * WaterLevel));

        double Gain(PointKind kind, double depth, double frequency)
        {
            var (sin, cos) = engine.FreeSurface
                ? Math.SinCos(2 * Math.PI * frequency * (depth - engine.Grid.Z.Origin) / velocity)
                : (1, 1);
            return kind == PointKind.Monopole ? sin : frequency * cos;
        }
    }

    /// <summary>Whether the filtered traces are to be sent back from vertical dipoles.</summary>
    public bool UsesDipoles { get; }

    public void Apply(Span<double> traces)
    {
        for (int at = 0; at < traces.Length; at += _samples)
        {
            if (traces.Slice(at, _samples).ContainsAnyExcept(0.0))
                Fft.Filter(traces.Slice(at, _samples), _response);
        }
    }
}
