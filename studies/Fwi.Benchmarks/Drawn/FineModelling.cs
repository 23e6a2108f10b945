using Fwi.Time;
using MathNet.Numerics;

namespace Fwi.Benchmarks;

/// <summary>Models a drawn survey under a free surface, on a grid that is finer than the inversion's.</summary>
/// <param name="Down">The spacing in depth, in metres.</param>
/// <param name="Along">The spacing along the line.</param>
/// <param name="Across">The nodes across the line, or 0 for line sources.</param>
/// <param name="PmlCells">The thickness of the absorbing layers.</param>
/// <param name="Aperture">The metres that a shot sees beyond its spread.</param>
internal sealed record FineModelling(double Down, double Along, int Across, int PmlCells, double Aperture)
{
    // Waves that return to the line travel nearly along it, so this spacing can be coarse.
    private const double AcrossSpacing = 42;

    // The geology is sampled at so many depths in a cell, and filtered over so many cells on each side.
    private const int Subcells = 16,
        Reach = 3;

    // The error comes mostly from the sea floor, so the spacing in depth is the finer one.
    public static FineModelling LineSources { get; } = new(20, 80 / 3.0, Across: 0, PmlCells: 12, Aperture: 600);

    // The engine extends one node across the line into its absorbing layers, which is wide enough.
    public static FineModelling PointSources { get; } = new(20, 32, Across: 1, PmlCells: 8, Aperture: 300);

    public TimeData Record(Geology geology, Grid section, Survey survey, TimeAxis time, Wavelet wavelet)
    {
        Axis z = Covering(section.Z, Down),
            x = Covering(section.X, Along);
        Grid grid = Across == 0 ? new(z, x) : new(z, x, new Axis(Across, AcrossSpacing, -(Across / 2) * AcrossSpacing));
        Material[] nodes = [.. Enumerable.Range(0, x.Count).SelectMany(i => Column(geology, x[i], z))];
        var model = new EarthModel(
            Extruded(node => node.Vp),
            Extruded(node => node.Density),
            geology.FloorQ is null ? null : Extruded(node => 1 / Math.Max(node.InverseQ, 1e-5))
        );
        var engine = new TimeEngine(grid, survey, time, wavelet)
        {
            FreeSurface = true,
            PmlCells = PmlCells,
            Aperture = Aperture,
            MaxVelocity = 1.001 * model.Vp.Max,
            ReferenceFrequency = geology.FloorQ is null ? null : 6,
        };
        return engine.Simulate(model);

        Field Extruded(Func<Material, double> property) =>
            new(grid, [.. Enumerable.Range(0, grid.Size).Select(i => property(nodes[i % nodes.Length]))]);
    }

    private static Axis Covering(Axis axis, double spacing) =>
        new((int)Math.Ceiling((axis.End / spacing) - 1e-9) + 1, spacing);

    // The density and the compliance are low-pass filtered in depth. An interface then reflects from its true depth
    // and with its true strength, wherever it falls between the nodes.
    private Material[] Column(Geology geology, double x, Axis z)
    {
        const int Taps = 2 * Reach * Subcells;
        double[] weights =
        [
            .. Enumerable.Range(0, Taps).Select(Offset).Select(cells => Trig.Sinc(cells) * Trig.Sinc(cells / Reach)),
        ];
        double total = weights.Sum();
        Material[][] samples =
        [
            .. Enumerable
                .Range(0, (z.Count * Subcells) + Taps)
                .Select(i => Math.Min(Offset(i) * Down, z.End))
                .Select(depth => (Material[])[geology.At(x - (Along / 4), depth), geology.At(x + (Along / 4), depth)]),
        ];
        double[] density = Filtered(m => m.Density),
            compliance = Filtered(m => 1 / (m.Density * m.Vp * m.Vp)),
            loss = Filtered(m => m.InverseQ);
        return [.. Enumerable.Range(0, z.Count).Select(Node)];

        static double Offset(int sample) => ((sample + 0.5) / Subcells) - Reach;

        double[] Filtered(Func<Material, double> property)
        {
            double[] values = [.. samples.Select(pair => pair.Average(property) / total)];
            return
            [
                .. Enumerable
                    .Range(0, z.Count)
                    .Select(row => weights.Select((weight, k) => weight * values[(row * Subcells) + k]).Sum()),
            ];
        }

        // The engine averages the density between two nodes, which weakens reflections. Sharpening it undoes
        // part of that. More would slow the convergence of waves that are guided in the water.
        Material Node(int row)
        {
            double curvature =
                    density[Math.Max(0, row - 1)] - (2 * density[row]) + density[Math.Min(z.Count - 1, row + 1)],
                sharpened = density[row] - (curvature / 12);
            return new Material(1 / Math.Sqrt(sharpened * compliance[row]), sharpened, loss[row]);
        }
    }
}
