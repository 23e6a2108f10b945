namespace Fwi.Tests;

/// <summary>What files say of their values, axes and times, beyond the numbers themselves.</summary>
public class ConventionTests : ToolTests
{
    private const string Writers = """
        import numpy as np, h5py, netCDF4, scipy.io
        z, x = 10. * np.arange(6), 10. * np.arange(9)
        vp = 1500 + 20 * z[:, None] + x / 2
        def nc(name, axes, values, kind='f4', **marks):
            with netCDF4.Dataset(name + '.nc', 'w', format='NETCDF3_CLASSIC') as f:
                for axis, nodes, attributes in axes:
                    f.createDimension(axis, len(nodes))
                    f.createVariable(axis, 'f8', axis).setncatts(attributes)
                    f[axis][:] = nodes
                v = f.createVariable('vp', kind, tuple(f.dimensions))
                v[:len(values)] = values
                v.setncatts(marks)
        plain = [('z', z, {}), ('x', x, {})]

        """;

    private static readonly Grid Grid = new(6, 9, 10);
    private static readonly Field Vp = Field.FromFunction(Grid, p => 1500 + (20 * p.Z) + (p.X / 2));

    [PythonFact]
    public void ModelsAreUprightAndInTheirUnitsOrAreRefused()
    {
        Run(
            """
            nc('altitude', [('z', 550 + z, dict(standard_name='altitude', axis='Z')), plain[1]], vp[::-1])
            nc('section', [('y', z - 30, dict(long_name='Elevation', axis='Y')), plain[1]], vp[::-1])
            nc('unsigned', plain, ((vp - 1000) * 40).astype('u2').view('i2'), 'i2',
               scale_factor=0.025, add_offset=1000., _Unsigned='true')
            nc('feet', plain, vp / 0.3048, 'f8', units='feet per second')
            nc('metres', plain, vp, units='meters per second')
            nc('unwritten', plain, 20 * (vp[:4] - 3000), 'i2', scale_factor=0.05, add_offset=3000.)
            nc('invalid', plain, np.where(vp == 1915, 9999, vp), valid_range=np.array([0, 8000], 'f4'))
            nc('volume', [('level', z, {}), ('b', z, dict(axis='Y')), ('a', z, dict(axis='X'))],
               np.broadcast_to(vp[:, None, :6], (6, 6, 6)))
            with h5py.File('checksum.h5', 'w') as f:
                f.create_dataset('vp', data=vp, chunks=(2, 3), fletcher32=True)
            with h5py.File('fill.h5', 'w') as f:
                f.create_dataset('vp', data=vp.astype('>f4')).attrs['_FillValue'] = np.array([-999], '>f4')
            with h5py.File('link.h5', 'w') as f:
                f['model'], f['latest'] = vp, h5py.SoftLink('/model')
            with h5py.File('mask.h5', 'w') as f:
                f['frozen'] = vp < 1600
            for name, most in ('room', 18), ('unlimited', None):
                with h5py.File(name + '.h5', 'w', libver='latest') as f:
                    f.create_dataset('vp', data=vp, chunks=(2, 3), maxshape=(6, most))
            scipy.io.savemat('old.mat', {'vp': vp}, format='4')
            """
        );
        string[] right =
        [
            "altitude.nc",
            "section.nc",
            "unsigned.nc",
            "feet.nc",
            "metres.nc",
            "checksum.h5",
            "fill.h5",
            "link.h5",
        ];
        foreach (Parameter? parameter in (Parameter?[])[null, Parameter.Vp])
            Assert.All(right, name =>
                Below(1e-9, FieldFile.Read(PathOf(name), Grid, new() { Parameter = parameter }).RmsDifference(Vp))
            );
        Assert.Equal(Vp.Map(vp => vp < 1600 ? 1 : 0).Values, FieldFile.Read(PathOf("mask.h5"), Grid).Values);
        Assert.Equal(1505, FieldFile.Read(PathOf("volume.nc"), new Grid(Grid.Z, Grid.Z, Grid.Z))[0, 1, 0]);
        (string Name, string Part)[] wrong =
        [
            ("unwritten.nc", "iz = 4, ix = 0"),
            ("invalid.nc", "iz = 2, ix = 3"),
            ("room.h5", "h5repack"),
            ("unlimited.h5", "room to grow"),
            ("old.mat", "MATLAB 4"),
        ];
        Assert.All(wrong, file => IsRefused(["convert", PathOf(file.Name), PathOf("o.npy")], file.Part));
    }

    [PythonFact]
    public void TracesAreFoundByTheirAxisOfTime()
    {
        Run(
            """
            t, traces = 0.004 * np.arange(200), np.arange(1600.).reshape(8, 200)
            nc('first', [('time', t, dict(units='s')), ('anything', np.arange(8.), {})], traces.T)
            nc('since', [('receiver', np.arange(8.), {}), ('time', t, dict(units='seconds since 2024-05-01'))], traces)
            """
        );
        var survey = Survey.FixedSpread([default], Position.Line(10, 10, 8, 0));
        foreach (string name in (string[])["first.nc", "since.nc"])
        {
            ShotRecord record = Assert.Single(new DataReader().ReadTraces(PathOf(name), survey));
            Assert.Equal((200, 0.004, 201), (record.Samples, Math.Round(record.Interval, 12), record.Trace(1)[1]));
        }
    }

    [Theory]
    [InlineData("m s-1", Parameter.Vp, 1)]
    [InlineData("km.s^-1", Parameter.Vp, 1000)]
    [InlineData("metre second-1", Parameter.Vp, 1)]
    [InlineData("ft / sec", Parameter.Vp, 0.3048)]
    [InlineData("kilograms per cubic meter", Parameter.Density, 1)]
    [InlineData("g cm\u207b\u00b3", Parameter.Density, 1000)]
    [InlineData("g/cc", Parameter.Density, 1000)]
    public void AUnitMayBeWrittenAsUdunitsDoes(string unit, Parameter parameter, double factor) =>
        Assert.Equal(factor, Units.Of(parameter, unit));

    [Theory]
    [InlineData("UNIT_UNIQUE_ID 01", -0.1, "opposite sign")]
    [InlineData("INSTRUMENT Summit X One", -0.1, "opposite sign")]
    [InlineData("STATIC_CORRECTIONS 0 0.008 0.008", 0.1, "STATIC_CORRECTIONS of 0.008 s")]
    public void Seg2sDelayAndStaticsAreNamed(string entry, double delay, string warning)
    {
        using var file = new TraceFile(
            Write("a.dat", new TestSeg2().Bytes([([1.0, 2], ["DELAY 0.1", "SAMPLE_INTERVAL 0.001", entry])]))
        );
        Assert.Equal(delay, file.ReadHeader(0).Delay);
        Assert.Contains(warning, Assert.Single(file.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("o.sgy", 2, "12.5 ms")]
    [InlineData("o.sgy", 1, "12.5 ms")]
    [InlineData("o.su", 1, "12 ms")]
    public void StaticsKeepTheirScaleInACopy(string copy, int unitOfLength, string statics)
    {
        var segy = new TestSegy { FileWords = [(3255, "i2", unitOfLength)] };
        Write(
            "a.sgy",
            segy.Bytes([([1.0, 2, 3], [(81, "i4", 200), (99, "i2", 125), (113, "i2", 300), (215, "i2", -10)])])
        );
        Succeeds("convert", PathOf("a.sgy"), PathOf(copy));
        Assert.Matches($"source static of {statics}[\\s\\S]*mute end of 30 ms", Succeeds("info", PathOf(copy)));
    }

    [Theory]
    [InlineData("1500.5, 1510, 1520, 1530\n1600, 1610.25, 1620, 1630\n")]
    [InlineData("1500,5 1510 1520 1530\n1600 1610,25 1620 1630\n")]
    public void ACommaBeforeABlankSeparatesAndAnyOtherMayBeADecimalMark(string text)
    {
        File.WriteAllText(PathOf("vp.txt"), text);
        Field vp = FieldFile.Read(PathOf("vp.txt"), new Grid(2, 4, 10));
        Assert.Equal((1500.5, 1610.25), (vp[0, 0], vp[1, 1]));
    }

    private void Run(string script)
    {
        var (status, errors) = Python.Run(Writers + script, PathOf(""));
        Assert.True(status == 0, errors);
    }
}
