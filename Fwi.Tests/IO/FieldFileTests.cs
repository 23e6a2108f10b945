using static Fwi.Tests.TestFiles;

namespace Fwi.Tests;

public class FieldFileTests : FileTests
{
    private static readonly Grid Grid = new(12, 31, 10);

    // Whole numbers under 2048, which every stored type holds exactly.
    private static readonly Field Vp = Field.FromFunction(Grid, p =>
        Math.Round(1500 + (4 * p.Z) + (20 * Math.Sin(p.X / 90)))
    );

    private readonly List<string> _notes = [];

    [Theory]
    [InlineData("<f4", 0, null)]
    [InlineData(">f4", 0, "big-endian float32")]
    [InlineData("<f8", 0, "little-endian float64")]
    [InlineData(">f8", 0, "big-endian float64")]
    [InlineData("<f4", 372, "little-endian float32 with Fortran record markers")]
    [InlineData(">f8", 12, "big-endian float64 with Fortran record markers")]
    public void EveryKindOfRawFileIsReadAndAnUnusualOneIsNamed(string type, int record, string? note)
    {
        IEnumerable<byte> bytes =
            record == 0
                ? Bytes(Vp.Values.ToArray(), type)
                : Vp
                    .Values.ToArray()
                    .Chunk(record)
                    .SelectMany(values =>
                    {
                        byte[] payload = Bytes(values, type),
                            marker = Bytes([payload.Length], type[0] + "i4");
                        return marker.Concat(payload).Concat(marker);
                    });
        Assert.Equal(Vp.Values, Read(Write("vp.bin", bytes)).Values);
        Assert.Equal(
            note is null ? [] : [$"{PathOf("vp.bin")} was read as {note}, the only plausible reading."],
            _notes
        );
    }

    [Theory]
    [InlineData(371, 1)]
    [InlineData(744, 1)]
    [InlineData(744, 0.001)]
    public void ARawFileOfTheWrongLengthGetsBothSizes(int count, double scale) =>
        Refused<FormatException>(
            () => Read(Write("vp.bin", Bytes(new Random(1).Values(count, 1500 * scale, 4000 * scale)))),
            "vp.bin",
            "12 x 31",
            "1,488 bytes",
            Invariant($"{4 * count:N0} bytes")
        );

    [Theory]
    [InlineData("<f4", false, 1)]
    [InlineData(">f8", true, 1)]
    [InlineData("<f2", false, 2)]
    [InlineData(">i2", true, 3)]
    [InlineData("<u2", false, 1)]
    [InlineData("<i8", false, 1)]
    public void EveryKindOfNpyFileIsRead(string type, bool fortran, byte version) =>
        Assert.Equal(
            Vp.Values,
            Read(
                Write("vp.dat", Npy(fortran ? Vp.Values.ToArray() : ByRows(Vp), "12, 31", type, fortran, version))
            ).Values
        );

    [Theory]
    [InlineData(",", "0.0")]
    [InlineData(" ", "0.000e+00")]
    [InlineData("\t", "0")]
    [InlineData(";", "0',25'")]
    public void ATextMatrixIsRead(string separator, string format)
    {
        IEnumerable<string> rows = ByRows(Vp)
            .Chunk(31)
            .Select(row =>
                string.Join(
                    separator,
                    row.Select(v => v.ToString(format, System.Globalization.CultureInfo.InvariantCulture))
                )
            );
        Assert.Equal(
            Vp.Map(v => separator == ";" ? v + 0.25 : v).Values,
            Read(Write("vp.csv", "Velocity model 7\r\n# m/s\r\n" + string.Join("\r\n", rows))).Values
        );
    }

    [Fact]
    public void AWrappedListAndATitleOfNumbersAreRead()
    {
        Assert.Equal(
            Vp.Values,
            Read(
                Write(
                    "list.txt",
                    string.Join('\n', Vp.Values.ToArray().Chunk(6).Select(line => string.Join(' ', line)))
                )
            ).Values
        );
        Assert.Equal(
            Vp.Values,
            Read(
                Write(
                    "vp.csv",
                    "12 31\n" + string.Join('\n', ByRows(Vp).Chunk(31).Select(line => string.Join(',', line)))
                )
            ).Values
        );
    }

    [Theory]
    [InlineData(2000.1)]
    [InlineData(1500.7)]
    public void TheByteOrderOfAConstantModelIsToldFromItsSize(double value) =>
        Assert.Equal(value, Read(Write("vp.bin", Bytes(Enumerable.Repeat(value, Grid.Size), ">f4"))).Max, 1e-3);

    [SeededProperty]
    public void AFieldComesBackFromEveryFormat(Grid grid, Seed seed, bool transposed)
    {
        Field field = seed.Random().Field(grid, 1400, 5000);
        foreach (
            string name in (string[])["f.npy", "f.npz", "f.txt", "f.csv", "f.tsv", "f.bin", "f.sgy", "f.su", "f.rsf"]
        )
        {
            bool text = name is "f.txt" or "f.csv" or "f.tsv",
                exact = text || name.Contains(".np", StringComparison.Ordinal);
            var options = new FieldFileOptions
            {
                Transposed = transposed && (exact || name == "f.bin"),
                Units = exact ? null : "km/s",
            };
            if (text && grid.Rank == 3)
                continue;
            FieldFile.Write(PathOf(name), field, options);
            Below(
                exact ? double.Epsilon : 1e-7,
                RelativeError(FieldFile.Read(PathOf(name), grid, options).Values, field.Values)
            );
        }
    }

    [Fact]
    public void AnRsfHeaderFindsItsSamplesAndItsLastValuesCount()
    {
        Write("vp.rsf@", Bytes(Vp.Values.ToArray(), ">f4"));
        string path = Write(
            "vp.rsf",
            "sfspike\n\tn1=5 n2=31 d1=0.02 unit1=\"km\"\nsfwindow user@host\n"
                + "\tn1=12 d2=10\n\tdata_format=\"xdr_float\" in=\"/elsewhere/vp.rsf@\"\n"
        );
        Assert.Equal(Vp.Values, Read(path).Values);
        Assert.Contains("a spacing of 20, 10 m", Assert.Single(_notes), StringComparison.Ordinal);
        File.WriteAllText(path, "n1=12 n2=31 data_format=xdr_float in=vp.rsf@", System.Text.Encoding.Unicode);
        Assert.Equal(Vp.Values, Read(path).Values);
    }

    [Fact]
    public void AnNpzFileGivesTheArrayThatIsNamed()
    {
        using (
            var archive = System.IO.Compression.ZipFile.Open(
                PathOf("m.npz"),
                System.IO.Compression.ZipArchiveMode.Create
            )
        )
        {
            foreach (string name in (string[])["other", "Vp"])
            {
                using Stream entry = archive.CreateEntry(name + ".npy").Open();
                entry.Write(Npy(Vp.Values.ToArray().Select(v => name == "Vp" ? v : 7), "12, 31", ">f8", fortran: true));
            }
        }

        Assert.Equal(Vp.Values, Read(PathOf("m.npz")).Values);
        Assert.Equal(7, FieldFile.Read(PathOf("m.npz"), Grid, new() { Array = "other" }).Max);
        Refused<FormatException>(() => FieldFile.Read(PathOf("m.npz"), Grid), "other, Vp", "array =");
    }

    [Fact]
    public void AnNpzFileGivesItsOnlyArrayWithSeveralAxes()
    {
        using (
            var archive = System.IO.Compression.ZipFile.Open(
                PathOf("m.npz"),
                System.IO.Compression.ZipArchiveMode.Create
            )
        )
        {
            Add("x", Npy(new double[31], "31,", "<f8", fortran: false));
            Add("z", Npy(new double[12], "12, 1", "<f8", fortran: false));
            Add("title", Npy(new double[1], "", "<U2", fortran: false));
            Add("model", Npy(Vp.Values.ToArray(), "12, 31", ">f8", fortran: true));

            void Add(string name, byte[] bytes)
            {
                using Stream entry = archive.CreateEntry(name + ".npy").Open();
                entry.Write(bytes);
            }
        }

        Assert.Equal(Vp.Values, Read(PathOf("m.npz")).Values);
        Assert.Equal(Vp.Values, FieldFile.Read(PathOf("m.npz"), Grid).Values);

        // An array whose header is damaged may be the one that was meant.
        using (
            var archive = System.IO.Compression.ZipFile.Open(
                PathOf("m.npz"),
                System.IO.Compression.ZipArchiveMode.Update
            )
        )
            archive.CreateEntry("damaged.npy");
        Refused<FormatException>(() => Read(PathOf("m.npz")), "model, damaged", "array =");
        Assert.Equal(Vp.Values, FieldFile.Read(PathOf("m.npz"), Grid, new() { Array = "model" }).Values);
    }

    [Fact]
    public void AnArrayOfShapeNxNzIsRefusedUntilItsOptionIsSet()
    {
        string path = Write("vp.npy", Npy(Vp.Values.ToArray(), "31, 12"));
        Refused<FormatException>(() => Read(path), "[31, 12]", "[12, 31]", "transposed = true");
        Assert.Equal(Vp.Values, Read(path, transposed: true).Values);
    }

    [Theory]
    [InlineData(12, 31, 20)]
    [InlineData(12, 36, 0)]
    [InlineData(40, 13, 0)]
    [InlineData(15, 15, 20)]
    public void ARawFileWithXFastestGetsAWarningThatNamesTheOption(int nz, int nx, double relief)
    {
        var grid = new Grid(nz, nx, 10);
        Field vp = Field.FromFunction(grid, p => Math.Round(1500 + (4 * p.Z) + (relief * Math.Sin(p.X / 90))));
        var options = new FieldFileOptions { Parameter = Parameter.Vp, Note = _notes.Add };
        FieldFile.Read(Write("right.bin", Bytes(vp.Values.ToArray())), grid, options);
        Assert.Equal(
            vp.Values,
            FieldFile.Read(Write("vp.bin", Bytes(ByRows(vp))), grid, options with { Transposed = true }).Values
        );
        Assert.Empty(_notes);
        FieldFile.Read(PathOf("vp.bin"), grid, options);
        Assert.Contains("transposed = true", Assert.Single(_notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Parameter.Vp, 1000, "km/s")]
    [InlineData(Parameter.Density, 1000, "g/cm3")]
    public void OtherUnitsAreRefusedByNameUntilTheyAreGiven(Parameter parameter, double factor, string unit)
    {
        string path = Write("model.bin", Bytes(Vp.Map(v => v / factor).Values.ToArray()));
        Refused<FormatException>(
            () => FieldFile.Read(path, Grid, new() { Parameter = parameter }),
            "model.bin",
            $"units = \"{unit}\""
        );
        Below(
            1e-7,
            RelativeError(FieldFile.Read(path, Grid, new() { Parameter = parameter, Units = unit }).Values, Vp.Values)
        );
    }

    [Fact]
    public void ABadCellIsNamedWithItsFile() =>
        Refused<FormatException>(
            () =>
                Read(
                    Write(
                        "vp.bin",
                        Bytes(Vp.Values.ToArray().Select((v, i) => i >= 40 && i % 20 == 0 ? double.NaN : v))
                    )
                ),
            "vp.bin",
            "NaN",
            "iz = 4, ix = 3"
        );

    [Fact]
    public void AHeaderThatClaimsMoreThanTheFileHoldsIsRefused() =>
        Refused<FormatException>(
            () => Read(Write("vp.npy", Npy([1, 2], "4000000, 9000000"))),
            "only 8 follow",
            "cut short"
        );

    [PublicDataFact]
    public void ThePublicModelsReadWithoutAWarning()
    {
        (string File, Grid Grid, string? Units, double Min)[] models =
        [
            ("marmousi2/vp_351x1701_10m.bin", new(351, 1701, 10), null, 1028),
            ("marmousi2/vp_marmousi_bi", new(401, 1601, 7.5), "km/s", 1028),
            ("marmousi/marmhard.dat", new(122, 384, 24), null, 1500),
            ("overthrust/overthrust_start_smooth2.vp", new(186, 800, 25), null, 2700),
            ("salt/bp_tooth_long.dat", new(175, 600, 40), null, 1450),
            ("salt/eageSalt_161x601_25m.bin", new(161, 601, 25), null, 1500),
        ];
        Assert.All(models, model => Assert.InRange(
                FieldFile
                    .Read(
                        Folders.DataFile(model.File),
                        model.Grid,
                        new()
                        {
                            Parameter = Parameter.Vp,
                            Units = model.Units,
                            Note = _notes.Add,
                        }
                    )
                    .Min,
                0.85 * model.Min,
                1.15 * model.Min
            ));
        Assert.Empty(_notes);
    }

    private Field Read(string path, bool transposed = false) =>
        FieldFile.Read(
            path,
            Grid,
            new FieldFileOptions
            {
                Parameter = Parameter.Vp,
                Transposed = transposed,
                Note = _notes.Add,
            }
        );
}
