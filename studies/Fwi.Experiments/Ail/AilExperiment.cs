using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), chapter 2: the AIL filter's kernels and spectra beside the analytic ones, and its cost.
/// </summary>
internal static class AilExperiment
{
    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.ModelFile is not null)
            throw new ArgumentException("The ail experiment filters spikes and noise, and takes no --model.");
        using var record = new ExperimentRecord("ail", options, display, cancellation);
        var (plane, space) = (BesselError(2, cancellation), BesselError(3, cancellation));
        record.Claim(
            "One pass has the Bessel kernel in 2D.",
            $"Rotated, it differs by {100 * plane:0.00} % away from the centre.",
            plane < 0.01
        );
        record.Claim(
            "One pass has the Bessel kernel in 3D.",
            $"Rotated, it differs by {100 * space:0.00} % away from the centre.",
            space < 0.03
        );
        double[] gaps =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(rank => Spectra(rank))
                .Select(curves => curves[^2].Y.Zip(curves[^1].Y, (a, b) => Math.Abs(a - b)).Max()),
        ];
        record.Claim(
            "d passes resemble the exponential kernel: exactly in 1D, and less well in 3D than in 2D.",
            [
                $"The spectra, which start at 1, differ by at most {gaps[0]:0.000}, ",
                $"{gaps[1]:0.000} and {gaps[2]:0.000} in 1D, 2D and 3D.",
            ],
            gaps[0] < gaps[1] && gaps[1] < gaps[2]
        );

        var costs = new CostTables(options, cancellation);
        display.Track("timing", costs.Measure);
        costs.AddClaims(record);

        Report report = record
            .BeginReport("The additive inverse Laplacian filter", "After Wellington (2016), chapter 2.")
            .Heading("Kernels");
        AddKernels(report, cancellation);
        Picture[] spectra =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(rank =>
                    Picture.Chart(
                        $"{rank}D, with L = 50 m",
                        "vertical wavenumber (1/km)",
                        "amplitude",
                        Spectra(rank),
                        VerticalAxis.Logarithmic
                    )
                ),
        ];
        report.Heading("Spectra").Pictures(spectra);
        return record.Finish(costs.AddTables(report), Picture.Tile("ail", columns: 2, spectra[1..]));
    }

    /// <summary>
    /// The relative L2 difference between one rotated pass and the analytic kernel, from 0.3 to 2 lengths out.
    /// </summary>
    public static double BesselError(int rank, CancellationToken cancellation = default)
    {
        var (grid, along, across, dip) =
            rank == 2
                ? (Centred(2, 241), 24.0, 12.0, new Orientation(30, 0))
                : (Centred(3, 101), 15.0, 10.0, new Orientation(30, 40));
        Field response = new AilSmoother(grid, along, across, dip) { Passes = 1 }.Smooth(Spike(grid), cancellation);
        var kernel = new KernelSmoother(grid, KernelShape.Bessel, along, across, dip);

        // The exponential kernel of the same lengths is exp(-r), which gives each node's distance r.
        var distance = new KernelSmoother(grid, KernelShape.Exponential, along / 4, across / 4, dip);
        double error = 0,
            norm = 0,
            peak = distance.ValueAt(default);
        for (int node = 0; node < grid.Size; node++)
        {
            Position point = grid.PositionOf(node);
            if (
                Math.Log(peak / distance.ValueAt(point)) / 4 is >= 0.3 and <= 2
                && kernel.ValueAt(point) is double expected
            )
                (error, norm) = (error + Math.Pow(response.Values[node] - expected, 2), norm + (expected * expected));
        }

        return Math.Sqrt(error / norm);
    }

    /// <summary>A grid of equal axes with the origin at its centre.</summary>
    public static Grid Centred(int rank, int count, double spacing = 1) =>
        new([.. Enumerable.Repeat(new Axis(count, spacing, -(count / 2) * spacing), rank)]);

    public static Field Spike(Grid grid) => Field.FromFunction(grid, point => point == default ? 1 : 0);

    // Spike responses summed onto the depth axis, whose spectrum is the filter's at zero horizontal wavenumber.
    private static Curve[] Spectra(int rank)
    {
        const double Length = 50,
            Spacing = 12.5;
        Grid grid = Centred(rank, 65, Spacing);
        double[] wavenumbers = [.. Enumerable.Range(0, 41).Select(i => i * 0.25)];
        return
        [
            .. Enumerable
                .Range(1, rank)
                .Select(passes =>
                    Transform(
                        passes == 1 ? "1 pass" : $"{passes} passes",
                        new AilSmoother(grid, Length, Length) { Passes = passes }.Smooth(Spike(grid))
                    )
                ),
            new Curve(
                "exponential",
                wavenumbers,
                [
                    .. wavenumbers.Select(k =>
                        Math.Pow(1 + Math.Pow(2 * Math.PI * k * Length / 1000, 2), -(rank + 1) / 2.0)
                    ),
                ]
            ),
        ];

        Curve Transform(string name, Field response)
        {
            double[] column = new double[grid.Z.Count];
            for (int node = 0; node < grid.Size; node++)
                column[node % column.Length] += response.Values[node];
            return new Curve(
                name,
                wavenumbers,
                [
                    .. wavenumbers.Select(k =>
                        column.Select((value, iz) => value * Math.Cos(2 * Math.PI * k * grid.Z[iz] / 1000)).Sum()
                    ),
                ]
            );
        }
    }

    private static void AddKernels(Report report, CancellationToken cancellation)
    {
        Grid grid = Centred(2, 121, 2.5);

        // The exponential is drawn from its formula, as the filter would put its 3 % beyond this small grid on the
        // centre.
        var exponential = new KernelSmoother(grid, KernelShape.Exponential, 40, 15, 30);
        (string Name, Field Field)[] kernels =
        [
            Response("AIL, one pass", new AilSmoother(grid, 40, 15, 30) { Passes = 1 }),
            Response("Bessel", new KernelSmoother(grid, KernelShape.Bessel, 40, 15, 30)),
            Response("AIL, two passes", new AilSmoother(grid, 40, 15, 30)),
            (
                "Exponential",
                Field.FromFunction(grid, point => exponential.ValueAt(point) * grid.Z.Spacing * grid.X.Spacing)
            ),
            Response("Separable Gaussian", new GaussianSmoother(grid, 40, 15)),
            Response("Separable exponential", new SeparableSmoother(grid, 40, 15)),
        ];
        var scale = new ColorScale(-6, -2, "log10 of the weight");
        double[] offsets = [.. Enumerable.Range(0, 121).Select(i => grid.Z[i])];
        report
            .Paragraph(
                "Spike responses for lengths of 40 m and 15 m, at a dip of 30 degrees where the filter can follow one."
            )
            .Pictures(
                kernels.Select(kernel =>
                    Picture.Section(
                        kernel.Field.Map(weight => Math.Log10(Math.Max(weight, 1e-9))),
                        kernel.Name,
                        scale,
                        width: 470
                    )
                )
            )
            .Pictures(
                Picture.Chart(
                    "Through the centre",
                    "depth (m)",
                    "weight",
                    kernels[..4].Select(k => new Curve(k.Name, offsets, k.Field.Profile(0))),
                    VerticalAxis.Logarithmic
                )
            )
            .Pictures(Picture.Spectra(kernels, "weight"));

        (string, Field) Response(string name, Smoother smoother) => (name, smoother.Smooth(Spike(grid), cancellation));
    }
}
