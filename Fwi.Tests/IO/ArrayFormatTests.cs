namespace Fwi.Tests;

/// <summary>MATLAB, HDF5 and NetCDF, and the order of an array's axes.</summary>
public class ArrayFormatTests : ToolTests
{
    private static readonly Grid Grid = new(new Axis(6, 10, 100), new Axis(9, 25));
    private static readonly Field Vp = Field.FromFunction(Grid, p => 1500 + (2 * p.Z) + (p.X / 25));

    [Fact]
    public void FilesThatAreBuiltByHandAreReadWhateverTheirName()
    {
        TestArrays.WriteHdf5(PathOf("plain"), Vp);
        TestArrays.WriteHdf5(PathOf("packed"), Vp, chunk: 4);
        string[] paths =
        [
            Write("m.mat", TestArrays.Matlab(Vp)),
            Write("big.bin", TestArrays.Matlab(Vp, compressed: true, order: '>')),
            Write("m.nc", TestArrays.NetCdf(Vp, "km", 1000)),
            PathOf("plain"),
            PathOf("packed"),
        ];
        Assert.All(paths, path =>
            Assert.Equal(
                Vp.Values,
                FieldFile.Read(path, Grid, new() { Parameter = Parameter.Vp, Note = Assert.Fail }).Values
            )
        );
        Assert.Contains("z from 0.1 by 0.01 km", Succeeds("info", PathOf("m.nc")), StringComparison.Ordinal);
        IsRefused(["convert", PathOf("m.nc"), PathOf("out.mat")], "read, but not written");
    }

    [PythonFact]
    public void FilesOfTheUsualLibrariesBringTheirAxesAndUnits()
    {
        var (status, errors) = Python.Run(
            """
            import numpy as np, scipy.io, h5py, netCDF4
            z, x = 100 + 10. * np.arange(6), 25. * np.arange(9)
            vp = 1500 + 2 * z[:, None] + x / 25
            scipy.io.savemat('v5.mat', {'h': 10., 'name': 'line', 'vp': vp.astype('i2')}, do_compression=True)
            scipy.io.savemat('struct.mat', {'model': {'rho': vp + 1, 'vp': vp.astype('f4')}})
            with h5py.File('v73.mat', 'w', userblock_size=512) as f:
                f.create_dataset('v', data=vp.T, compression='gzip').attrs['MATLAB_class'] = np.bytes_('double')
                f['loop'] = h5py.SoftLink('loop')
            with open('v73.mat', 'r+b') as f:
                f.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')
            with h5py.File('scales.h5', 'w', libver='latest') as f:
                v = f.create_dataset('earth/vp', data=(vp.T / 1000).astype('>f8'),
                    chunks=(4, 4), shuffle=True, compression='gzip')
                v.attrs['units'] = 'km/s'
                f['loop'], f['earth/loop'] = h5py.SoftLink('loop'), h5py.SoftLink('loop')
                f['away'] = h5py.ExternalLink('v73.mat', 'v')
                for axis, (name, nodes) in enumerate([('x', x), ('depth', z)]):
                    f[name] = nodes
                    f[name].make_scale(name)
                    v.dims[axis].attach_scale(f[name])
            for kind in 'NETCDF3_CLASSIC', 'NETCDF3_64BIT_OFFSET', 'NETCDF3_64BIT_DATA', 'NETCDF4':
                with netCDF4.Dataset(kind + '.nc', 'w', format=kind) as f:
                    for name, nodes, unit in ('time', [0.], 's'), ('x', x / 1000, 'km'), ('z', -z[::-1], 'm'):
                        f.createDimension(name, None if name == 'time' else len(nodes))
                        f.createVariable(name, 'f8', name).units = unit
                        f[name][:] = nodes
                    f['z'].positive = 'up'
                    v = f.createVariable('velocity', 'i2', ('time', 'x', 'z'))
                    v.units, v.scale_factor, v.add_offset = 'm s-1', 0.5, 1000.
                    v[0] = vp[::-1].T
            with netCDF4.Dataset('gap.nc', 'w') as f:
                f.createDimension('z', 6), f.createDimension('x', 9)
                f.createVariable('vp', 'f4', ('z', 'x'), fill_value=9999)[:5] = vp[:5]
            """,
            PathOf("")
        );
        Assert.True(status == 0, errors);
        string[] withAxes =
        [
            "scales.h5",
            .. Directory.GetFiles(PathOf(""), "NETCDF*").Select(path => Path.GetFileName(path)),
        ];
        Assert.Equal(5, withAxes.Length);
        var options = new FieldFileOptions { Parameter = Parameter.Vp };
        Assert.All(withAxes.Concat(["v5.mat", "struct.mat", "v73.mat"]), name =>
            Below(1e-12, RelativeError(FieldFile.Read(PathOf(name), Grid, options).Values, Vp.Values))
        );
        foreach (StoredField stored in withAxes.Select(name => new StoredField(PathOf(name), options)))
            Below(1e-12, RelativeError([.. stored.Spacing!, stored.Origin(0)], [10, 25, 100]));
        Refused<FormatException>(
            () => FieldFile.Read(PathOf("scales.h5"), Grid, options with { Units = "ft/s" }),
            "km/s",
            "ft/s"
        );
        Refused<FormatException>(() => FieldFile.Read(PathOf("struct.mat"), Grid), "model.rho, model.vp", "array =");
        Refused<FormatException>(() => FieldFile.Read(PathOf("gap.nc"), Grid, options), "NaN");
    }

    [Theory]
    [InlineData("\u001f\u008b\u0008\0", "gzip")]
    [InlineData("II*\0", "TIFF")]
    [InlineData("\u000e\u0003\u0013\u0001", "HDF4")]
    [InlineData("\u0089PNG\r\n", "PNG")]
    public void AnyOtherKnownSignatureIsNamed(string start, string name)
    {
        string path = Write("m.bin", [.. System.Text.Encoding.Latin1.GetBytes(start.PadRight(400, '\u0001'))]);
        Refused<FormatException>(() => FieldFile.Read(path, Grid), name);
        Refused<FormatException>(() => new TraceFile(path), name);
        IsRefused(["info", path], name);
    }

    [Theory]
    [InlineData("shot,sample,receiver")]
    [InlineData("sample,receiver,shot")]
    [InlineData("receiver,shot,sample")]
    public void TracesComeInAnyOrderOfAxesThatIsNamed(string order)
    {
        string[] axes = order.Split(',');
        int[] shape =
        [
            .. axes.Select(axis =>
                axis switch
                {
                    "shot" => 2,
                    "receiver" => 3,
                    _ => 5,
                }
            ),
        ];
        int[] weights =
        [
            .. axes.Select(axis =>
                axis switch
                {
                    "shot" => 100,
                    "receiver" => 10,
                    _ => 1,
                }
            ),
        ];
        IEnumerable<double> values =
            from a in Enumerable.Range(0, shape[0])
            from b in Enumerable.Range(0, shape[1])
            from c in Enumerable.Range(0, shape[2])
            select (double)((a * weights[0]) + (b * weights[1]) + (c * weights[2]));
        string path = Write("d.npy", TestFiles.Npy(values, string.Join(", ", shape)));
        var survey = Survey.FixedSpread(Position.Line(0, 1, 2, 0), Position.Line(0, 1, 3, 0));
        Refused<FormatException>(
            () => DataFile.ReadTraces(path, survey, 0.004),
            $"axes = [\"{string.Join("\", \"", axes)}\"]"
        );
        Assert.Equal(
            [120, 121, 122, 123, 124],
            new DataReader { Axes = axes }
                .ReadTraces(path, survey, 0.004)
                .Last()
                .Trace(2)
                .ToArray()
        );
    }

    [Fact]
    public void AJobNamesTheAxesOfItsData()
    {
        Succeeds("model", Job);
        Jobs.Job job = Load();
        var data = DataFile.ReadSpectra(
            PathOf("observed.npy"),
            job.Engine.Survey,
            ((FrequencyEngine)job.Engine).Frequencies
        );
        IEnumerable<Complex> turned = Enumerable
            .Range(0, data.Survey.TraceCount)
            .SelectMany(trace => Enumerable.Range(0, data.Panels).Select(f => data[f, trace]));
        Write(
            "observed.npy",
            TestFiles.Npy(
                turned.SelectMany(z => (double[])[z.Real, z.Imaginary]),
                $"{data.Survey.TraceCount}, {data.Panels}",
                "<c16"
            )
        );
        IsRefused(["check", Job], "axes = [\"trace\", \"frequency\"]");
        Edit("[data]", "[data]\naxes = [\"trace\", \"frequency\"]");
        Assert.Equal(data.Values, Load().ReadInversion().Observed.Values);

        Job Load() => Jobs.Job.Open(Job);
    }
}
