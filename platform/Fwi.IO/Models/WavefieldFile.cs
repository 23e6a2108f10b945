namespace Fwi.IO;

/// <summary>
/// Writes a wavefield as .npy, with the shape of its model: real at a time, and complex at a frequency.
/// </summary>
public static class WavefieldFile
{
    /// <summary>Writes a snapshot atomically: a failed write leaves no partial file.</summary>
    public static void Write(string path, Snapshot snapshot)
    {
        ArgumentNullException.ThrowIfNull(snapshot);
        if (!InputFile.HasExtension(path, ".npy"))
            throw new ArgumentException(
                $"{path}: a wavefield is written as .npy. Write its parts as fields for another format."
            );
        if (snapshot is not (_, var real, { } imaginary))
        {
            FieldFile.Write(path, snapshot.Real);
            return;
        }

        double[] pairs = new double[2 * real.Grid.Size];
        for (int cell = 0; cell < real.Grid.Size; cell++)
            (pairs[2 * cell], pairs[(2 * cell) + 1]) = (real.Values[cell], imaginary.Values[cell]);
        AtomicFile.Write(path, stream =>
            NpyFormat.Write(
                stream,
                new NumericArray([.. real.Grid.Shape], pairs, FirstAxisFastest: true, IsComplex: true)
            )
        );
    }
}
