using System.IO.Compression;
using System.Text;

namespace Fwi.IO;

/// <summary>
/// MATLAB's files of version 5, which save -v6 and -v7 write too: a header of 128 bytes, then tagged elements that may
/// be compressed. Numeric arrays are read, and those in a structure as "structure.field". Version 7.3 is HDF5.
/// </summary>
internal sealed class MatlabFormat
{
    private const int HeaderLength = 128,
        Matrix = 14,
        Compressed = 15,
        Structure = 2,
        LongestName = 1 << 16;

    private readonly FileStream _file;
    private readonly string _path;
    private readonly bool _bigEndian;
    private readonly List<(string Name, int Rank, (string Name, long Offset) Entry)> _arrays = [];

    // During Read: the name of the array to find, and the array once it is found.
    private string? _sought;
    private NumericArray? _found;
    private long _offset;
    private int _elements;

    public MatlabFormat(FileStream file, string path)
    {
        (_file, _path, _bigEndian) = (file, path, InputFile.Peek(file)[126] == 'M');
        for (long offset = HeaderLength; offset + 8 <= file.Length; )
            offset = Visit(offset);
    }

    public IEnumerable<string> Names => _arrays.Select(array => array.Name);

    public static bool Recognizes(ReadOnlySpan<byte> start) =>
        start.Length >= HeaderLength && start[124..128] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public NumericArray Read(string? wanted, string? usual)
    {
        (_sought, long offset) = NamedArrays.Choose(_arrays, wanted, usual, _path);
        (_found, _elements) = (null, 0);
        Visit(offset);
        return _found ?? throw Damaged();
    }

    private FormatException Damaged(Exception? cause = null) =>
        new($"{_path} is not a whole MATLAB file. It is damaged or cut short.", cause);

    // Visits the variable that starts here, and returns where the next one does.
    private long Visit(long offset)
    {
        try
        {
            _file.Position = _offset = offset;
            var outer = new Elements(_file, _bigEndian);
            var (type, length) = outer.Tag();
            if (length > _file.Length - _file.Position)
                throw Damaged();
            long end = _file.Position + length;
            if (type == Matrix)
            {
                Variable(outer, length, null, 0);
            }
            else if (type == Compressed)
            {
                using var packed = new ZLibStream(_file, CompressionMode.Decompress, leaveOpen: true);
                var inner = new Elements(packed, _bigEndian);
                if (inner.Tag() is (Matrix, long size))
                    Variable(inner, size <= NamedArrays.MaxRatio * length ? size : throw Damaged(), null, 0);

                // The stream's checksum is tested at its end.
                if (_found is not null)
                    packed.CopyTo(Stream.Null);
            }

            return end;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            throw Damaged(error);
        }
    }

    // The flags, the dimensions and the name, then the real and imaginary parts, or a structure's fields.
    private void Variable(Elements elements, long length, string? field, int depth)
    {
        if (++_elements > NamedArrays.MaxEntries)
            throw new FormatException(
                $"{_path} has over {NamedArrays.MaxEntries} variables and fields, which is the limit."
            );
        if (
            length == 0
            || elements.Numbers(most: 2) is not [double flags, _]
            || ((long)flags & 0xFF) is not (Structure or (>= 6 and <= 15))
        )
            return;
        double[] dimensions = elements.Numbers(most: 64);
        string own = Encoding.Latin1.GetString(elements.Bytes(LongestName)),
            name = field ?? own;
        if (((long)flags & 0xFF) == Structure)
        {
            if (dimensions.All(count => count == 1) && depth < NamedArrays.MaxDepth)
                Fields(elements, length, name, depth);
        }
        else if (_sought is null)
        {
            _arrays.Add((name, dimensions.Count(count => count > 1), (name, _offset)));
        }
        else if (name == _sought)
        {
            _found = Values(
                elements,
                NamedArrays.Shape(dimensions, 1, length, $"{_path}, array {name}"),
                ((long)flags & 0x800) != 0
            );
        }
    }

    private void Fields(Elements elements, long length, string structure, int depth)
    {
        int width = elements.Numbers(most: 1) is [>= 1 and <= 256 and double given] ? (int)given : throw Damaged();
        foreach (byte[] name in elements.Bytes(LongestName).Chunk(width))
        {
            long size = elements.Tag() is (Matrix, long stated) && stated <= length ? stated : throw Damaged(),
                end = elements.Position + size;
            Variable(elements, size, $"{structure}.{Encoding.Latin1.GetString(name).Split('\0')[0]}", depth + 1);
            elements.Skip(end - elements.Position);
        }
    }

    private NumericArray Values(Elements elements, int[] shape, bool isComplex)
    {
        int count = shape.Aggregate(1, (product, length) => product * length);
        double[] real = Part();
        double[] values = isComplex ? [.. real.Zip(Part(), (x, y) => (double[])[x, y]).SelectMany(pair => pair)] : real;
        return new NumericArray(shape, values, FirstAxisFastest: true, isComplex);

        double[] Part() => elements.Numbers(count) is var part && part.Length == count ? part : throw Damaged();
    }

    /// <summary>
    /// Reads tagged elements. Data of up to 4 bytes share 8 bytes with their tag; longer data are padded to 8.
    /// </summary>
    private sealed class Elements(Stream stream, bool bigEndian)
    {
        private bool _isSmall;

        public long Position { get; private set; }

        public (int Type, long Length) Tag()
        {
            uint first = Word();
            _isSmall = first >> 16 != 0;
            return _isSmall ? ((int)(first & 0xFFFF), first >> 16) : ((int)first, Word());
        }

        public double[] Numbers(int most)
        {
            var (code, length) = Tag();
            var (kind, size) = code switch
            {
                1 or 3 or 5 => ('i', 1 << (code / 2)),
                2 or 4 or 6 => ('u', 1 << ((code / 2) - 1)),
                7 => ('f', 4),
                9 => ('f', 8),
                12 or 13 => (code == 12 ? 'i' : 'u', 8),
                _ => throw new InvalidDataException(),
            };
            double[] values =
                length / size <= most && length % size == 0
                    ? new double[length / size]
                    : throw new InvalidDataException();
            new SampleType(kind, size, bigEndian).Read(stream, values);
            Pad(length);
            return values;
        }

        public byte[] Bytes(int most)
        {
            byte[] bytes =
                Tag().Length is long length && length <= most ? new byte[length] : throw new InvalidDataException();
            stream.ReadExactly(bytes);
            Pad(bytes.Length);
            return bytes;
        }

        public void Skip(long count)
        {
            byte[] buffer = count >= 0 ? new byte[Math.Min(count, 1 << 16)] : throw new InvalidDataException();
            for (long left = count; left > 0; left -= buffer.Length)
                stream.ReadExactly(buffer, 0, (int)Math.Min(left, buffer.Length));
            Position += count;
        }

        private void Pad(long length)
        {
            Position += length;
            Skip(_isSmall ? 4 - length : -length & 7);
        }

        private uint Word()
        {
            Span<byte> bytes = stackalloc byte[4];
            stream.ReadExactly(bytes);
            Position += 4;
            return (uint)new SampleType('u', 4, bigEndian).Decode(bytes);
        }
    }
}
