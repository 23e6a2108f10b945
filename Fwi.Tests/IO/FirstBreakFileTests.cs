namespace Fwi.Tests;

public class FirstBreakFileTests : FileTests
{
    [SeededProperty(12)]
    public void BothFormatsGiveBackWhatWasWritten(Seed seed)
    {
        Random random = seed.Random();
        var (isMap, hasDepths, isJudged) = (random.Next(2) == 0, random.Next(2) == 0, random.Next(2) == 0);
        Position Point() =>
            new(
                4e5 + random.Next(900) + 0.25,
                hasDepths ? -random.Next(90) - 0.5 : 0,
                isMap ? 6e6 + random.Next(500) : 0
            );
        Position[] sources = [Point(), Point()];
        var picks = new FirstBreaks(
            Enumerable
                .Range(0, 9)
                .Select(i => new FirstBreak(
                    7 + (i / 5),
                    sources[i / 5],
                    Point(),
                    0.125 * (1 + i),
                    isJudged ? 0.002 : null
                ))
        );
        foreach (string name in (string[])["picks.csv", "picks.SGT"])
        {
            FirstBreakFile.Write(PathOf(name), picks);
            FirstBreaks read = FirstBreakFile.Read(PathOf(name));
            Assert.Equal(
                picks.Picks.Select(pick => pick with { Shot = 0 }),
                read.Picks.Select(pick => pick with { Shot = 0 })
            );
            Assert.Equal(2, read.Survey.Shots.Length);
        }
    }

    [Theory]
    [InlineData("shot,source_x,receiver_x,time\n5,100,350,0.125\n5,100,400,-1\n5,100,450,\n")]
    [InlineData("Line 7\r\nFFID;SX (km);GX;Pick (ms)\r\n5;0,1;0,35;125\r\n")]
    [InlineData("# xs xr t\n100 350 0.125\n100 400 NaN\n")]
    public void TablesAreReadHoweverTheyAreHeaded(string text)
    {
        FirstBreak pick = Assert.Single(FirstBreakFile.Read(Write("picks.txt", text)).Picks);
        Assert.Equal((100, 350, 0.125), (pick.Source.X, Math.Round(pick.Receiver.X, 9), pick.Time));
    }

    [Theory]
    [InlineData("2 # sensors\n#x y\n0 12\n50 10\n2\n#s g t\n1 2 0.05\n2 1 0\n0\n")]
    [InlineData("2\n# x y z\n0\t12\t0\n50\t10\t0\n2\n# g s t valid\n2 1 5e-2 1\n1 2 0.06 0\n")]
    [InlineData("# a title\n2\n#x z\n0 12\n\n50 10 # the last\n1\n#s g t/ms\n1 2 50\n")]
    public void AnSgtFileHasElevationsAndNamesItsColumns(string text)
    {
        FirstBreak pick = Assert.Single(FirstBreakFile.Read(Write("picks.sgt", text)).Picks);
        Assert.Equal((new Position(0, -12), new Position(50, -10), 0.05), (pick.Source, pick.Receiver, pick.Time));
    }

    [Theory]
    [InlineData("picks.csv", "source_x,receiver_x,time\n0,100,55\n", "time (ms)")]
    [InlineData(
        "picks.csv",
        "sx,gx,t\n0,1,.01\n0,2,.01\n0,3,.01\n0,4,.01\n0,5,.01\n"
            + "0,6,.01\n0,7,.01\n0,8,.01\n0,9,.01\n0,10,.01\n0,11,9999\n",
        "is 9999 s"
    )]
    [InlineData("picks.csv", "source_x,time\n0,0.5\n", "receiver_x")]
    [InlineData("picks.csv", "source_x,receiver_x,time,error\n0,100,0.1,-1\n", "line 2")]
    [InlineData("picks.sgt", "2\n0 1\n5 1\n1\n0 1 0.01\n", "no point 0")]
    [InlineData("picks.sgt", "2\n0 1\n5 1\n3\n1 2 0.01\n", "ends after 1")]
    [InlineData("picks.sgt", "3\n0 1\n5 1\n1\n1 2 0.01\n", "Is their number right")]
    [InlineData("picks.sgt", "2\n0 1\n5 1\n1\n1 2 0.01\n2 1 0.01\n", "more picks")]
    public void WhatCannotBeRightIsRefused(string name, string text, string part) =>
        Refused<FormatException>(() => FirstBreakFile.Read(Write(name, text)), name, part);

    [Theory]
    [InlineData("x,z\n0,3\n100,13\n")]
    [InlineData("elevation (m);x\n587;100\n597;0\n")]
    [InlineData("0 597\n100 587\n")]
    [InlineData("0\t3\n100\t13\n")]
    public void AReliefIsDepthsOrElevations(string text) =>
        Assert.Equal(8, ReliefFile.Read(Write("relief.txt", text), new Grid(20, 21, 5), datum: 600).ZAt(50), 1e-9);

    [Theory]
    [InlineData("x,z\n0,3\n0,4\n100,5\n", "two depths")]
    [InlineData("x,z\n0,-3\n100,5\n", "z points down")]
    [InlineData("x,z\n0,3\n0.1,5\n", "x (km)")]
    [InlineData("0 20\n100 30\n", "depths or elevations")]
    public void AReliefThatCannotBeRightIsRefused(string text, string part) =>
        Refused<FormatException>(
            () => ReliefFile.Read(Write("relief.txt", text), new Grid(20, 21, 5), datum: 50),
            part
        );
}
