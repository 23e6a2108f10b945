namespace Fwi.Tests;

public class FieldStatisticsTests
{
    private static readonly Grid Grid = new(new Axis(40, 5), new Axis(75, 10));

    [Fact]
    public void ACosineHasPeaksOfHalfItsAmplitudeAtItsWavenumber()
    {
        Field spectrum = Field
            .FromFunction(Grid, p => 2000 + (60 * Math.Cos(2 * Math.PI * ((p.X / 75) - (p.Z / 25)))))
            .WavenumberSpectrum();
        Assert.Equal(30, spectrum.Max, 0.1);
        Assert.Equal(
            spectrum.Max,
            spectrum[spectrum.Grid.Z.Nearest(-1 / 25.0), spectrum.Grid.X.Nearest(1 / 75.0)],
            1e-9
        );
        // Only the taper's leakage is left at the opposite dip.
        Below(0.01 * spectrum.Max, spectrum[spectrum.Grid.Z.Nearest(1 / 25.0), spectrum.Grid.X.Nearest(1 / 75.0)]);
    }

    [Fact]
    public void TheCorrelogramOfLayersFollowsTheirPeriodAcrossThemAndIsOneAlongThem()
    {
        Field layers = Field.FromFunction(Grid, p => Math.Cos(2 * Math.PI * p.Z / 40));
        Assert.Equal(
            [1, -1, 1],
            layers.Correlogram(0).Where((_, lag) => lag % 4 == 0).Take(3).Select(value => Math.Round(value, 9))
        );
        Assert.All(layers.Correlogram(1), value => Assert.Equal(1, value, 1e-9));
    }

    [Fact]
    public void MoransIRunsFromAChequerboardThroughNoiseToLayers()
    {
        Assert.Equal(-1, Field.FromFunction(Grid, p => ((p.X / 10) + (p.Z / 5)) % 2).MoransI(), 1e-12);
        Assert.Equal(0, new Random(1).Field(Grid).MoransI(), 0.04);
        Assert.Equal(
            1 - (2 * 75.0 / ((39 * 75) + (40 * 74))),
            Field.FromFunction(Grid, p => p.Z < 100 ? 1 : 2).MoransI(),
            1e-12
        );
    }
}
