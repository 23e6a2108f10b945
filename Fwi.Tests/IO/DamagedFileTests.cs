using System.Text;

namespace Fwi.Tests;

/// <summary>
/// Thousands of truncated and mutated files for each parser give a result or a format error, and nothing else.
/// </summary>
public class DamagedFileTests : ToolTests
{
    private const int Mutants = 2000;

    private static readonly Grid Grid = new(6, 9, 10);
    private static readonly Field Vp = Field.FromFunction(Grid, p => 1500.5 + (7 * p.Z) + p.X);

    [Theory]
    [InlineData("m.npy")]
    [InlineData("m.npz")]
    [InlineData("m.sgy")]
    [InlineData("m.su")]
    [InlineData("m.rsf")]
    [InlineData("m.csv")]
    [InlineData("m.bin")]
    public void Models(string name)
    {
        FieldFile.Write(PathOf(name), Vp);
        Mutate(name, path => FieldFile.Read(path, Grid, new FieldFileOptions { Parameter = Parameter.Vp }));
    }

    [Theory]
    [InlineData("m.mat")]
    [InlineData("packed.mat")]
    [InlineData("m.nc")]
    [InlineData("m.h5")]
    [InlineData("packed.h5")]
    public void NamedArrays(string name)
    {
        bool isPacked = name.StartsWith("packed", StringComparison.Ordinal);
        if (name.EndsWith(".h5", StringComparison.Ordinal))
            TestArrays.WriteHdf5(PathOf(name), Vp, isPacked ? 4u : null);
        else
            Write(name, name == "m.nc" ? TestArrays.NetCdf(Vp) : TestArrays.Matlab(Vp, isPacked));
        Mutate(name, path => FieldFile.Read(path, Grid, new FieldFileOptions { Parameter = Parameter.Vp }));
    }

    // The C library lays a file out in other ways than PureHDF's writer does.
    [PythonFact]
    public void NetCdf4AndOlderHdf5()
    {
        var (status, errors) = Python.Run(
            """
            import numpy as np, h5py, netCDF4
            vp = 1500. + np.arange(54).reshape(6, 9)
            with h5py.File('old.h5', 'w') as f:
                f.create_dataset('earth/vp', data=vp, chunks=(3, 4), compression='gzip').attrs['units'] = 'm/s'
            with netCDF4.Dataset('m.nc', 'w') as f:
                f.createDimension('z', 6), f.createDimension('x', 9)
                f.createVariable('z', 'f8', 'z')[:] = 10 * np.arange(6)
                f.createVariable('vp', 'f4', ('z', 'x'))[:] = vp
            """,
            PathOf("")
        );
        Assert.True(status == 0, errors);
        foreach (string name in (string[])["old.h5", "m.nc"])
            Mutate(name, path => FieldFile.Read(path, Grid, new FieldFileOptions { Parameter = Parameter.Vp }));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Seg2(int format)
    {
        Write(
            "1.dat",
            new TestSeg2 { Format = format }.Bytes(
                Enumerable
                    .Range(1, 3)
                    .Select(i =>
                        (
                            new double[8],
                            (string[])
                                [
                                    "SAMPLE_INTERVAL 0.001",
                                    "DELAY 0.01",
                                    "SOURCE_LOCATION 5",
                                    $"RECEIVER_LOCATION {10 * i}",
                                    "DESCALING_FACTOR 2",
                                ]
                        )
                    )
            )
        );
        Mutate("1.dat", path =>
        {
            using var file = new TraceFile(path);
            return new RecordedSurvey(file, Grid).ReadShots().Count() + file.Text.Length;
        });
    }

    [Fact]
    public void FortranRecords()
    {
        Write(
            "m.bin",
            Vp.Values.ToArray()
                .Chunk(6)
                .SelectMany(column => (byte[])[24, 0, 0, 0, .. TestFiles.Bytes(column), 24, 0, 0, 0])
        );
        Mutate("m.bin", path => FieldFile.Read(path, Grid));
    }

    [Theory]
    [InlineData("shots.sgy", SampleFormat.Ibm)]
    [InlineData("shots.segy", SampleFormat.IeeeDouble)]
    [InlineData("shots.su", SampleFormat.Ieee)]
    public void Traces(string name, SampleFormat format)
    {
        new TraceWriter { SampleFormat = format }.Write(
            PathOf(name),
            Position
                .Line(10, 20, 2, 5)
                .Select(source => new ShotRecord(new Shot(source, Position.Line(5, 10, 3, 7)), 8, 0.004))
        );
        Mutate(name, path =>
        {
            using var file = new TraceFile(path);
            return new RecordedSurvey(file, Grid).ReadShots().Count() + file.Text.Length;
        });
    }

    [Fact]
    public void Tables()
    {
        Write(
            "r.csv",
            "Line 7\nshot;x (m);\"z\";note\n1;1010,5;290;a\n"
                + "2;1.060,25;20;\"b;c\"\n3;1100;5 # moved\n4;1200;5\n5;1300;5\n"
        );
        Mutate("r.csv", path => SurveyFile.Read(PathOf("sources.csv"), path, new Grid(20, 200, 20)));
    }

    [Fact]
    public void Spectra()
    {
        var data = new FrequencyData(Survey.FixedSpread([default], Position.Line(0, 1, 5, 0)), [3, 4]);
        DataFile.Write(PathOf("d.npy"), data);
        Mutate("d.npy", path => DataFile.ReadSpectra(path, data.Survey, data.Frequencies));
    }

    [Fact]
    public void Checkpoints()
    {
        File.Copy(Folders.Fixture("checkpoint-1/checkpoint.fwi"), PathOf("checkpoint.fwi"));
        Mutate("checkpoint.fwi", path => CheckpointFile.Read(path));
    }

    [Fact]
    public void Jobs() =>
        Mutate("job.toml", path => new Job(path, new JobOptions { Threads = 1, Memory = 50_000_000 }, _ => { }));

    [Fact]
    public void TimeJobs()
    {
        Use("job-1-time");
        Jobs();
    }

    [Fact]
    public void WaveletsAndVelocityPicks()
    {
        WaveletFile.Write(PathOf("w.csv"), new RickerWavelet(8, 0.1).Sample(new TimeAxis(20, 0.01)));
        Mutate("w.csv", path => WaveletFile.Read(path));
        Write("picks.csv", "x (km),time (ms),velocity\n0,1000,1800\n1,2000,2200\n");
        Mutate("picks.csv", TimePickFile.ReadVelocities);
        Write("floor.csv", "x,twt\n0,0.5\n100,0.6\n");
        Mutate("floor.csv", TimePickFile.ReadHorizon);
    }

    [Theory]
    [InlineData("fdfd_input")]
    [InlineData("fwi_input")]
    [InlineData("acqui")]
    public void Toy2dacFiles(string name)
    {
        Toy2dacTests.WriteRun(PathOf(""));
        Mutate(name, _ => new Toy2dacProject(PathOf("")).ReadSurvey());
    }

    private void Mutate(string name, Func<string, object> read)
    {
        byte[] original = File.ReadAllBytes(PathOf(name));
        read(PathOf(name));
        var random = new Random(original.Length);
        byte[] telling = [0, 1, 0x7F, 0x80, 0xFF, .. Encoding.ASCII.GetBytes("0919-.,;e\"'\n ([{=#")];
        int refused = 0;
        for (int mutant = 0; mutant < Mutants; mutant++)
        {
            List<byte> bytes = [.. original.Take(mutant % 4 == 0 ? random.Next(original.Length) : original.Length)];
            for (int change = mutant % 4 == 0 ? 0 : random.Next(1, 5); change > 0; change--)
            {
                // Headers lie at the start, or after SEG-Y's text.
                int at =
                    random.Next(3) == 0 || bytes.Count < 700 ? random.Next(bytes.Count)
                    : name.Contains("gy", StringComparison.Ordinal) ? random.Next(3200, 3840)
                    : random.Next(700);
                byte value = random.Next(2) == 0 ? telling[random.Next(telling.Length)] : (byte)random.Next(256);
                if (mutant % 4 == 1)
                    bytes.InsertRange(at, Enumerable.Repeat(value, random.Next(1, 9)));
                else
                    bytes[at] = value;
            }

            string path = Write(name, bytes);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => read(path));
            Assert.True(error is null or FormatException, $"Mutant {mutant}: {error}");

            // This guards against a believed header, not against waste: the files have a few kilobytes.
            // PureHDF reserves a buffer of whatever length an HDF5 header gives, and only then finds the file too short
            // to fill it.
            Assert.True(
                Hdf5Format.Recognizes(original) || GC.GetAllocatedBytesForCurrentThread() - before < 100_000_000,
                $"Mutant {mutant} made a huge allocation."
            );
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, Mutants / 10, Mutants);
    }
}
