using System.Text;

namespace Fwi.Tests;

/// <summary>Writes binary files without the product's own writers.</summary>
internal static class TestFiles
{
    public static byte[] Bytes(IEnumerable<double> values, string type = "<f4") =>
        [
            .. values.SelectMany(value =>
            {
                byte[] bytes = type[1..] switch
                {
                    "f2" => BitConverter.GetBytes((Half)value),
                    "f4" or "c8" => BitConverter.GetBytes((float)value),
                    "i2" => BitConverter.GetBytes((short)value),
                    "u2" => BitConverter.GetBytes((ushort)value),
                    "i4" => BitConverter.GetBytes((int)value),
                    "i8" => BitConverter.GetBytes((long)value),
                    _ => BitConverter.GetBytes(value),
                };
                return type[0] == '>' ? Enumerable.Reverse(bytes) : bytes;
            }),
        ];

    public static byte[] Npy(
        IEnumerable<double> values,
        string shape,
        string type = "<f4",
        bool fortran = false,
        byte version = 1
    )
    {
        string header = $"{{'descr': '{type}', 'fortran_order': {fortran}, 'shape': ({shape}), }}   \n";
        return
        [
            0x93,
            .. "NUMPY"u8,
            version,
            0,
            .. Bytes([header.Length], version == 1 ? "<u2" : "<i4"),
            .. Encoding.ASCII.GetBytes(header),
            .. Bytes(values, type),
        ];
    }

    /// <summary>A field's values with x fastest.</summary>
    public static IEnumerable<double> ByRows(Field field) =>
        from iz in Enumerable.Range(0, field.Grid.Z.Count)
        from ix in Enumerable.Range(0, field.Grid.X.Count)
        select field[iz, ix];
}
