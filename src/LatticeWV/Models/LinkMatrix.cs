namespace LatticeWV.Models;

/// <summary>
/// An N × N matrix in the formulas of a <see cref="LinkModel"/>: a link, or what is made of links. It has no adjoint, which is not
/// holomorphic. Write <see cref="Inverse"/> for U†.
/// </summary>
/// <typeparam name="T">The number type.</typeparam>
public sealed class LinkMatrix<T>
    where T : unmanaged, IComplexNumber<T>
{
    private readonly T[] _elements;
    private readonly bool _hasUnitDeterminant;

    internal LinkMatrix(int order, Func<int, int, T> element, bool hasUnitDeterminant = false)
    {
        (Order, _hasUnitDeterminant) = (order, hasUnitDeterminant);
        _elements = [.. Enumerable.Range(0, order * order).Select(i => element(i / order, i % order))];
    }

    /// <summary>The sum of the diagonal.</summary>
    public T Trace => Sum(i => this[i, i]);

    /// <summary>It is 1 for a product of links.</summary>
    public T Determinant => _hasUnitDeterminant ? 1 : Sum(j => this[0, j] * Cofactor(0, j));

    /// <summary>For a product of links it takes no division, and leaves the action entire.</summary>
    public LinkMatrix<T> Inverse => _hasUnitDeterminant ? Adjugate : 1 / Determinant * Adjugate;

    /// <summary>With rows and columns exchanged, and nothing conjugated.</summary>
    public LinkMatrix<T> Transpose => new(Order, (i, j) => this[j, i], _hasUnitDeterminant);

    internal int Order { get; }

    internal IReadOnlyList<T> Elements => _elements;

    /// <summary>The inverse times the determinant.</summary>
    internal LinkMatrix<T> Adjugate => new(Order, (i, j) => Cofactor(j, i), _hasUnitDeterminant);

    /// <summary>One element. Rows and columns count from 0.</summary>
    public T this[int row, int column] => row >= 0 && row < Order && column >= 0 && column < Order
        ? _elements[row * Order + column]
        : throw new ArgumentException($"a link has no element [{row}, {column}]: rows and columns run from 0 to {Order - 1}");

    /// <summary>The matrix product.</summary>
    public static LinkMatrix<T> operator *(LinkMatrix<T> a, LinkMatrix<T> b) =>
        new(a.Order, (i, j) => a.Sum(k => a[i, k] * b[k, j]), a._hasUnitDeterminant && b._hasUnitDeterminant);

    /// <summary>A multiple.</summary>
    public static LinkMatrix<T> operator *(T factor, LinkMatrix<T> a) => new(a.Order, (i, j) => factor * a[i, j]);

    /// <summary>a + b.</summary>
    public static LinkMatrix<T> operator +(LinkMatrix<T> a, LinkMatrix<T> b) => new(a.Order, (i, j) => a[i, j] + b[i, j]);

    /// <summary>a − b.</summary>
    public static LinkMatrix<T> operator -(LinkMatrix<T> a, LinkMatrix<T> b) => new(a.Order, (i, j) => a[i, j] - b[i, j]);

    /// <summary>a + b, where the number a stands for that multiple of the unit matrix.</summary>
    public static LinkMatrix<T> operator +(T a, LinkMatrix<T> b) => new(b.Order, (i, j) => i == j ? a + b[i, j] : b[i, j]);

    /// <summary>a − b, where the number a stands for that multiple of the unit matrix.</summary>
    public static LinkMatrix<T> operator -(T a, LinkMatrix<T> b) => new(b.Order, (i, j) => i == j ? a - b[i, j] : -b[i, j]);

    private T Cofactor(int row, int column)
    {
        if (Order == 2)
        {
            return row == column ? this[1 - row, 1 - column] : -this[1 - row, 1 - column];
        }

        (int i, int k, int j, int l) = ((row + 1) % 3, (row + 2) % 3, (column + 1) % 3, (column + 2) % 3);
        return this[i, j] * this[k, l] - this[i, l] * this[k, j];
    }

    private T Sum(Func<int, T> term) => Enumerable.Range(0, Order).Select(term).Aggregate((sum, next) => sum + next);
}
