using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>
/// Consecutive time slices, whose product P is held as G = (1 + P)⁻¹ alone. P spans scales from e^−βE to e^βE, of which
/// rounding would keep only the largest, but the entries of G are of order 1. A short stretch, a piece, is inverted directly.
/// Longer ones are joined from two: for P = P₂P₁, with W = G₂(1 + P)G₁ = 1 − G₁ + G₂(2G₁ − 1),
/// <code>
/// G = G₁ W⁻¹ G₂,   det(1 + P) = det(1 + P₁) det(1 + P₂) det W.
/// </code>
/// </summary>
/// <remarks>
/// From δG = −G δP G follows δG = (G P₂ G₁⁻¹) δG₁ (G₁⁻¹ G) + (G G₂⁻¹) δG₂ (G₂⁻¹ P₁ G). These four factors are of order 1 too:
/// with X = G₁W⁻¹ and Y = W⁻¹G₂ they are 1 − X(2G₂ − 1), Y, X and 1 − (2G₁ − 1)Y.
/// </remarks>
/// <param name="index">Its place among the stretches of its determinant.</param>
internal sealed class Stretch(int index, ComplexMatrix identity)
{
    private readonly Complex[] _pivots = new Complex[identity.Rows];
    private readonly ComplexMatrix _identity = identity;
    private ComplexMatrix _inverseW = identity;

    public int Index => index;

    public ComplexMatrix G { get; private set; } = identity;

    /// <summary>For a piece, its slices are those from the first up to, not including, the end.</summary>
    public (int First, int End) Slices { get; private set; }

    /// <summary>For a join, the stretches of P₁ and P₂.</summary>
    public (Stretch Earlier, Stretch Later)? Parts { get; private set; }

    /// <summary>For a join, the factors on either side of δG₁ in δG, once <see cref="PrepareVariation"/> has run.</summary>
    public (ComplexMatrix Left, ComplexMatrix Right) AroundEarlier { get; private set; }

    /// <summary>The same for δG₂.</summary>
    public (ComplexMatrix Left, ComplexMatrix Right) AroundLater { get; private set; }

    public Stretch SetPiece(TimeSlices f, int first, int end, MatrixPool pool, ComplexMatrix work)
    {
        (Slices, Parts, G) = ((first, end), null, pool.Take());
        ComplexMatrix product = f[first];
        for (int l = first + 1; l < end; l++)
        {
            ComplexMatrix longer = product == G ? work : G;
            longer.SetProduct(f[l], product);
            product = longer;
        }

        G.SetSum(1, _identity, 1, product);
        G.Invert(_pivots);
        return this;
    }

    public Stretch SetJoin(Stretch earlier, Stretch later, MatrixPool pool, ComplexMatrix work)
    {
        Parts = (earlier, later);
        ComplexMatrix w = _inverseW = pool.Take();
        w.SetSum(1, _identity, -1, earlier.G);
        work.SetSum(2, earlier.G, -1, _identity);
        w.AddProduct(later.G, work);
        w.Invert(_pivots);

        ComplexMatrix x = pool.Product(earlier.G, _inverseW);
        (G, AroundLater) = (pool.Product(x, later.G), (x, _identity));
        return this;
    }

    public void PrepareVariation(MatrixPool pool, ComplexMatrix work)
    {
        if (Parts is not var (earlier, later))
        {
            return;
        }

        ComplexMatrix x = AroundLater.Left, y = pool.Product(_inverseW, later.G), left = _inverseW, right = pool.Take();
        work.SetSum(2, later.G, -1, _identity);
        left.Set(_identity);
        left.SubtractProduct(x, work);
        work.SetSum(2, earlier.G, -1, _identity);
        right.Set(_identity);
        right.SubtractProduct(work, y);
        (AroundEarlier, AroundLater) = ((left, y), (x, right));
    }

    /// <summary>ln det(1 + P).</summary>
    public Complex LogDeterminant()
    {
        Complex sum = Parts is var (earlier, later) ? earlier.LogDeterminant() + later.LogDeterminant() : 0;
        foreach (Complex pivot in _pivots)
        {
            sum += Complex.Log(pivot);
        }

        return sum;
    }
}
