using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads stacking velocities and horizons that were picked in time. A heading may give a unit, as in "time (ms)";
/// otherwise the values are in m, s and m/s.
/// </summary>
public static class TimePickFile
{
    // No reflection is picked later than this many seconds.
    private const double LatestTime = 30;

    /// <summary>Reads stacking velocities from the columns x, time (two-way) and velocity.</summary>
    /// <exception cref="FormatException">A column is missing, or its values cannot be in its unit.</exception>
    public static IReadOnlyList<(double X, double Time, double Velocity)> ReadVelocities(string path)
    {
        NamedTable table = Read(path, "x", "time", "velocity");
        double[] velocities = Column(table, "velocity", unit => Units.Of(Parameter.Vp, unit));
        if (
            table.UnitOf("velocity") is null
            && Units.Likely(Parameter.Vp, velocities.Min(), velocities.Max()) is { } likely
        )
            throw new FormatException(
                $"{path}: the velocities look like {likely}. "
                    + $"Give their unit in the heading, as in \"velocity ({likely})\"."
            );
        return [.. Column(table, "x", Units.Length).Zip(Times(table), velocities)];
    }

    /// <summary>Reads a horizon's two-way time as a function of x, from columns x and time, in any order.</summary>
    /// <exception cref="FormatException">A column is missing, or its values cannot be in its unit.</exception>
    public static Func<double, double> ReadHorizon(string path)
    {
        NamedTable table = Read(path, "x", "time");
        (double X, double Time)[] picks = [.. Column(table, "x", Units.Length).Zip(Times(table)).Distinct().Order()];
        return
            picks.Zip(picks.Skip(1)).Where(pair => pair.First.X == pair.Second.X).ToArray() is [var (first, second), ..]
            ? throw new FormatException(
                Invariant($"{path}: at x = {first.X} m there are two times, {first.Time} and {second.Time} s.")
            )
            : PiecewiseLinear.Through(picks);
    }

    private static NamedTable Read(string path, params string[] columns) =>
        NamedTable.Read(
            path,
            heading =>
                heading switch
                {
                    "x" or "cdpx" or "cmpx" or "distance" => "x",
                    "time" or "t" or "t0" or "twt" or "tnmo" => "time",
                    "velocity" or "v" or "vel" or "vrms" or "vstk" or "vstack" or "vnmo" => "velocity",
                    _ => null,
                },
            found => columns.All(found.Contains),
            $"{string.Join(", ", columns[..^1])} and {columns[^1]}"
        );

    private static double[] Times(NamedTable table)
    {
        double[] times = Column(table, "time", Units.Time);
        return table.UnitOf("time") is null && times.Max() > LatestTime
            ? throw new FormatException(
                Invariant($"{table.Path}: the times reach {times.Max()}, which looks like ms. ")
                    + "Give their unit in the heading, as in \"time (ms)\"."
            )
            : times;
    }

    private static double[] Column(NamedTable table, string name, Func<string, double> factorOf) =>
        table.Numbers(name, table.Factor(name, factorOf));
}
