namespace LatticeWV.Models;

/// <summary>
/// A matrix in spin and colour: one block of a <see cref="DiracOperator{T}"/>. A number, a <see cref="LinkMatrix{T}"/> and a matrix
/// in spin each convert to one, and act as the unit matrix on the indices that they lack.
/// </summary>
/// <typeparam name="T">The number type.</typeparam>
public sealed class FermionBlock<T>
    where T : unmanaged, IComplexNumber<T>
{
    private const int MostSpins = 32;

    private readonly T[,] _elements;

    /// <summary>A matrix in spin, or in any other index that the links do not act on, such as flavour.</summary>
    /// <param name="spinMatrix">Square, with at most 32 rows.</param>
    /// <exception cref="ArgumentException">It is not square, or too large.</exception>
    public FermionBlock(T[,] spinMatrix)
        : this(new BlockShape(OrderOf(spinMatrix), 1), (row, column) => spinMatrix[row, column])
    {
    }

    private FermionBlock(BlockShape shape, Func<int, int, T> element)
    {
        (Shape, _elements) = (shape, new T[shape.Order, shape.Order]);
        for (int i = 0; i < _elements.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, shape.Order);
            _elements[row, column] = element(row, column);
        }
    }

    internal BlockShape Shape { get; }

    /// <summary>That multiple of the unit matrix.</summary>
    public static implicit operator FermionBlock<T>(T number) => new(BlockShape.Number, (_, _) => number);

    /// <summary>That multiple of the unit matrix.</summary>
    public static implicit operator FermionBlock<T>(double number) => new(BlockShape.Number, (_, _) => number);

    /// <summary>That multiple of the unit matrix.</summary>
    public static implicit operator FermionBlock<T>(Complex number) => new(BlockShape.Number, (_, _) => number);

    /// <summary>A matrix in colour.</summary>
    public static implicit operator FermionBlock<T>(LinkMatrix<T> link) => new(new BlockShape(1, link.Order), (i, j) => link[i, j]);

    /// <summary>a + b.</summary>
    public static FermionBlock<T> operator +(FermionBlock<T> a, FermionBlock<T> b)
    {
        BlockShape shape = a.Shape.With(b.Shape);
        return new(shape, (i, j) => a.At(shape, i, j) + b.At(shape, i, j));
    }

    /// <summary>a − b.</summary>
    public static FermionBlock<T> operator -(FermionBlock<T> a, FermionBlock<T> b) => a + -b;

    /// <summary>−a.</summary>
    public static FermionBlock<T> operator -(FermionBlock<T> a) => new(a.Shape, (i, j) => -a._elements[i, j]);

    /// <summary>The matrix product.</summary>
    public static FermionBlock<T> operator *(FermionBlock<T> a, FermionBlock<T> b)
    {
        BlockShape shape = a.Shape.With(b.Shape);
        return new(shape, (i, j) => Enumerable.Range(0, shape.Order)
            .Where(k => a.Reaches(shape, i, k) && b.Reaches(shape, k, j))
            .Aggregate(T.Zero, (sum, k) => sum + a.At(shape, i, k) * b.At(shape, k, j)));
    }

    /// <summary>An element of this block as a matrix of a shape that holds its own. Colour runs fastest.</summary>
    internal T At(BlockShape shape, int row, int column) => Reaches(shape, row, column)
        ? _elements[Shape.IndexOf(shape, row), Shape.IndexOf(shape, column)]
        : T.Zero;

    private static int OrderOf(T[,] spinMatrix) =>
        spinMatrix.GetLength(0) is >= 1 and <= MostSpins and int order && order == spinMatrix.GetLength(1)
            ? order
            : throw new ArgumentException($"a matrix in spin must be square, with 1 to {MostSpins} rows");

    // It is diagonal in an index that it lacks.
    private bool Reaches(BlockShape shape, int row, int column) =>
        (Shape.Spins > 1 || row / shape.Colours == column / shape.Colours)
        && (Shape.Colours > 1 || row % shape.Colours == column % shape.Colours);
}
