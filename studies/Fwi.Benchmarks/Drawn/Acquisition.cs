namespace Fwi.Benchmarks;

/// <summary>
/// The drawn geometry of a line. A receiver has the same index in every shot, which is its channel or station.
/// </summary>
internal sealed record Acquisition(Survey Survey, string Description)
{
    public static Acquisition Draw(int seed, SurveyKind kind, Grid grid, Geology geology)
    {
        var dice = new Dice(seed, "acquisition");

        // Point sources cost far more to model, so there are fewer.
        int shots = kind.HasPointSources ? dice.Whole(20, 21) : dice.Whole(22, 28),
            traces = dice.Whole(1350, 1850);
        double sourceDepth = dice.Whole(6, 12),
            width = grid.X.End;
        if (kind.Spread == SpreadKind.OceanBottom)
        {
            int count = traces / shots;
            IEnumerable<Position> stations = Evenly(200, width - 200, count)
                .Select(x => new Position(x, Math.Floor(geology.Floor(x))));
            return new Acquisition(
                Survey.FixedSpread(Sources(130, width - 130), stations),
                $"{count} ocean-bottom hydrophones"
            );
        }

        double depths = kind.Spread switch
        {
            SpreadKind.ShortStreamer => dice.Between(1.25, 1.4),
            SpreadKind.MediumStreamer => dice.Between(1.7, 2),
            _ => dice.Between(2.3, 2.7),
        };
        double far = Math.Min(depths * grid.Z.End, 0.85 * width),
            near = 10 * dice.Whole(10, 20),
            cableDepth = dice.Whole(9, 20);

        // The line begins with part of the streamer outside the grid, and those channels are left out.
        int heading = dice.Sign();
        Position[] sources = heading > 0 ? Sources(900, width - 100) : Sources(width - 900, 100);
        Survey survey = Enumerable
            .Range(4, 13)
            .Select(step => Towed(6.25 * step))
            .MinBy(candidate => Math.Abs(candidate.TraceCount - traces))!;
        double longest = survey.WeightsByOffset(offset => offset).Max();
        return new Acquisition(survey, $"{longest / 1000:0.0} km streamer ({longest / grid.Z.End:0.0} depths)");

        Position[] Sources(double first, double last) =>
            [.. Evenly(first, last, shots).Select(x => new Position(x, sourceDepth))];

        Survey Towed(double interval) =>
            Survey.MovingSpread(
                sources,
                Position.Line(-heading * near, -heading * interval, 1 + (int)((far - near) / interval), cableDepth),
                grid
            );
    }

    private static IEnumerable<double> Evenly(double first, double last, int count) =>
        Enumerable.Range(0, count).Select(i => Math.Round(double.Lerp(first, last, i / (count - 1.0))));
}
