namespace Fwi.Tests;

public class SaltBodyTests
{
    private static readonly Grid Grid = new(60, 100, 50);

    [Fact]
    public void ABodyTakesOneVelocityWhichFadesOutUnderItAndNothingElseChanges()
    {
        Field vp = Field.FromFunction(Grid, p =>
            p is { X: >= 2000 and < 3500, Z: >= 800 and < 1500 } ? 4300 + (0.2 * (p.X - 2000)) : Sediments(p)
        );
        var salt = new SaltBody(500) { Depth = 400 };
        Assert.Equal(14 * 30, salt.Find(vp)!.Values.ToArray().Sum());
        Field flooded = salt.Flood(new EarthModel(vp)).Vp;
        Assert.Equal(4445, flooded[16, 40], 1e-9);
        Assert.Equal(flooded[16, 40], flooded[29, 69]);
        Assert.Equal((flooded[16, 40] + vp[33, 50]) / 2, flooded[33, 50], 1e-9);
        Assert.Equal((vp[15, 50], vp[37, 50]), (flooded[15, 50], flooded[37, 50]));
        Assert.Equal(vp.Profile(1950), flooded.Profile(1950));
    }

    [Fact]
    public void NeitherAFastBedNorFastRockAtDepthIsSalt()
    {
        var model = new EarthModel(
            Field.FromFunction(Grid, p => Math.Abs(p.Z - 500 - (0.3 * p.X)) < 100 || p.Z > 2300 ? 4600 : Sediments(p))
        );
        Assert.Null(new SaltBody(500).Find(model.Vp));
        Assert.Same(model, new SaltBody(500) { Depth = 400 }.Flood(model));
    }

    private static double Sediments(Position point) => 1700 + (0.5 * point.Z);
}
