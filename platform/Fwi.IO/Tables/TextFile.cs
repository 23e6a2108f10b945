using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads text in UTF-8, UTF-16 or UTF-32, with or without a byte order mark, or in a Western code page.
/// </summary>
internal static partial class TextFile
{
    public const int MaxBytes = 256 << 20;

    /// <summary>The text, with every line ended by \n.</summary>
    public static string Read(string path, Action<string>? note = null)
    {
        using FileStream file = InputFile.Open(path);
        if (file.Length > MaxBytes)
            throw new FormatException(
                $"{path} has {Bytes(file.Length)}, and the limit for a text file is {Bytes(MaxBytes)}."
            );
        byte[] bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        string text = Decode(bytes).TrimEnd('\0', '\x1a');
        if (note is not null && !Utf8.IsValid(bytes) && !bytes.Contains((byte)0))
            note($"{path} is not UTF-8, so letters outside the Western alphabets may be misread. Save it as UTF-8.");
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new FormatException($"{path} is not a text file. Save a spreadsheet as CSV.")
            : LineEnd().Replace(text, "\n");
    }

    /// <summary>Whether a file's first bytes are text with numbers in it, and not binary samples.</summary>
    public static bool Recognizes(byte[] start)
    {
        string text = Decode(start);
        return IsPlain(start)
            && text.Count(c => char.IsAsciiDigit(c) || char.IsWhiteSpace(c) || c is '.' or ',' or ';' or '-')
                > 0.7 * text.Length;
    }

    /// <summary>Whether a file's first bytes are text of any kind.</summary>
    public static bool IsPlain(byte[] start) => Decode(start).All(c => !char.IsControl(c) || char.IsWhiteSpace(c));

    public static string Decode(byte[] bytes)
    {
        Encoding encoding = bytes switch
        {
            [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        if (
            encoding == Encoding.Latin1
            && bytes is not ([0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
            && Mixed(bytes) is { } mixed
        )
            return mixed.Replace("\uFEFF", "", StringComparison.Ordinal);
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd().Replace("\uFEFF", "", StringComparison.Ordinal);
    }

    // Unicode's other line separators do not end a line, just as in TOML and in spreadsheets.
    [GeneratedRegex(@"\r\r\n|\r\n?|\f")]
    private static partial Regex LineEnd();

    // Decodes UTF-8 into which some Latin-1 letters were pasted. Returns null if invalid bytes outnumber the multi-byte
    // characters, since the whole text is then probably in a code page.
    private static string? Mixed(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder();
        int balance = 0;
        for (int length; !bytes.IsEmpty; bytes = bytes[length..])
        {
            bool isValid =
                Rune.DecodeFromUtf8(bytes, out Rune letter, out length) == System.Buffers.OperationStatus.Done;
            (letter, length) = isValid ? (letter, length) : (new Rune(bytes[0]), 1);
            balance +=
                !isValid ? -1
                : length > 1 ? 1
                : 0;
            text.Append(letter.ToString());
        }

        return balance >= 0 ? text.ToString() : null;
    }
}
