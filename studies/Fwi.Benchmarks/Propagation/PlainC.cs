using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// The straightforward C version of the VTI or the elastic scheme, given the engine's own medium, absorbing layers and
/// source.
/// </summary>
internal sealed unsafe class PlainC : IDisposable
{
    private readonly CProgram _program;
    private readonly Discretization _scheme;

    public PlainC(TimeEngine engine, EarthModel model, bool byShot)
    {
        string name =
            engine.IsElastic ? "elastic"
            : engine.Grid.Rank == 2 ? "vti"
            : "vti3";
        (_program, _scheme) = (new CProgram(name), engine.Discretize(model));
        Fault = _program.Build([
            "-O3",
            "-march=native",
            "-fopenmp",
            $"-DREACH={engine.Order / 2}",
            .. byShot ? ["-DBY_SHOT"] : (string[])[],
        ]);
        if (Fault is not null)
            return;
        WriteInput(engine, model);
        _program.Start(engine.Threads, _program.PathOf("input"), _program.PathOf("trace"));
    }

    /// <summary>Why it cannot run, if it cannot.</summary>
    public string? Fault { get; }

    public double Seconds() => _program.Measure()[0];

    /// <summary>The relative difference between its trace and the engine's first.</summary>
    public double DifferenceFrom(TimeData data)
    {
        double[] steps =
        [
            .. MemoryMarshal
                .Cast<byte, float>(File.ReadAllBytes(_program.PathOf("trace")))
                .ToArray()
                .Select(value => (double)value),
        ];
        double[] trace =
        [
            .. Enumerable
                .Range(0, data.Time.Samples)
                .Select(_scheme.Clock.Row)
                .Select(row =>
                    TensorPrimitives.Dot<double>(row.Weights, steps.AsSpan(row.FirstStep, row.Weights.Length))
                ),
        ];
        return RelativeError(data.Trace(0), trace);
    }

    public void Dispose() => _program.Dispose();

    private void WriteInput(TimeEngine engine, EarthModel model)
    {
        Lattice lattice = _scheme.Lattice;
        var parts = engine.PartsOf(model, []);
        using var medium = new Medium<float>(lattice, parts);
        IMediumMap<float> map = parts.IsElastic
            ? new ElasticMap<float>(_scheme, parts, [], model, engine.Threads)
            : new MediumMap<float>(_scheme, parts, [], model, engine.Threads);
        map.Fill(medium);
        using var file = new BinaryWriter(File.Create(_program.PathOf("input")));
        int[] columns =
        [
            .. engine.Survey.Shots.Select(shot =>
                lattice.Padding
                + engine.Grid.X.Nearest(shot.Source.X)
                + (parts.Rank == 2 ? 0 : lattice.Counts[1] * (lattice.Padding + engine.Grid.Y.Nearest(shot.Source.Y)))
            ),
        ];
        int row = lattice.Padding + engine.Grid.Z.Nearest(engine.Survey.Shots[0].Source.Z);
        Array.ForEach([.. lattice.Counts, lattice.PmlCells, _scheme.Clock.Steps, row, .. columns], file.Write);
        for (int array = 0; array < 3 + parts.Rank; array++)
        {
            float* values =
                array < 3
                    ? medium.Stiffness + (array * lattice.Lanes)
                    : medium.Buoyancy + ((array - 3) * lattice.Lanes);
            for (int node = 0, nz = lattice.Counts[0]; node < nz * lattice.Lines; node++)
                file.Write(values[lattice.Packed(node / nz, node % nz, array < 3 ? 3 : parts.Rank)]);
        }

        LayerFilter[] filters = parts.IsElastic ? [LayerFilter.Along, LayerFilter.Across] : [LayerFilter.Along];
        foreach (
            var (axis, filter) in from axis in Enumerable.Range(0, parts.Rank)
            from each in filters
            select (axis, each)
        )
        {
            using var layer = new Absorber<float>(_scheme, engine.Window(lattice, 0), axis, filter);
            for (int part = 0; part < 4; part++)
            {
                for (int node = 0; node < lattice.Counts[axis]; node++)
                    file.Write(
                        part % 2 == 0 ? layer.At(node, between: part > 1).Gain : layer.At(node, between: part > 1).Decay
                    );
            }
        }

        Array.ForEach(_scheme.Clock.Integral(engine.Wavelet), value =>
            file.Write((float)(value * _scheme.SourceScale))
        );
    }
}
