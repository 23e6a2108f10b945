using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Fwi.IO;

/// <summary>Reads HDF5 through PureHDF, and the two formats built on it: NetCDF 4 and MATLAB 7.3.</summary>
internal sealed class Hdf5Format
{
    private const string Repack = "Copy it with: h5repack -f NONE -l CONTI in.h5 out.h5";

    private readonly string _path;
    private readonly long _length;
    private readonly bool _isNetCdf;
    private readonly List<(string Name, int Rank, IH5Dataset Entry)> _arrays = [];
    private readonly Dictionary<ulong, IH5Dataset> _byAddress = [];
    private int _entries;

    private Hdf5Format(NativeFile root, string path, long length)
    {
        (_path, _length, _isNetCdf) = (path, length, root.AttributeExists("_NCProperties"));
        List(root, "", 0);
    }

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Looks for the HDF5 signature, which may follow a user block, as in MATLAB's files.</summary>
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
                $"{path} cannot be read as HDF5. It is damaged, or is stored in a way that is not known here. "
                    + $"{error.Message} {Repack}",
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

    private static double[]? Numbers(IH5Object owner, string name) =>
        owner.AttributeExists(name) && owner.Attribute(name) is var attribute
            ? Hdf5Records.TypeOf(attribute, attribute.Type)?.DecodeAll(Hdf5Records.BytesOf(attribute).Span)
            : null;

    private static CfAttributes Conventions(IH5Object owner) =>
        new(name => Text(owner, name), name => Numbers(owner, name));

    private static bool HoldsNumbers(IH5Dataset dataset) => Hdf5Records.TypeOf(dataset, dataset.Type) is not null;

    private void List(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in Hdf5Records.Members(group).Where(child => !child.Name.StartsWith('#')))
        {
            if (++_entries > NamedArrays.MaxEntries)
                throw new ArrayException(
                    $"{_path} has over {NamedArrays.MaxEntries} groups and arrays, which is the limit."
                );
            if (child is IH5Dataset dataset)
                _byAddress.TryAdd(Hdf5Records.AddressOf(child), dataset);
            if (child is IH5Group inner && depth < NamedArrays.MaxDepth)
                List(inner, $"{prefix}{child.Name}/", depth + 1);
            else if (child is IH5Dataset array && HoldsNumbers(array) && !IsPlaceholder(array))
                _arrays.Add(
                    (
                        prefix + child.Name,
                        array.Space.Dimensions.Count(length => length > 1),
                        _byAddress[Hdf5Records.AddressOf(child)]
                    )
                );
        }

        // NetCDF keeps an empty array for a dimension that has no coordinates, and MATLAB keeps text as numbers.
        static bool IsPlaceholder(IH5Dataset array) => Text(array, "MATLAB_class") == "char" || HasNoCoordinates(array);
    }

    private static bool HasNoCoordinates(IH5Dataset scale) =>
        Text(scale, "NAME")?.StartsWith("This is a netCDF dimension but not", StringComparison.Ordinal) == true;

    private NumericArray Read(IH5Dataset dataset)
    {
        NumericArray array = Values(dataset) with { Unit = Conventions(dataset).Unit };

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
        if (Hdf5Chunks.Obstacle(dataset) is { } obstacle)
            throw new ArrayException($"{_path}, array {dataset.Name} {obstacle}, so it cannot be read. {Repack}");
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

        SampleType type = Hdf5Records.TypeOf(dataset, dataset.Type) ?? throw new InvalidDataException();
        byte[] bytes = new byte[shape.Aggregate(dataset.Type.Size, (product, length) => checked(product * length))];
        ((NativeDataset)dataset).Read(new H5DatasetAccess(ChunkCache: new Hdf5Chunks()), buffer: bytes);
        double[] values = Conventions(dataset).Unpacked(type.DecodeAll(bytes), type, _isNetCdf);
        return new NumericArray(shape, values, FirstAxisFastest: false, dataset.Type.Class == H5DataTypeClass.Compound);
    }

    // Dimension scales give the axes' coordinates. Dimension labels give only their names.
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
                ? _byAddress.GetValueOrDefault(Hdf5Records.AddressOf(first))
                : null;
            string name = labels.ElementAtOrDefault(axis) is { Length: > 0 } label
                ? label
                : scale?.Name.Split('/')[^1] ?? "";
            if (
                scale is null
                || !HoldsNumbers(scale)
                || HasNoCoordinates(scale)
                || scale.Space.Dimensions is not [var nodes]
            )
                return new ArrayAxis { Name = name };

            // NetCDF does not extend an array along an unlimited dimension until it is written there.
            if (_isNetCdf && nodes > (ulong)length)
                throw new ArrayException(
                    $"{_path}, array {dataset.Name} is missing its values from {name} number {length + 1} on."
                );
            return nodes == (ulong)length
                ? Conventions(scale).Axis(name, Values(scale).Values)
                : new ArrayAxis { Name = name };
        }
    }

    /// <summary>An error whose message is complete, so it is not wrapped as a PureHDF failure.</summary>
    private sealed class ArrayException(string message) : FormatException(message);

    /// <summary>
    /// Stops the reading of a file whose links form a cycle, before it overflows the stack or loops for ever.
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
