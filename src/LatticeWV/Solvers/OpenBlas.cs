using System.Runtime.InteropServices;

namespace LatticeWV.Solvers;

/// <summary>The complex LU and matrix product of OpenBLAS, if it is installed. LATTICEWV_OPENBLAS names another file, or "none".</summary>
internal static unsafe class OpenBlas
{
    private const string DefaultFile = "libopenblas.so.0";

    // From cblas.h.
    private const int RowMajor = 101, NoTranspose = 111;

    private static readonly (nint Zgetrf, nint Zgemm) Routines = Load();

    public static bool IsPresent => Routines.Zgetrf != 0;

    /// <summary>Factors a column-major matrix in place. The pivots are counted from 0.</summary>
    public static void Factor(Complex[] matrix, int[] pivots)
    {
        var zgetrf = (delegate* unmanaged<int*, int*, Complex*, int*, int*, int*, void>)Routines.Zgetrf;
        int order = pivots.Length, info;
        fixed (Complex* a = matrix)
        fixed (int* rows = pivots)
        {
            zgetrf(&order, &order, a, &order, rows, &info);
        }

        foreach (ref int pivot in pivots.AsSpan())
        {
            pivot--;
        }
    }

    /// <summary>C = sign A B, or C += sign A B.</summary>
    public static void Multiply(ComplexMatrix c, ComplexMatrix a, ComplexMatrix b, double sign, bool adds)
    {
        var zgemm =
            (delegate* unmanaged<int, int, int, int, int, int, void*, void*, int, void*, int, void*, void*, int, void>)Routines.Zgemm;
        Complex alpha = sign, beta = adds ? 1 : 0;
        zgemm(RowMajor, NoTranspose, NoTranspose, c.Rows, c.Columns, a.Columns,
            &alpha, a.Data, a.Stride, b.Data, b.Stride, &beta, c.Data, c.Stride);
    }

    private static (nint Zgetrf, nint Zgemm) Load()
    {
        string name = Environment.GetEnvironmentVariable("LATTICEWV_OPENBLAS") is { Length: > 0 } given ? given : DefaultFile;
        if (!NativeLibrary.TryLoad(name, out nint library)
            || !NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint setThreads)
            || !NativeLibrary.TryGetExport(library, "zgetrf_", out nint zgetrf)
            || !NativeLibrary.TryGetExport(library, "cblas_zgemm", out nint zgemm))
        {
            return default;
        }

        // The cores belong to the workers, and a thread count must not change the rounding.
        ((delegate* unmanaged<int, void>)setThreads)(1);
        return (zgetrf, zgemm);
    }
}
