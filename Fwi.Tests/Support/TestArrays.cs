using System.IO.Compression;
using System.Text;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace Fwi.Tests;

/// <summary>Writes a field as MATLAB and NetCDF 3 byte by byte, and as HDF5 through PureHDF's writer.</summary>
internal static class TestArrays
{
    public static byte[] Matlab(Field field, bool compressed = false, char order = '<')
    {
        byte[] matrix = Element(
            14,
            [
                .. Element(6, Words("i4", 6, 0)),
                .. Element(5, Words("i4", [.. field.Grid.Shape.Select(count => (double)count)])),
                .. Element(1, [.. "vp"u8]),
                .. Element(9, Words("f8", field.Values.ToArray())),
            ]
        );
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            zlib.Write(matrix);
        return
        [
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)),
            .. Words("u2", 0x100, 0x4D49),
            .. compressed ? [.. Words("i4", 15, packed.Length), .. packed.ToArray()] : matrix,
        ];

        byte[] Words(string type, params double[] values) => TestFiles.Bytes(values, order + type);

        byte[] Element(int type, byte[] bytes) =>
            [.. Words("i4", type, bytes.Length), .. bytes, .. new byte[-bytes.Length & 7]];
    }

    /// <summary>The variables z, with its unit, and vp(z, x).</summary>
    public static byte[] NetCdf(Field field, string unit = "m", double metres = 1)
    {
        Axis z = field.Grid.Z;
        int start = Header(0).Length;
        return
        [
            .. Header(start),
            .. TestFiles.Bytes(Enumerable.Range(0, z.Count).Select(i => z[i] / metres), ">f8"),
            .. TestFiles.Bytes(TestFiles.ByRows(field), ">f8"),
        ];

        byte[] Header(int first) =>
            [
                .. "CDF\u0001"u8,
                .. Ints(0, 10, 2),
                .. Name("z"),
                .. Ints(z.Count),
                .. Name("x"),
                .. Ints(field.Grid.X.Count, 0, 0, 11, 2),
                .. Name("z"),
                .. Ints(1, 0, 12, 1),
                .. Name("units"),
                .. Ints(2),
                .. Name(unit),
                .. Ints(6, 8 * z.Count, first),
                .. Name("vp"),
                .. Ints(2, 0, 1, 0, 0, 6, 8 * field.Grid.Size, first + (8 * z.Count)),
            ];

        static byte[] Ints(params double[] values) => TestFiles.Bytes(values, ">i4");

        static byte[] Name(string text) =>
            [.. Ints(text.Length), .. Encoding.ASCII.GetBytes(text), .. new byte[-text.Length & 3]];
    }

    /// <summary>With a chunk size it is compressed.</summary>
    public static void WriteHdf5(string path, Field field, uint? chunk = null)
    {
        ulong[] shape = [(ulong)field.Grid.Z.Count, (ulong)field.Grid.X.Count];
        var dataset = new H5Dataset(
            TestFiles.ByRows(field).ToArray(),
            chunks: chunk is uint size ? [size, size] : null,
            fileDims: shape,
            datasetCreation: chunk is not null ? new H5DatasetCreation(Filters: [DeflateFilter.Id]) : default
        )
        {
            Attributes = new() { ["units"] = "m/s" },
        };
        new H5File { ["earth"] = new H5Group { ["vp"] = dataset } }.Write(path);
    }
}
