namespace Fwi.IO;

/// <summary>
/// The values of a data file in C's order, with the samples of a trace last. Of a .npy file in that order, only those that are asked
/// for are read. Any other is read whole.
/// </summary>
internal sealed class DataArray : IDisposable
{
    private readonly string _path;
    private readonly FileStream _file;
    private readonly SampleType _sample;
    private readonly long _start;
    private double[]? _values;

    public DataArray(string path, ArrayFormat format)
    {
        (_path, _file) = (path, InputFile.Open(path));
        try
        {
            if (format == ArrayFormat.Npy && NpyFormat.Open(_file, _file.Length, path) is ({ FirstAxisFastest: false } shape, var sample, _))
            {
                (Array, _sample, _start) = (shape, sample, _file.Position);
                return;
            }

            Array = ArrayFile.Read(path, format, null, "data");
            Array = format is ArrayFormat.Rsf or ArrayFormat.Traces ? Array?.Transposed() : Array;
            _values = Array?.InOrder(firstAxisFastest: false);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    /// <summary>The array's shape and kind, or null for a raw file.</summary>
    public NumericArray? Array { get; }

    public void ReadRaw(int count, string what, Action<string>? note) => _values = RawFormat.Read(_file, count, what, _path, note);

    public void Read(long first, Span<double> values)
    {
        if (_values is not null)
        {
            _values.AsSpan((int)first, values.Length).CopyTo(values);
            return;
        }

        _file.Position = _start + (first * _sample.Size);
        _sample.Read(_file, values);
    }

    public void Dispose() => _file.Dispose();
}
