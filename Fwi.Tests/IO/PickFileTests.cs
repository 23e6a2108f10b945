namespace Fwi.Tests;

public class PickFileTests : FileTests
{
    [Theory]
    [InlineData("well,x,z,vp\nA,100,50,2500\nB,300,50,2750\nA,100,80,3000")]
    [InlineData("Well;X (km);Depth (m);Vp (km/s)\nA;0,1;50;2,5\nB;0,3;50;2,75\nA;0,1;80;3")]
    [InlineData("well,x,z,vp\n,m,m,km/s\nA,100,50,2.5\nB,300,50,2.75\nA,100,80,3")]
    public void WellLogsAreGroupedByNameInSiUnits(string table)
    {
        var wells = PickFile.ReadWells(Write("wells.csv", table), Parameter.Vp);
        Assert.Equal(2, wells.Count);
        Assert.Equal([(new Position(100, 50), 2500), (new Position(100, 80), 3000)], wells[0]);
    }

    [Fact]
    public void ALogsNullValueIsRefusedWithItsLine() =>
        Refused<FormatException>(
            () => PickFile.ReadWells(Write("wells.csv", "x,z,vp\n100,50,2500\n100,60,-999.25"), Parameter.Vp),
            "line 3",
            "-999.25"
        );
}
