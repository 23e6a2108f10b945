using System.Text;

namespace Fwi.IO;

/// <summary>
/// NetCDF 3, in its classic, 64-bit offset and 64-bit data forms: a big-endian header of dimensions, attributes and
/// variables, then the values. Those along the unlimited dimension are interleaved record by record. NetCDF 4 is HDF5.
/// </summary>
internal sealed class NetCdfFormat
{
    private const int Characters = 2,
        LongestName = 4096;

    private readonly FileStream _file;
    private readonly string _path;
    private readonly int _version;
    private readonly (string Name, double Length)[] _dimensions;
    private readonly Variable[] _variables;
    private readonly double _records,
        _recordBytes;

    public NetCdfFormat(FileStream file, string path)
    {
        (_file, _path, _version) = (file, path, InputFile.Peek(file)[3]);
        file.Position = 4;
        _records = Count();
        _dimensions = Listed(() => (Name(), Count()));
        Attributes();
        _variables = Listed(NextVariable);

        // A record pads each variable to four bytes, unless it has only one.
        double[] sizes =
        [
            .. _variables
                .Where(IsInRecords)
                .Select(v => v.Type.Size * Lengths(v).Skip(1).Aggregate(1.0, (a, b) => a * b)),
        ];
        _recordBytes = sizes is [var only] ? only : sizes.Sum(size => 4 * Math.Ceiling(size / 4));
    }

    public IEnumerable<string> Names => Numeric.Select(variable => variable.Name);

    private IEnumerable<Variable> Numeric => _variables.Where(variable => variable.Type.Kind != 'c');

    public static bool Recognizes(ReadOnlySpan<byte> start) =>
        start is [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..];

    public NumericArray Read(string? wanted, string? usual)
    {
        Variable chosen = NamedArrays.Choose(
            [.. Numeric.Select(v => (v.Name, Lengths(v).Count(length => length > 1), v))],
            wanted,
            usual,
            _path
        );
        return Values(chosen) with { Unit = chosen.Conventions.Unit, Axes = [.. chosen.Dimensions.Select(Axis)] };
    }

    private FormatException Damaged() => new($"{_path} is not a whole NetCDF file. It is damaged or cut short.");

    // A variable with its dimension's name holds the coordinates.
    private ArrayAxis Axis(int dimension)
    {
        string name = _dimensions[dimension].Name;
        return Numeric.FirstOrDefault(v => v.Name == name && v.Dimensions.SequenceEqual([dimension])) is { } nodes
            ? nodes.Conventions.Axis(name, Values(nodes).Values)
            : new ArrayAxis { Name = name };
    }

    private bool IsInRecords(Variable variable) =>
        variable.Dimensions is [var first, ..] && _dimensions[first].Length == 0;

    private double[] Lengths(Variable variable) =>
        [
            .. variable.Dimensions.Select(
                (dimension, i) => i == 0 && IsInRecords(variable) ? _records : _dimensions[dimension].Length
            ),
        ];

    private NumericArray Values(Variable variable)
    {
        int[] shape = NamedArrays.Shape(
            Lengths(variable),
            variable.Type.Size,
            _file.Length,
            $"{_path}, array {variable.Name}"
        );
        double[] values = new double[shape.Aggregate(1, (product, length) => product * length)];
        int records = IsInRecords(variable) ? shape[0] : 1,
            each = values.Length / records;
        for (int record = 0; record < records; record++)
        {
            double start = variable.Start + (record * _recordBytes);
            _file.Position =
                start + ((double)each * variable.Type.Size) <= _file.Length ? (long)start : throw Damaged();
            variable.Type.Read(_file, values.AsSpan(record * each, each));
        }

        return new NumericArray(
            shape,
            variable.Conventions.Unpacked(values, variable.Type, isNetCdf: true),
            FirstAxisFastest: false
        );
    }

    private Variable NextVariable()
    {
        string name = Name();
        int[] dimensions =
        [
            .. Enumerable.Range(0, Within(Count(), 1024)).Select(_ => Within(Count(), _dimensions.Length - 1)),
        ];
        Dictionary<string, object> attributes = Attributes();
        SampleType type = Type();

        // The stored size that follows overflows for large variables, so skip it and compute the size instead.
        Count();
        return new Variable(name, dimensions, attributes, type, Unsigned(_version == 1 ? 4 : 8));
    }

    // Each attribute's value is text, or an array of numbers.
    private Dictionary<string, object> Attributes() =>
        Listed(() =>
            {
                var (name, type) = (Name(), Type());
                byte[] bytes = Padded(Count() * type.Size);
                return (
                    name,
                    Value: type.Kind == 'c'
                        ? Encoding.UTF8.GetString(bytes).TrimEnd('\0')
                        : (object)type.DecodeAll(bytes)
                );
            })
            .DistinctBy(attribute => attribute.name)
            .ToDictionary();

    private T[] Listed<T>(Func<T> next)
    {
        Unsigned(4);
        return [.. Enumerable.Range(0, Within(Count(), NamedArrays.MaxEntries)).Select(_ => next())];
    }

    private SampleType Type() =>
        Unsigned(4) switch
        {
            1 => new('i', 1, true),
            Characters => new('c', 1, true),
            3 => new('i', 2, true),
            4 => new('i', 4, true),
            5 => new('f', 4, true),
            6 => new('f', 8, true),
            7 => new('u', 1, true),
            8 => new('u', 2, true),
            9 => new('u', 4, true),
            10 => new('i', 8, true),
            11 => new('u', 8, true),
            _ => throw Damaged(),
        };

    private int Within(double count, int most) => count <= most ? (int)count : throw Damaged();

    private string Name() => Encoding.UTF8.GetString(Padded(Within(Count(), LongestName)));

    private double Count() => Unsigned(_version == 5 ? 8 : 4);

    private double Unsigned(int size) => new SampleType('u', size, BigEndian: true).Decode(Padded(size));

    private byte[] Padded(double length)
    {
        byte[] bytes =
            length <= Math.Min(_file.Length - _file.Position, 1 << 26) ? new byte[(int)length] : throw Damaged();
        _file.ReadExactly(bytes);
        _file.Position += -bytes.Length & 3;
        return bytes;
    }

    private sealed record Variable(
        string Name,
        int[] Dimensions,
        Dictionary<string, object> Attributes,
        SampleType Type,
        double Start
    )
    {
        public CfAttributes Conventions =>
            new(
                name => Attributes.GetValueOrDefault(name) as string,
                name => Attributes.GetValueOrDefault(name) as double[]
            );
    }
}
