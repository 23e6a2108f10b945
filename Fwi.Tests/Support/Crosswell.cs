namespace Fwi.Tests;

/// <summary>A small inversion that is well posed: a smooth anomaly seen from two sides.</summary>
internal static class Crosswell
{
    public static Grid Grid { get; } = new(26, 31, 20);

    public static Field Anomaly { get; } =
        Field.FromFunction(Grid, p => Math.Exp(-(Math.Pow(p.X - 300, 2) + Math.Pow(p.Z - 260, 2)) / (2 * 70 * 70)));

    public static EarthModel Start { get; } = new(Field.Constant(Grid, 2000));

    public static EarthModel Truth { get; } = new(Anomaly.Map(a => 2000 + (250 * a)));

    public static Survey Survey { get; } =
        Survey.FixedSpread(
            [.. Position.Line(40, 130, 5, 10), .. Enumerable.Range(1, 3).Select(i => new Position(10, 125 * i))],
            [.. Position.Line(0, 40, 16, 490), .. Enumerable.Range(0, 12).Select(i => new Position(590, 40 * i))]
        );

    public static FrequencyEngine Engine(params Complex[] spectrum) =>
        new(Grid, Survey, [6, 14])
        {
            Threads = 1,
            PmlCells = 10,
            SourceSpectrum = spectrum.Length == 0 ? null : spectrum,
        };

    public static Inversion Inversion(int iterations = 8) =>
        new(Engine(), Engine().Simulate(Truth)) { Iterations = iterations };

    /// <summary>The velocity error as a share of the start's.</summary>
    public static double Error(InversionResult result) =>
        result.Model.Vp.RmsDifference(Truth.Vp) / Start.Vp.RmsDifference(Truth.Vp);
}
