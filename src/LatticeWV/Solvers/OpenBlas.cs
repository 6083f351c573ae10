namespace LatticeWV.Solvers;

/// <summary>The complex LU and matrix product of OpenBLAS, if it is installed. Every call goes through a <see cref="Call"/>.</summary>
internal static unsafe class OpenBlas
{
    // From cblas.h.
    private const int RowMajor = 101, NoTranspose = 111;

    private static readonly Lazy<(BlasLibrary? Library, string? Lack)> Found =
        new(() => BlasLibrary.Load([.. Enum.GetValues<Routine>().Select(NameOf)]));

    private static readonly Lazy<nint[]> Addresses = new(() => [.. Enum.GetValues<Routine>().Select(NameOf).Select(Library.Export)]);

    private enum Routine
    {
        Zgetrf,
        Zgetri,
        Zgemm,
    }

    /// <exception cref="BadInputException">The environment names a library that cannot be used.</exception>
    public static bool IsPresent => Found.Value.Library is not null;

    /// <summary>What does the dense algebra, for a user to read.</summary>
    /// <param name="threads">Those that may call it.</param>
    /// <exception cref="BadInputException">The environment names a library that cannot be used.</exception>
    public static string Describe(int threads) =>
        !IsPresent ? $"managed code ({Found.Value.Lack})"
        : Library.Seats < threads ? $"{Library.Version}, for {Library.Seats} of the {threads} threads at a time"
        : Library.Version;

    private static BlasLibrary Library => Found.Value.Library!;

    /// <summary>Factors a column-major matrix in place. The pivots are counted from 0.</summary>
    public static void Factor(Complex[] matrix, int[] pivots)
    {
        FactorCountingFromOne(matrix, pivots);
        foreach (ref int pivot in pivots.AsSpan())
        {
            pivot--;
        }
    }

    /// <summary>Inverts a square matrix in place. The other two arrays are work space, of its order and of its size.</summary>
    public static void Invert(Complex[] matrix, int[] pivots, Complex[] work)
    {
        FactorCountingFromOne(matrix, pivots);
        int order = pivots.Length, room = work.Length, info;
        fixed (Complex* a = matrix, spare = work)
        fixed (int* rows = pivots)
        {
            using var zgetri = new Call(Routine.Zgetri);
            ((delegate* unmanaged<int*, Complex*, int*, int*, Complex*, int*, int*, void>)zgetri.Address)(
                &order, a, &order, rows, spare, &room, &info);
        }
    }

    /// <summary>C = sign A B, or C += sign A B.</summary>
    public static void Multiply(ComplexMatrix c, ComplexMatrix a, ComplexMatrix b, double sign, bool adds)
    {
        Complex alpha = sign, beta = adds ? 1 : 0;
        using var zgemm = new Call(Routine.Zgemm);
        ((delegate* unmanaged<int, int, int, int, int, int, void*, void*, int, void*, int, void*, void*, int, void>)zgemm.Address)(
            RowMajor, NoTranspose, NoTranspose, c.Rows, c.Columns, a.Columns,
            &alpha, a.Data, a.Stride, b.Data, b.Stride, &beta, c.Data, c.Stride);
    }

    private static void FactorCountingFromOne(Complex[] matrix, int[] pivots)
    {
        int order = pivots.Length, info;
        fixed (Complex* a = matrix)
        fixed (int* rows = pivots)
        {
            using var zgetrf = new Call(Routine.Zgetrf);
            ((delegate* unmanaged<int*, int*, Complex*, int*, int*, int*, void>)zgetrf.Address)(&order, &order, a, &order, rows, &info);
        }
    }

    private static string NameOf(Routine routine) => routine switch
    {
        Routine.Zgetrf => "zgetrf_",
        Routine.Zgetri => "zgetri_",
        Routine.Zgemm => "cblas_zgemm",
        _ => throw new ArgumentOutOfRangeException(nameof(routine)),
    };

    /// <summary>A routine's address, which this thread may call until it disposes this. A thread holds one at a time.</summary>
    private readonly ref struct Call(Routine routine)
    {
        private readonly BlasLibrary.Seat _seat = Library.Enter();

        public nint Address => Addresses.Value[(int)routine];

        public void Dispose() => _seat.Dispose();
    }
}
