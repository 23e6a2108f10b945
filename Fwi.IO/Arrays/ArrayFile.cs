using System.Text;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>The formats that hold an array.</summary>
internal enum ArrayFormat
{
    Raw,
    Npy,
    Npz,
    Text,
    Rsf,
    Traces,
}

/// <summary>Tells a file's format, and reads the array of any that states its own shape.</summary>
internal static class ArrayFile
{
    public static ArrayFormat? ByExtension(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".npy" => ArrayFormat.Npy,
        ".npz" => ArrayFormat.Npz,
        ".csv" or ".tsv" or ".txt" => ArrayFormat.Text,
        ".rsf" => ArrayFormat.Rsf,
        ".sgy" or ".segy" or ".su" => ArrayFormat.Traces,
        _ => null,
    };

    /// <summary>A signature decides, then the extension, then the content. A file of exactly <paramref name="rawBytes"/> is not taken for traces.</summary>
    public static ArrayFormat Detect(string path, long rawBytes = 0)
    {
        using FileStream file = InputFile.Open(path);
        byte[] start = InputFile.Peek(file);
        return NpyFormat.Recognizes(start) ? ArrayFormat.Npy
            : NpzFormat.Recognizes(start) ? ArrayFormat.Npz
            : ByExtension(path)
                ?? (
                    TextFile.Recognizes(start) ? ArrayFormat.Text
                    : file.Length != rawBytes && TraceLayout.Recognizes(file) ? ArrayFormat.Traces
                    : ArrayFormat.Raw);
    }

    /// <summary>The array, or null for a raw file. <paramref name="wanted"/> and <paramref name="usual"/> name one in an .npz.</summary>
    public static NumericArray? Read(string path, ArrayFormat format, string? wanted = null, string? usual = null)
    {
        using FileStream file = InputFile.Open(path);
        return format switch
        {
            ArrayFormat.Npy => NpyFormat.Read(file, file.Length, path),
            ArrayFormat.Npz => NpzFormat.Read(file, wanted, usual, path),
            ArrayFormat.Text => TextMatrix.Read(path),
            ArrayFormat.Rsf => RsfFormat.Read(file, path),
            ArrayFormat.Traces => ReadTraces(path),
            _ => null,
        };
    }

    public static void WriteText(Stream stream, NumericArray array, char separator)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true);
        foreach (double[] row in array.InOrder(firstAxisFastest: false).Chunk(array.Shape.Length == 1 ? 1 : array.Shape[1]))
            writer.Write(string.Join(separator, row.Select(value => Invariant($"{value}"))) + "\n");
    }

    private static NumericArray ReadTraces(string path)
    {
        using var file = new TraceFile(path);
        if (file.Count == 0)
            throw new FormatException($"{path} has headers, but no traces.");
        if (file.Layout.Ragged?.Exists(trace => trace.Samples != file.Samples) == true)
            throw new FormatException($"{path}: its traces differ in length, so they are not a grid.");
        InputFile.RequireRoom((double)file.Count * file.Samples, path);
        double[] values = new double[file.Count * file.Samples];
        for (int trace = 0; trace < file.Count; trace++)
            file.ReadTrace(trace, values.AsSpan(trace * file.Samples, file.Samples));

        // SEG-Y has no word for a depth step, and programs put millimetres or metres into the interval, so only Seismic Unix states one.
        byte[] header = file.RawHeaders(0);
        double Word(int position) => new HeaderWord(position, 4, true).Read(header, file.Layout.Sample.BigEndian);
        return new NumericArray([file.Samples, file.Count], values, FirstAxisFastest: true)
        {
            Steps = file.IsSegy || !(Word(181) is > 1e-6 and < 1e6 && Word(189) is > 1e-6 and < 1e6 && double.IsFinite(Word(185) + Word(193)))
                ? null
                : [(Word(181), Word(185)), (Word(189), Word(193))],
            IsTraces = true,
        };
    }
}
