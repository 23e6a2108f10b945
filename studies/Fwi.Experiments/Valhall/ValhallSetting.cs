using Fwi.Frequency;
using Fwi.IO;
using Fwi.Regularization;
using MathNet.Numerics.Distributions;

namespace Fwi.Experiments;

/// <summary>The Valhall study's model, start, survey and picked horizons, at each size.</summary>
internal static class ValhallSetting
{
    public static (InversionSetting Setting, Horizons Horizons) Prepare(
        ExperimentOptions options,
        double[] frequencies,
        IExperimentDisplay display
    )
    {
        var (grid, shots) = options.Size switch
        {
            ExperimentSize.Quick => (new Grid(80, 200, 40), 16),
            ExperimentSize.Standard => (new Grid(158, 522, 31.25), 48),
            _ => (new Grid(394, 1304, 12.5), 48),
        };
        double centre = grid.X.End / 2,
            shotSpacing = options.Size == ExperimentSize.Quick ? 450 : 250;
        var generated = new GasCloudModel(centre);
        Field? real = options.ModelFile is null ? null : ReadSection(options.ModelFile, grid, display);
        Field truth = TruthOn(grid);
        Field water = Field.FromFunction(grid, point => point.Z < GasCloudModel.SeaFloor ? 1 : 0);

        // The thesis puts its shots at z = 0, where a free surface would silence them.
        var survey = Survey.FixedSpread(
            Position.Line(centre - (shotSpacing * (shots - 1) / 2), shotSpacing, shots, 6),
            Position.Line(0, 50, (int)(grid.X.End / 50) + 1, GasCloudModel.SeaFloor)
        );
        var engine = new FrequencyEngine(grid, survey, frequencies)
        {
            Settings = options.Resources,
            FreeSurface = true,
            Stencil = StencilWeights.Fixed,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };
        engine.EstimateBytes();
        var start = new EarthModel(Resampling.SmoothStart(truth, 375, water), q: Field.Constant(grid, 1000));
        return (
            new InversionSetting(truth, start, water, engine) { TruthOn = TruthOn },
            new Horizons(grid, options.ModelFile is null ? generated.Horizons(grid) : StrongInterfaces(truth))
        );

        Field TruthOn(Grid nodes) => real is null ? generated.Create(nodes) : Resampling.Regrid(real, nodes);
    }

    /// <summary>
    /// The same ground with patches of faster and slower rock, about 200 m across, which a filter along x cannot build.
    /// The contrast is their RMS share of the velocity; the beds' is about 0.02.
    /// </summary>
    public static InversionSetting Roughened(InversionSetting setting, double contrast)
    {
        const double Sigma = 50;
        var mesh = new Grid(200, 660, 25);
        double[] white = [.. Normal.Samples(new Random(1), 0, 1).Take(mesh.Size)];
        Field patches = new GaussianSmoother(mesh, Sigma).Smooth(new Field(mesh, white));
        double gain = contrast / Math.Sqrt(patches.Map(v => v * v).Mean);
        return setting with { Truth = TruthOn(setting.Grid), TruthOn = TruthOn };

        Field TruthOn(Grid grid) =>
            Field
                .FromFunction(grid, p => p.Z < GasCloudModel.SeaFloor ? 1 : 1 + (gain * patches.Nearest(p)))
                .Combine(setting.TruthOn(grid), (factor, vp) => factor * vp);
    }

    // The section is about 16 km long, which gives its spacing. It is centred on the grid, and its edges are continued.
    private static Field ReadSection(string path, Grid grid, IExperimentDisplay display)
    {
        var (nz, nx) =
            FieldFile.ShapeOf(path) is [int rows, int columns] ? (rows, columns)
            : new FileInfo(path).Length < 2_000_000 ? (209, 641)
            : (394, 1304);
        double spacing = nx < 1000 ? 25 : 12.5;
        var section = new Grid(new Axis(nz, spacing), new Axis(nx, spacing, (grid.X.End - ((nx - 1) * spacing)) / 2));
        return FieldFile.Read(path, section, new FieldFileOptions { Parameter = Parameter.Vp, Note = display.Note });
    }

    // A real section comes without picks, so they are put where its velocity changes by a tenth within 50 m.
    private static IEnumerable<Position[]> StrongInterfaces(Field vp)
    {
        Grid grid = vp.Grid;
        return Enumerable
            .Range(0, grid.Size)
            .Select(grid.PositionOf)
            .Where(p => p.Z > 2 * GasCloudModel.SeaFloor && Math.Abs(Math.Log(At(p, 25) / At(p, -25))) > 0.1)
            .Select(p => (Position[])[p]);

        double At(Position p, double shift) => vp[grid.Z.Nearest(p.Z + shift), grid.X.Nearest(p.X)];
    }
}
