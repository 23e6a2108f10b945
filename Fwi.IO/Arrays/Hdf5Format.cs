using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Fwi.IO;

/// <summary>
/// HDF5 through PureHDF, with the two formats that are built on it: NetCDF 4, and MATLAB's version 7.3.
/// </summary>
internal sealed class Hdf5Format
{
    private readonly string _path;
    private readonly long _length;
    private readonly List<(string Name, int Rank, IH5Dataset Entry)> _arrays = [];
    private readonly Dictionary<ulong, IH5Dataset> _byAddress = [];
    private int _entries;

    private Hdf5Format(NativeFile root, string path, long length)
    {
        (_path, _length) = (path, length);
        List(root, "", 0);
    }

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>The signature may follow a user's block, as it does MATLAB's.</summary>
    public static bool Recognizes(byte[] start) =>
        ((int[])[0, 512, 1024, 2048]).Any(offset =>
            offset < start.Length && start.AsSpan(offset).StartsWith(Signature)
        );

    public static string[] Names(FileStream file, string path) =>
        With(file, path, self => self._arrays.Select(array => array.Name).ToArray());

    public static NumericArray Read(FileStream file, string? wanted, string? usual, string path) =>
        With(file, path, self => self.Read(NamedArrays.Choose(self._arrays, wanted, usual, path)));

    private static T With<T>(FileStream file, string path, Func<Hdf5Format, T> read)
    {
        try
        {
            using NativeFile root = H5File.Open(new GuardedStream(file), leaveOpen: true);
            return read(new Hdf5Format(root, path, file.Length));
        }
        catch (Exception error) when (error is not (MissingOptionException or ArrayException))
        {
            // PureHDF has no exception of its own, so a damaged file can raise any.
            throw new FormatException(
                $"{path} cannot be read as HDF5. It is damaged, or needs a filter other than gzip. {error.Message}",
                error
            );
        }
    }

    private static string? Text(IH5Object owner, string name) =>
        owner.AttributeExists(name)
        && owner.Attribute(name) is { Type.Class: H5DataTypeClass.String or H5DataTypeClass.VariableLength } text
        && text.Space.Type != H5DataspaceType.Null
        && text.Space.Dimensions.All(length => length == 1)
            ? text.Read<string>()?.TrimEnd('\0')
            : null;

    private static double? Number(IH5Object owner, string name) =>
        owner.AttributeExists(name)
        && owner.Attribute(name) is var number
        && IsReal(number.Type)
        && number.Space.Dimensions.All(length => length == 1)
            ? Convert(number.Type, new AttributeReader(number))[0]
            : null;

    private static bool IsReal(IH5DataType type) =>
        type.Class is H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint;

    // h5py calls the two parts r and i, and MATLAB real and imag.
    private static bool IsComplex(IH5DataType type) =>
        type is { Class: H5DataTypeClass.Compound, Size: 8 or 16 }
        && type.Compound.Members
            is [{ Name: "r" or "real", Offset: 0, Type.Class: H5DataTypeClass.FloatingPoint }, { Name: "i" or "imag" }];

    private static double[] Convert(IH5DataType type, IReader reader) =>
        (type.Class, type.Size) switch
        {
            (H5DataTypeClass.Compound, 8) => Widened(
                MemoryMarshal.Cast<Pair<float>, float>(reader.Read<Pair<float>>()).ToArray()
            ),
            (H5DataTypeClass.Compound, _) => MemoryMarshal
                .Cast<Pair<double>, double>(reader.Read<Pair<double>>())
                .ToArray(),
            (H5DataTypeClass.FloatingPoint, 2) => Widened(reader.Read<Half>()),
            (H5DataTypeClass.FloatingPoint, 4) => Widened(reader.Read<float>()),
            (H5DataTypeClass.FloatingPoint, _) => reader.Read<double>(),
            (_, 1) => type.FixedPoint.IsSigned ? Widened(reader.Read<sbyte>()) : Widened(reader.Read<byte>()),
            (_, 2) => type.FixedPoint.IsSigned ? Widened(reader.Read<short>()) : Widened(reader.Read<ushort>()),
            (_, 4) => type.FixedPoint.IsSigned ? Widened(reader.Read<int>()) : Widened(reader.Read<uint>()),
            _ => type.FixedPoint.IsSigned ? Widened(reader.Read<long>()) : Widened(reader.Read<ulong>()),
        };

    // PureHDF neither tells a type's byte order nor converts it. Only its words show that the bytes are big-endian.
    private static double[] Numbers(IH5Dataset dataset, int[] shape)
    {
        try
        {
            return Convert(dataset.Type, new DatasetReader(dataset));
        }
        catch (Exception error)
            when (IsReal(dataset.Type) && error.Message.StartsWith("Byte order conversion", StringComparison.Ordinal))
        {
            IH5DataType type = dataset.Type;
            double[] values = new double[shape.Aggregate(1, (product, length) => product * length)];
            byte[] bytes = new byte[values.Length * type.Size];
            ((NativeDataset)dataset).Read(Access(dataset), buffer: bytes);
            char kind =
                type.Class == H5DataTypeClass.FloatingPoint ? 'f'
                : type.FixedPoint.IsSigned ? 'i'
                : 'u';
            new SampleType(kind, type.Size, BigEndian: true).Decode(bytes, values);
            return values;
        }
    }

    // PureHDF reads row by row. With its usual cache of 1 MB, it would inflate a wide array's chunks again for every
    // row.
    private static H5DatasetAccess Access(IH5Dataset dataset)
    {
        ulong bytes = dataset.Space.Dimensions.Aggregate((ulong)dataset.Type.Size, (product, length) =>
            product * length
        );
        return new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(int.MaxValue, (4 * bytes) + (64 << 20)));
    }

    private static double[] Widened<T>(T[] values)
        where T : INumberBase<T> => Array.ConvertAll(values, double.CreateChecked);

    private void List(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in Hdf5Links.Members(group).Where(child => !child.Name.StartsWith('#')))
        {
            if (++_entries > NamedArrays.MaxEntries)
                throw new ArrayException(
                    $"{_path} has over {NamedArrays.MaxEntries} groups and arrays, which is the limit."
                );
            if (child is IH5Dataset dataset)
                _byAddress[Hdf5Links.AddressOf(child)] = dataset;
            if (child is IH5Group inner && depth < NamedArrays.MaxDepth)
                List(inner, $"{prefix}{child.Name}/", depth + 1);
            else if (
                child is IH5Dataset array
                && (IsReal(array.Type) || IsComplex(array.Type))
                && !IsPlaceholder(array)
            )
                _arrays.Add((prefix + child.Name, array.Space.Dimensions.Count(length => length > 1), array));
        }

        // NetCDF keeps an empty array for a dimension that has no coordinates, and MATLAB keeps text as numbers.
        static bool IsPlaceholder(IH5Dataset array) => Text(array, "MATLAB_class") == "char" || HasNoCoordinates(array);
    }

    private static bool HasNoCoordinates(IH5Dataset scale) =>
        Text(scale, "NAME")?.StartsWith("This is a netCDF dimension but not", StringComparison.Ordinal) == true;

    private NumericArray Read(IH5Dataset dataset)
    {
        NumericArray array = Values(dataset) with { Unit = Text(dataset, "units") ?? Text(dataset, "unit") };

        // MATLAB stores its arrays with the axes in reverse.
        return dataset.AttributeExists("MATLAB_class")
            ? array.Transposed()
            : array with
            {
                Axes = Axes(dataset, array.Shape),
            };
    }

    private NumericArray Values(IH5Dataset dataset)
    {
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            throw new ArrayException(
                $"{_path}, array {dataset.Name} is virtual, and its values lie in other files. Copy it with h5repack."
            );
        int[] shape;
        try
        {
            double[] lengths = [.. dataset.Space.Dimensions.Select(length => (double)length)];
            shape = NamedArrays.Shape(
                lengths,
                dataset.Type.Size,
                (double)NamedArrays.MaxRatio * _length,
                $"{_path}, array {dataset.Name}"
            );
        }
        catch (FormatException error)
        {
            throw new ArrayException(error.Message);
        }

        double[] values = NamedArrays.Unpacked(Numbers(dataset, shape), name => Number(dataset, name));
        var array = new NumericArray(shape, values, FirstAxisFastest: false, IsComplex(dataset.Type));
        return values.Length == shape.Aggregate(array.IsComplex ? 2 : 1, (a, b) => a * b)
            ? array
            : throw new InvalidDataException();
    }

    // Dimension scales give the coordinates, and labels at least the names.
    private ArrayAxis[]? Axes(IH5Dataset dataset, int[] shape)
    {
        NativeObjectReference1[]?[] scales = dataset.AttributeExists("DIMENSION_LIST")
            ? dataset.Attribute("DIMENSION_LIST").Read<NativeObjectReference1[]?[]>()
            : [];
        string?[] labels = dataset.AttributeExists("DIMENSION_LABELS")
            ? dataset.Attribute("DIMENSION_LABELS").Read<string?[]>()
            : [];
        return scales.Length + labels.Length == 0 ? null : [.. shape.Select(Axis)];

        ArrayAxis Axis(int length, int axis)
        {
            IH5Dataset? scale = scales.ElementAtOrDefault(axis) is [var first, ..]
                ? _byAddress.GetValueOrDefault(Hdf5Links.AddressOf(first))
                : null;
            string name = labels.ElementAtOrDefault(axis) is { Length: > 0 } label
                ? label
                : scale?.Name.Split('/')[^1] ?? "";
            return
                scale is null
                || !IsReal(scale.Type)
                || HasNoCoordinates(scale)
                || !scale.Space.Dimensions.SequenceEqual([(ulong)length])
                ? new ArrayAxis { Name = name }
                : NamedArrays.Axis(name, Values(scale).Values, attribute => Text(scale, attribute));
        }
    }

    private interface IReader
    {
        T[] Read<T>()
            where T : unmanaged;
    }

    private readonly record struct Pair<T>(T Real, T Imaginary)
        where T : unmanaged;

    private sealed class DatasetReader(IH5Dataset dataset) : IReader
    {
        public T[] Read<T>()
            where T : unmanaged => ((NativeDataset)dataset).Read<T[]>(Access(dataset));
    }

    private sealed class AttributeReader(IH5Attribute attribute) : IReader
    {
        public T[] Read<T>()
            where T : unmanaged => attribute.Read<T[]>();
    }

    /// <summary>A complaint of ours about the file, which needs no other words.</summary>
    private sealed class ArrayException(string message) : FormatException(message);

    /// <summary>
    /// Ends the reading of a file whose links run in a circle, before the stack overflows or for ever.
    /// </summary>
    private sealed class GuardedStream(FileStream file) : ReadingStream
    {
        private long _readsLeft = 100_000 + (20 * file.Length);

        public override bool CanSeek => true;

        public override long Length => file.Length;

        public override long Position
        {
            get => file.Position;
            set => file.Position = value;
        }

        public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

        public override int Read(Span<byte> buffer)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            if (buffer.Length > file.Length)
                throw new InvalidDataException("A header claims more bytes than the file has.");
            int read =
                --_readsLeft > 0 ? file.Read(buffer) : throw new InvalidDataException("Its links run in a circle.");
            return read > 0 || buffer.IsEmpty ? read : throw new EndOfStreamException();
        }
    }
}
