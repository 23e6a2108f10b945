using System.Numerics;
using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Fwi.Gpu;

/// <summary>
/// The two products of NVIDIA's cuBLAS that speed up large fronts. Its matrices are stored by columns.
/// </summary>
internal sealed unsafe class CuBlas
{
    private const int Plain = 0,
        Transposed = 1,
        Lower = 0;

    private static readonly string[] Names =
    [
        "libcublas.so.13",
        "libcublas.so.12",
        "/usr/local/cuda/lib64/libcublas.so",
        "cublas64_13.dll",
        "cublas64_12.dll",
    ];

    private readonly nint _library,
        _handle;
    private readonly Accelerator _accelerator;

    private CuBlas(nint library, nint handle, Accelerator accelerator) =>
        (_library, _handle, _accelerator) = (library, handle, accelerator);

    /// <summary>Returns the library, or null if it is not installed or does not suit the device.</summary>
    public static CuBlas? Load(Accelerator accelerator)
    {
        nint library = 0,
            handle;
        if (accelerator is not CudaAccelerator || !Names.Any(name => NativeLibrary.TryLoad(name, out library)))
            return null;
        using var bound = accelerator.BindScoped();
        var create = (delegate* unmanaged<nint*, int>)NativeLibrary.GetExport(library, "cublasCreate_v2");
        return create(&handle) == 0 ? new(library, handle, accelerator) : null;
    }

    /// <summary>C -= A B^T, where C has so many rows and columns.</summary>
    public void SubtractProduct<T>(int rows, int columns, int depth, Operand<T> a, Operand<T> b, Operand<T> c)
        where T : unmanaged, INumberBase<T>
    {
        using var bound = _accelerator.BindScoped();
        Complex<T> minusOne = new(-T.One, T.Zero),
            one = new(T.One, T.Zero);
        var gemm = (delegate* unmanaged<
            nint,
            int,
            int,
            int,
            int,
            int,
            void*,
            nint,
            int,
            nint,
            int,
            void*,
            nint,
            int,
            int>)
            Function<T>("gemm");
        Check(
            gemm(
                _handle,
                Plain,
                Transposed,
                rows,
                columns,
                depth,
                &minusOne,
                a.Address,
                a.Step,
                b.Address,
                b.Step,
                &one,
                c.Address,
                c.Step
            )
        );
    }

    /// <summary>C -= A A^T on and below the diagonal.</summary>
    public void SubtractSquare<T>(int order, int depth, Operand<T> a, Operand<T> c)
        where T : unmanaged, INumberBase<T>
    {
        using var bound = _accelerator.BindScoped();
        Complex<T> minusOne = new(-T.One, T.Zero),
            one = new(T.One, T.Zero);
        var syrk = (delegate* unmanaged<nint, int, int, int, int, void*, nint, int, void*, nint, int, int>)
            Function<T>("syrk");
        Check(syrk(_handle, Lower, Plain, order, depth, &minusOne, a.Address, a.Step, &one, c.Address, c.Step));
    }

    private static void Check(int status)
    {
        if (status != 0)
            throw new InvalidOperationException($"cuBLAS failed with status {status}.");
    }

    private nint Function<T>(string name) =>
        NativeLibrary.GetExport(_library, $"cublas{(typeof(T) == typeof(float) ? 'C' : 'Z')}{name}_v2");

    /// <summary>A matrix that starts at a place in an array, with the step between its columns.</summary>
    internal readonly record struct Operand<T>(ArrayView<Complex<T>> Values, long First, int Step)
        where T : unmanaged, INumberBase<T>
    {
        public nint Address => Values.SubView(First, 1).LoadEffectiveAddressAsPtr();
    }
}
