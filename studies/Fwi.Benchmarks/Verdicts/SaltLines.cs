using Fwi.Experiments;
using Fwi.IO;

namespace Fwi.Benchmarks;

/// <summary>
/// Writes marine lines over salt as jobs: traces from the time engine on a grid twice as fine, noisy picks, and a start
/// that rises steadily under the true water.
/// </summary>
internal static class SaltLines
{
    /// <param name="section">The SEG/EAGE salt section, as raw float32 of 161 x 601 at 25 m.</param>
    /// <param name="work">The folder for the jobs.</param>
    public static void Write(string section, string work)
    {
        Field seg = FieldFile.Read(section, new Grid(161, 601, 25));
        Write("seg", (x, z) => seg.Nearest(new Position(x, z)), z => 1750 + (0.2 * z), work);
        Write("canopy", Canopy, z => 1700 + (0.45 * z), work);
    }

    // A tilted sheet that spreads from a stock, in folded sediments. The plan's rules were not tuned on it.
    private static double Canopy(double x, double z)
    {
        double floor = 400 + (0.01 * x),
            top = 1250 + (0.06 * (x - 7000)) + (120 * Math.Sin(x / 900)),
            across = (x - 7500) / 3600;
        bool isSheet = Math.Abs(z - top - 550) < 550 * Math.Sqrt(Math.Max(0, 1 - Math.Pow(across, 4))),
            isStock = z > top + 500 && Math.Abs(x - 6300 + (0.3 * (z - 2500))) < 550;
        double depth = z - floor + (150 * Math.Sin(x / 2300));
        return z < floor ? 1500
            : isSheet || isStock ? 4550
            : 1750 + (0.55 * depth) + (70 * Math.Sin(depth / 75));
    }

    private static void Write(
        string name,
        Func<double, double, double> velocity,
        Func<double, double> start,
        string work
    )
    {
        Grid grid = new(81, 301, 50),
            fine = new(161, 601, 25);
        var trial = new TrialSurvey
        {
            Name = name,
            Grid = grid,
            Survey = Survey.FixedSpread(Position.Line(200, 400, 37, 25), Position.Line(75, 150, 100, 50)),
            Time = new TimeAxis(440, 0.024),
            Band = new Butterworth(1.2, 2.5, 5.5, 9),
            Velocity = velocity,
            Density = vp =>
                vp <= 1500 ? 1000
                : vp > 4400 ? 2170
                : 310 * Math.Pow(vp, 0.25),
            StartFor = truth => Field.FromFunction(grid, p => velocity(p.X, p.Z) <= 1500 ? 1500 : start(p.Z)),
            FreeSurface = true,
        };
        string folder = Directory.CreateDirectory(Path.Combine(work, name)).FullName;
        new TraceWriter().Write(Path.Combine(folder, "line.sgy"), trial.Record().Records);
        FieldFile.Write(Path.Combine(folder, "true.npy"), trial.Truth);
        FieldFile.Write(Path.Combine(folder, "linear.npy"), trial.Start.Vp);

        FirstBreakFile.Write(
            Path.Combine(folder, "picks.csv"),
            ModelledPicks.In(Field.FromFunction(fine, p => velocity(p.X, p.Z)), trial.Survey)
        );
        string[] job =
        [
            "[grid]\nnz = 81\nnx = 301\nspacing = 50.0",
            "[model]\nvp = \"linear.npy\"\n[true_model]\nvp = \"true.npy\"",
            "[physics]\nfree_surface = true",
            "[data]\nfile = \"line.sgy\"\npicks = \"picks.csv\"",
        ];
        File.WriteAllLines(Path.Combine(folder, "job.toml"), job);
        Console.WriteLine($"Run: fwi invert {Path.Combine(folder, "job.toml")}");
    }
}
