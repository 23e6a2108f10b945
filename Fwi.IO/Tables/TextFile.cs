using System.Text;
using System.Text.Unicode;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Reads text however it was saved: UTF-8, UTF-16 or UTF-32, with or without a mark, or a Western code page.</summary>
internal static class TextFile
{
    public const int MaxBytes = 256 << 20;

    /// <summary>The text, with every line ended by \n.</summary>
    public static string Read(string path)
    {
        using FileStream file = InputFile.Open(path);
        if (file.Length > MaxBytes)
            throw new FormatException($"{path} has {Bytes(file.Length)}, and the limit for a text file is {Bytes(MaxBytes)}.");
        byte[] bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        string text = Decode(bytes).TrimEnd('\0', '\x1a');
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new FormatException($"{path} is not a text file. Save a spreadsheet as CSV.")
            : text.Replace("\r\r\n", "\n", StringComparison.Ordinal).ReplaceLineEndings("\n");
    }

    /// <summary>Whether a file's first bytes are text with numbers in it, and not binary samples.</summary>
    public static bool Recognizes(byte[] start)
    {
        string text = Decode(start);
        return text.All(c => !char.IsControl(c) || char.IsWhiteSpace(c))
            && text.Count(c => char.IsAsciiDigit(c) || char.IsWhiteSpace(c) || c is '.' or ',' or ';' or '-') > 0.7 * text.Length;
    }

    public static string Decode(byte[] bytes)
    {
        Encoding encoding = bytes switch
        {
            [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd().Replace("\uFEFF", "", StringComparison.Ordinal);
    }
}
