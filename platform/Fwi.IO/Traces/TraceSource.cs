using Microsoft.Win32.SafeHandles;

namespace Fwi.IO;

/// <summary>
/// One file of traces, in any format. Release closes it but keeps what was parsed, and the next read reopens it.
/// </summary>
internal abstract class TraceSource(string path)
{
    private SafeFileHandle? _handle;

    public string Path => path;

    /// <summary>The format and the sample type, in words.</summary>
    public abstract string Format { get; }

    public abstract int Count { get; }

    /// <summary>The samples of the longest trace.</summary>
    public abstract int Samples { get; }

    /// <summary>The interval in the file's own header, in seconds; 0 if it has none.</summary>
    public virtual double Interval => 0;

    public abstract string Text { get; }

    /// <summary>Parses a file, whose format is told from its content.</summary>
    public static TraceSource Open(string path, TraceFileOptions options)
    {
        using FileStream file = InputFile.Open(path);
        byte[] start = InputFile.Peek(file);
        if (Seg2Source.Recognizes(start))
            return new Seg2Source(file, path);
        Signatures.RefuseKnown(start, path);
        return TextSource.Recognizes(path)
            ? new TextSource(path)
            : new SegySource(TraceLayout.Detect(file, path), path, options);
    }

    public abstract TraceHeader ReadHeader(int trace);

    /// <summary>Fills the start of a span with a trace, and the rest with zeros.</summary>
    public abstract void ReadTrace(int trace, Span<double> samples);

    /// <summary>Reports to a review the header values that <see cref="ReadHeader"/> does not apply.</summary>
    public abstract void Review(HeaderReview review);

    public void Release() => Interlocked.Exchange(ref _handle, null)?.Dispose();

    protected void ReadAt(long offset, Span<byte> bytes)
    {
        SafeFileHandle handle = _handle ?? Reopen();
        for (int read; !bytes.IsEmpty; offset += read, bytes = bytes[read..])
        {
            if ((read = RandomAccess.Read(handle, bytes, offset)) == 0)
                throw new FormatException($"{path} became shorter while it was being read.");
        }
    }

    private SafeFileHandle Reopen()
    {
        SafeFileHandle opened = File.OpenHandle(path, share: FileShare.ReadWrite);
        if (Interlocked.CompareExchange(ref _handle, opened, null) is not { } other)
            return opened;
        opened.Dispose();
        return other;
    }
}
