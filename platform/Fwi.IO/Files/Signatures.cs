using System.Text;

namespace Fwi.IO;

/// <summary>The first bytes of formats that cannot be read, so that none of them is taken for raw numbers.</summary>
internal static class Signatures
{
    private const string Unpack = "Unpack it first.",
        Export = "Export it as SEG-Y, .npy or CSV.";
    private const string NotValues = "Its colours are not the values: export those as .npy or CSV.";

    private static readonly (string Start, string Format, string Mend)[] Known =
    [
        ("\u001f\u008b\u0008", "a gzip archive", Unpack),
        ("BZh91AY", "a bzip2 archive", Unpack),
        ("\u00fd7zXZ\0", "an xz archive", Unpack),
        ("7z\u00bc\u00af'\u001c", "a 7-Zip archive", Unpack),
        ("(\u00b5/\u00fd", "a Zstandard archive", Unpack),
        ("Rar!\u001a\u0007", "a RAR archive", Unpack),
        ("\u0089PNG\r\n", "a PNG picture", NotValues),
        ("\u00ff\u00d8\u00ff\u00e0", "a JPEG picture", NotValues),
        ("\u00ff\u00d8\u00ff\u00e1", "a JPEG picture", NotValues),
        ("GIF8", "a GIF picture", NotValues),
        ("II*\0", "a TIFF file", Export),
        ("MM\0*", "a TIFF file", Export),
        ("%PDF-", "a PDF document", Export),
        ("\u00d0\u00cf\u0011\u00e0", "an Excel or other Office file", "Save it as CSV."),
        ("\u000e\u0003\u0013\u0001", "an HDF4 file", "Convert it with h4toh5."),
        ("GRIB", "a GRIB file", "Convert it to NetCDF."),
        ("PAR1", "a Parquet table", "Save it as CSV."),
        ("DSBB", "a Surfer grid", "Export it as NetCDF."),
        ("DSRB", "a Surfer grid", "Export it as NetCDF."),
        ("DSAA", "a Surfer grid", "Export it as NetCDF."),
        ("VBS\0", "a ZGY volume", Export),
        ("LASF", "a LAS point cloud", Export),
        ("SQLite format", "an SQLite database", Export),
        ("# vtk DataFile", "a VTK file", Export),
        ("# Created by Octave", "an Octave file", "Save it with save -v7."),
        ("Octave-1-", "an Octave file", "Save it with save -v7."),
        ("\u0080\u0004\u0095", "a Python pickle", "Save the array with numpy.save."),
        ("\u0080\u0005\u0095", "a Python pickle", "Save the array with numpy.save."),
        ("FWICHECK", "a checkpoint", "The model is in vp.npy beside it, once the run has ended or been cancelled."),
        ("version https://git-lfs", "a Git LFS pointer, not the data", "Fetch them with git lfs pull."),
        ("<!DOCTYPE html", "a web page, as a failed download leaves", "Download the file again."),
    ];

    /// <summary>Throws if a file starts with the signature of a format that cannot be read.</summary>
    public static void RefuseKnown(byte[] start, string path)
    {
        if (IsMatlab4(start, bigEndian: false) || IsMatlab4(start, bigEndian: true))
            throw new UnreadableFormatException(
                "a MATLAB 4 file",
                $"{path} is a MATLAB 4 file, which cannot be read. Load it, and save it again with save -v7."
            );
        string text = Encoding.Latin1.GetString(start, 0, Math.Min(start.Length, 32));
        foreach (var (_, format, mend) in Known.Where(known => text.StartsWith(known.Start, StringComparison.Ordinal)))
            throw new UnreadableFormatException(format, $"{path} is {format}, which cannot be read. {mend}");
    }

    // MATLAB 4 has no signature. It starts with five integers: type, rows, columns, a flag and the name's length.
    private static bool IsMatlab4(byte[] start, bool bigEndian) =>
        start.Length > 20
        && new SampleType('i', 4, bigEndian).DecodeAll(start.AsSpan(0, 20))
            is [>= 0 and <= 1052, > 0, > 0, 0 or 1, >= 2 and <= 64 and var length]
        && start.Skip(20).Take((int)length).ToArray() is [.. var name, 0]
        && name.All(letter => char.IsAsciiLetterOrDigit((char)letter) || letter == '_');
}
