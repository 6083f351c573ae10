namespace LatticeWV.Solvers;

/// <summary>Square matrices that are taken one by one and handed back together, so that repeated work allocates only once.</summary>
internal sealed class MatrixPool(int order)
{
    private readonly List<ComplexMatrix> _matrices = [];
    private int _taken;

    public long Bytes => _matrices.Count * ComplexMatrix.BytesFor(order, order);

    /// <summary>A matrix with arbitrary contents.</summary>
    public ComplexMatrix Take()
    {
        if (_taken == _matrices.Count)
        {
            _matrices.Add(new ComplexMatrix(order));
        }

        return _matrices[_taken++];
    }

    /// <summary>Takes a matrix and sets it to A B.</summary>
    public ComplexMatrix Product(ComplexMatrix a, ComplexMatrix b)
    {
        ComplexMatrix product = Take();
        product.SetProduct(a, b);
        return product;
    }

    public void HandBackAll() => _taken = 0;
}
