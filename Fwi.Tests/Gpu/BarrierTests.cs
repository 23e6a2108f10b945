using Fwi.Gpu;
using ILGPU;

namespace Fwi.Tests;

/// <summary>
/// ILGPU can move a read of shared memory past a barrier, which gives wrong answers only on a real GPU. These tests
/// read the code that it writes for one, and need no device.
/// </summary>
public class BarrierTests
{
    public static TheoryData<Type, int> StagingKernels =>
        new()
        {
            { typeof(StagedProduct<float, No>), 16 },
            { typeof(StagedProduct<float, Yes>), 16 },
            { typeof(StagedProduct<double, No>), 32 },
            { typeof(StagedProduct<double, Yes>), 32 },
        };

    // Eight complex numbers are written before the first barrier, and eight are read between the two.
    [Theory]
    [MemberData(nameof(StagingKernels))]
    public void AProductReadsItsOperandsOnlyBetweenItsBarriers(Type kernel, int words) =>
        Assert.Equal([(0, words), (words, 0), (0, words)], new Ptx(kernel).Phases);

    [Fact]
    public void ACorrelationReadsItsPartsOnlyBetweenItsBarriers() =>
        Assert.Equal([(0, 64), (8, 0), (0, 64)], new Ptx(typeof(SubtractCorrelation)).Phases);

    // A step of the elimination both reads and writes, so the order is compared with that of unoptimised code.
    [Theory]
    [InlineData(typeof(DiagonalBlock<float, Float32>))]
    [InlineData(typeof(DiagonalBlock<double, Float64>))]
    public void ADiagonalBlockKeepsTheOrderOfItsSource(Type kernel) =>
        Assert.Equal(new Ptx(kernel, OptimizationLevel.O0).ReadsBeforeBarriers, new Ptx(kernel).ReadsBeforeBarriers);

    [Fact]
    public void OurLevelOfOptimisationAvoidsAFaultThatTheNextHas()
    {
        Assert.Equal([(0, 1), (1, 0), (0, 1)], new Ptx(typeof(Neighbours)).Phases);
        Assert.NotEqual([(0, 1), (1, 0), (0, 1)], new Ptx(typeof(Neighbours), OptimizationLevel.O2).Phases);
    }

    /// <summary>Each thread takes its neighbour's value, and uses it only after the loop's closing barrier.</summary>
    internal readonly struct Neighbours(ArrayView<float> values, int rounds) : IKernel
    {
        public void Run()
        {
            ArrayView<float> shared = SharedMemory.Allocate<float>(32);
            float sum = 0;
            for (int round = 0; round < rounds; round++)
            {
                shared[Group.IdxX] = values[(32 * round) + Group.IdxX];
                Group.Barrier();
                sum += shared[Group.IdxX ^ 1];
                Group.Barrier();
            }

            values[Group.IdxX] = sum;
        }
    }
}
