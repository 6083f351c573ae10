using System.Runtime.InteropServices;

namespace LatticeWV.Solvers;

/// <summary>LAPACK's complex LU, if OpenBLAS is installed. LATTICEWV_OPENBLAS names another file, or "none".</summary>
internal static unsafe class OpenBlas
{
    private static readonly nint Zgetrf = Load();

    public static bool IsPresent => Zgetrf != 0;

    /// <summary>Factors a column-major matrix in place. The pivots are counted from 0.</summary>
    public static void Factor(Complex[] matrix, int[] pivots)
    {
        int order = pivots.Length, info;
        fixed (Complex* a = matrix)
        fixed (int* rows = pivots)
        {
            ((delegate* unmanaged<int*, int*, Complex*, int*, int*, int*, void>)Zgetrf)(&order, &order, a, &order, rows, &info);
        }

        foreach (ref int pivot in pivots.AsSpan())
        {
            pivot--;
        }
    }

    private static nint Load()
    {
        string name = Environment.GetEnvironmentVariable("LATTICEWV_OPENBLAS") is { Length: > 0 } given ? given : "libopenblas.so.0";
        if (!NativeLibrary.TryLoad(name, out nint library)
            || !NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint setThreads)
            || !NativeLibrary.TryGetExport(library, "zgetrf_", out nint zgetrf))
        {
            return 0;
        }

        // The cores belong to the workers, and a thread count must not change the rounding.
        ((delegate* unmanaged<int, void>)setThreads)(1);
        return zgetrf;
    }
}
