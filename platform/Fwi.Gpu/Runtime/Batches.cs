namespace Fwi.Gpu;

internal static class Batches
{
    /// <summary>Returns the size of the fewest equal batches that are no larger than a limit.</summary>
    public static int EvenSize(int count, int most)
    {
        int batches = Math.Max(1, (count + most - 1) / most);
        return (count + batches - 1) / batches;
    }
}
