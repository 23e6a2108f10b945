namespace Fwi.IO;

/// <summary>A file that could be read if the user set the option that the message names, such as its units.</summary>
internal sealed class MissingOptionException(string message) : FormatException(message);

/// <summary>
/// A text file has no header line that names the required columns. It may be a table of another kind.
/// </summary>
internal sealed class NoHeaderException(string message) : FormatException(message);

/// <summary>A file in a format that is known, but cannot be read.</summary>
internal sealed class UnreadableFormatException(string format, string message) : FormatException(message)
{
    public string Format => format;
}
