using System.Runtime.CompilerServices;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Fermions;

/// <summary>A product L R of two sparse matrices, whose entries are picked from a list of elements. Immutable.</summary>
internal sealed unsafe class SparseProduct
{
    private readonly Factor[] _left;
    private readonly (int Column, int Element)[] _right;
    private readonly int[] _rightStarts;

    /// <param name="middle">The columns of L, and the rows of R.</param>
    public SparseProduct(int rows, int middle, IEnumerable<Factor> left, IEnumerable<Factor> right)
    {
        Factor[] sorted = [.. right.OrderBy(factor => factor.Row)];
        (Rows, _left) = (rows, [.. left.OrderBy(factor => factor.Row)]);
        _right = [.. sorted.Select(factor => (factor.Column, factor.Element))];
        _rightStarts = new int[middle + 1];
        Array.ForEach(sorted, factor => _rightStarts[factor.Row + 1]++);
        for (int row = 0; row < middle; row++)
        {
            _rightStarts[row + 1] += _rightStarts[row];
        }
    }

    public int Rows { get; }

    /// <summary>Where the product has a term.</summary>
    public IEnumerable<(int Row, int Column)> Places =>
        from factor in _left
        from next in new ArraySegment<(int Column, int)>(_right, _rightStarts[factor.Column], Count(factor.Column))
        select (factor.Row, next.Column);

    /// <summary>Adds L(a) R(b) to a matrix.</summary>
    [MethodImpl(PackedComplex.Kernel)]
    public void AddTo(ComplexMatrix matrix, ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        fixed (PackedComplex* ofLeft = PackedComplex.View(a), ofRight = PackedComplex.View(b))
        {
            foreach (ref readonly Factor factor in _left.AsSpan())
            {
                PackedComplex left = factor.Sign * ofLeft[factor.Element];
                var row = (PackedComplex*)(matrix.Data + (nint)factor.Row * matrix.Stride);
                foreach ((int column, int element) in RowOfRight(factor.Column))
                {
                    row[column] += left * ofRight[element];
                }
            }
        }
    }

    /// <summary>Adds the derivative of Σ_ij W_ij [L(a) R(a)]_ij by each element of a.</summary>
    [MethodImpl(PackedComplex.Kernel)]
    public void PullBack(ComplexMatrix w, ReadOnlySpan<Complex> a, Span<Complex> slopes)
    {
        fixed (PackedComplex* elements = PackedComplex.View(a), result = PackedComplex.View(slopes))
        {
            foreach (ref readonly Factor factor in _left.AsSpan())
            {
                PackedComplex left = factor.Sign * elements[factor.Element], sum = default;
                var row = (PackedComplex*)(w.Data + (nint)factor.Row * w.Stride);
                foreach ((int column, int element) in RowOfRight(factor.Column))
                {
                    sum += elements[element] * row[column];
                    result[element] += left * row[column];
                }

                result[factor.Element] += factor.Sign * sum;
            }
        }
    }

    /// <summary>The largest |Σ_j W_ij [L(a) R(a)]_ij − 1| of a row i, which is 0 if W is the transposed inverse.</summary>
    public double Residual(ComplexMatrix w, ReadOnlySpan<Complex> a)
    {
        (double largest, Complex sum) = (0, 0);
        for (int k = 0; k < _left.Length; k++)
        {
            Factor factor = _left[k];
            foreach ((int column, int element) in RowOfRight(factor.Column))
            {
                sum += factor.Sign * a[factor.Element] * a[element] * w[factor.Row, column];
            }

            if (k == _left.Length - 1 || _left[k + 1].Row != factor.Row)
            {
                (largest, sum) = (Math.Max(largest, (sum - 1).Magnitude), 0);
            }
        }

        return largest;
    }

    private int Count(int row) => _rightStarts[row + 1] - _rightStarts[row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<(int Column, int Element)> RowOfRight(int row) => _right.AsSpan(_rightStarts[row], Count(row));

    /// <summary>An entry of L or R. Only those of L may have the sign −1.</summary>
    internal readonly record struct Factor(int Row, int Column, int Element, float Sign);
}
