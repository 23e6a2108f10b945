using Fwi.Tomography;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// A starting model for an elastic inversion that was given no vs. On land it comes from the dispersion of the surface
/// waves. At sea it comes from vp, by the mudrock line of Castagna et al. (1985): vs = 0.862 vp - 1172 m/s.
/// </summary>
public sealed class ShearStart
{
    private const double MudrockSlope = 0.862,
        MudrockIntercept = -1172;

    // The line gives almost no vs in soft mud, whose waves no mesh could afford. So vp / vs is kept within these.
    private const double SoftestRatio = 4,
        HardestRatio = 1.7;

    // The longest waves measure the deepest layers poorly, so none is taken to be more than this much faster than they.
    private const double MostOverPicks = 1.3;

    /// <summary>Builds it.</summary>
    /// <param name="engine">An engine with the grid and any topography.</param>
    /// <param name="data">The data. On land they must be traces, with a vertical component.</param>
    /// <param name="given">A model with vp. On land it may be null, and vp is then twice vs.</param>
    /// <param name="cancellation">Cancels it.</param>
    /// <exception cref="ArgumentException">There is no sea, and the data show no surface waves.</exception>
    public ShearStart(Engine engine, SeismicData data, EarthModel? given, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentNullException.ThrowIfNull(data);
        if (given is not null && WaterLayer.Around(data.Survey, given.Vp) is { } water)
        {
            Model = given.With(
                Parameter.Vs,
                given.Vp.Combine(water, (vp, isWet) => isWet > 0 ? 0 : (float)Mudrock(vp))
            );
            Choice = new(
                "starting vs",
                Invariant($"{MudrockSlope} vp - {-MudrockIntercept} m/s, ")
                    + Invariant($"with vp / vs kept from {HardestRatio} to {SoftestRatio}"),
                "No vs was given, and this mudrock line suits most wet sediments."
            );
            return;
        }

        if (((data as StreamedTraces)?.Sample ?? data) is not TimeData traces)
            throw new ArgumentException("A starting vs is built from the dispersion of traces. With spectra, give vs.");
        IReadOnlyList<DispersionPick> picks = FundamentalMode.Pick(
            new DispersionImage(traces, cancellation),
            cancellation
        );
        LayeredEarth earth = DispersionFit.Run(
            picks,
            given is null ? null : LayeredEarth.MeanByDepth(given.Vp, engine.Surface),
            cancellation
        );
        double fastest = Round(MostOverPicks * picks.Max(pick => pick.Speed));
        Field Smooth(Func<Layer, double> property)
        {
            Func<double, double> byDepth = BetweenMiddles(earth, property);
            return Field.FromFunction(engine.Grid, at =>
                (float)byDepth(engine.Surface?.DepthOf(at) ?? at.Z - engine.Grid.Z.Origin)
            );
        }

        Field vs = Smooth(layer => Math.Min(layer.Vs, fastest)),
            vp =
                given?.Vp.Combine(vs, (own, shear) => Math.Max(own, (float)(HardestRatio * shear)))
                ?? vs.Map(shear => 2 * shear);
        Model = (given ?? new EarthModel(vp)).With(Parameter.Vp, vp).With(Parameter.Vs, vs);
        Choice = new(
            "starting vs",
            $"{Show(vs.Min)} to {Show(vs.Max)} m/s, in smoothed flat layers"
                + (given is null ? ", and vp twice that" : ""),
            $"No vs was given. These layers fit the surface waves' dispersion "
                + $"from {Show(picks[0].Frequency)} to {Show(picks[^1].Frequency)} Hz."
        );
    }

    /// <summary>The model. On land vp is raised where it would be under 1.7 vs.</summary>
    public EarthModel Model { get; }

    /// <summary>How it was made, in words.</summary>
    public Choice Choice { get; }

    private static double Mudrock(double vp) =>
        Math.Clamp((MudrockSlope * vp) + MudrockIntercept, vp / SoftestRatio, vp / HardestRatio);

    // The layers' boundaries are not known, so the property is linear between their middles.
    private static Func<double, double> BetweenMiddles(LayeredEarth earth, Func<Layer, double> property)
    {
        List<Position> knots = [];
        double top = 0;
        foreach (Layer layer in earth.Layers)
        {
            double thickness = layer.Thickness > 0 ? layer.Thickness : top / 2;
            knots.Add(new(Round(top + (thickness / 2)), Round(property(layer))));
            top += thickness;
        }

        return new Relief(knots).ZAt;
    }
}
