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
    Matlab,
    Hdf5,
    NetCdf,
}

/// <summary>Detects a file's format, and reads the array from any format that stores its shape.</summary>
internal static class ArrayFile
{
    public static ArrayFormat? ByExtension(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".npy" => ArrayFormat.Npy,
            ".npz" => ArrayFormat.Npz,
            ".csv" or ".tsv" or ".txt" => ArrayFormat.Text,
            ".rsf" => ArrayFormat.Rsf,
            ".sgy" or ".segy" or ".su" => ArrayFormat.Traces,
            _ => null,
        };

    /// <summary>Returns the format that the extension selects for writing, or raw if it selects none.</summary>
    public static ArrayFormat ToWrite(string path) =>
        InputFile.HasExtension(path, ".mat", ".h5", ".hdf5", ".nc", ".sg2", ".seg2")
            ? throw new ArgumentException(
                $"{path}: this format is read, but not written. Write .npy, .sgy, .su, .rsf, .csv or .bin."
            )
            : ByExtension(path) ?? ArrayFormat.Raw;

    /// <summary>
    /// Detects the format: first by its signature, then by the extension, then by the content. A file of exactly
    /// <paramref name="rawBytes"/> bytes is never detected as traces by its content.
    /// </summary>
    /// <exception cref="UnreadableFormatException">It has the signature of some other format.</exception>
    public static ArrayFormat Detect(string path, long rawBytes = 0)
    {
        if (FilePattern.IsPattern(path))
            return ArrayFormat.Traces;
        using FileStream file = InputFile.Open(path);
        byte[] start = InputFile.Peek(file);
        if (BySignature(start) is { } signed)
            return signed;
        if (file.Length != rawBytes)
            Signatures.RefuseKnown(start, path);
        return ByExtension(path)
            ?? (
                TextFile.Recognizes(start) ? ArrayFormat.Text
                : file.Length != rawBytes && (Seg2Source.Recognizes(start) || TraceLayout.Recognizes(file))
                    ? ArrayFormat.Traces
                : ArrayFormat.Raw
            );
    }

    /// <summary>
    /// Reads the array, or returns null for a raw file. If the file holds several, <paramref name="wanted"/> is the
    /// name that the user chose, and <paramref name="usual"/> the default name.
    /// </summary>
    public static NumericArray? Read(string path, ArrayFormat format, string? wanted = null, string? usual = null)
    {
        if (format == ArrayFormat.Traces)
            return TraceModel.Read(path);
        using FileStream file = InputFile.Open(path);
        return format switch
        {
            ArrayFormat.Npy => NpyFormat.Read(file, file.Length, path),
            ArrayFormat.Npz => NpzFormat.Read(file, wanted, usual, path),
            ArrayFormat.Matlab => new MatlabFormat(file, path).Read(wanted, usual),
            ArrayFormat.Hdf5 => Hdf5Format.Read(file, wanted, usual, path),
            ArrayFormat.NetCdf => new NetCdfFormat(file, path).Read(wanted, usual),
            ArrayFormat.Text => TextMatrix.Read(path),
            ArrayFormat.Rsf => RsfFormat.Read(file, path),
            _ => null,
        };
    }

    /// <summary>The names of the arrays in a file that can hold several; null for any other.</summary>
    public static string[]? Names(string path, ArrayFormat format)
    {
        using FileStream file = InputFile.Open(path);
        return format switch
        {
            ArrayFormat.Npz => [.. NpzFormat.Names(file, path)],
            ArrayFormat.Matlab => [.. new MatlabFormat(file, path).Names],
            ArrayFormat.Hdf5 => Hdf5Format.Names(file, path),
            ArrayFormat.NetCdf => [.. new NetCdfFormat(file, path).Names],
            _ => null,
        };
    }

    public static void WriteText(Stream stream, NumericArray array, char separator)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true);
        foreach (
            double[] row in array.InOrder(firstAxisFastest: false).Chunk(array.Shape.Length == 1 ? 1 : array.Shape[1])
        )
            writer.Write(string.Join(separator, row.Select(value => Invariant($"{value}"))) + "\n");
    }

    private static ArrayFormat? BySignature(byte[] start) =>
        NpyFormat.Recognizes(start) ? ArrayFormat.Npy
        : NpzFormat.Recognizes(start) ? ArrayFormat.Npz
        : Hdf5Format.Recognizes(start) ? ArrayFormat.Hdf5
        : MatlabFormat.Recognizes(start) ? ArrayFormat.Matlab
        : NetCdfFormat.Recognizes(start) ? ArrayFormat.NetCdf
        : null;
}
