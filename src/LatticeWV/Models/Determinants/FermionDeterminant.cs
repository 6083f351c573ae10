using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>
/// ln det(1 + F_{N−1}…F_0) as a function of the potential φ, whose derivative by φ_lx is 1 − (G_l)_xx. At the start of each
/// piece G_l comes from a <see cref="StretchTree"/>, and within it from G_{l+1} = F_l G_l F_l⁻¹, which loses digits at each step.
/// </summary>
internal sealed class FermionDeterminant : Expansion
{
    // With more slices than this for each site, the N²V² of a row times the whole Hessian passes the N V³ of a single product.
    private const int MostSlicesPerSiteForBlocks = 24;

    private readonly LatticeFermion _fermion;
    private readonly TimeSlices _slices;
    private readonly StretchTree _tree;
    private readonly MatrixPool _pool;
    private readonly ComplexMatrix[] _green;
    private readonly DeterminantHessian _hessian;
    private bool _isHessianPrepared;

    public FermionDeterminant(LatticeFermion fermion)
    {
        (_fermion, _slices, _tree, _pool) = (fermion, new(fermion), new(fermion), new(fermion.Sites));
        _green = new ComplexMatrix[fermion.Slices];
        _hessian = new DeterminantHessian(fermion, _slices, _tree, _green);
    }

    public override long Bytes => _slices.Bytes + _pool.Bytes;

    /// <summary>About what <see cref="Bytes"/> comes to if the pieces have two slices each.</summary>
    public static long TypicalBytes(LatticeFermion fermion)
    {
        const int MatricesPerSlice = 5, MatricesPerPiece = 15;
        return (MatricesPerSlice + MatricesPerPiece / 2) * fermion.Slices * ComplexMatrix.BytesFor(fermion.Sites, fermion.Sites);
    }

    public static bool GainsFromBlocks(LatticeFermion fermion) => fermion.Slices <= MostSlicesPerSiteForBlocks * fermion.Sites;

    /// <summary>G_l.</summary>
    public ComplexMatrix Green(int slice) => _green[slice];

    public override void MoveTo(Complex[] z) => MoveTo(z.AsSpan());

    public void MoveTo(ReadOnlySpan<Complex> potential)
    {
        ComplexMatrix work = _fermion.Scratch.Work;
        _isHessianPrepared = false;
        _pool.HandBackAll();
        _slices.MoveTo(potential);
        _tree.Build(_slices, _pool, work);
        foreach (Stretch piece in _tree.Pieces)
        {
            _green[piece.Slices.First] = _tree.CycleFrom(piece).G;
            for (int l = piece.Slices.First; l + 1 < piece.Slices.End; l++)
            {
                _slices.Wrap(l, _green[l], _green[l + 1] = _pool.Take(), work);
            }
        }
    }

    public override Complex Value() => _tree.CycleFrom(_tree.Pieces[0]).LogDeterminant();

    public override void Gradient(Span<Complex> gradient)
    {
        for (int l = 0, sites = _fermion.Sites; l < _green.Length; l++)
        {
            for (int x = 0; x < sites; x++)
            {
                PackedComplex.At(ref gradient[l * sites + x]) = 1 - PackedComplex.At(ref _green[l][x, x]);
            }
        }
    }

    public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product) => PreparedHessian().Times(v, product);

    public override void HessianTimes(ComplexMatrix vectors, ComplexMatrix products)
    {
        if (GainsFromBlocks(_fermion))
        {
            products.SetProduct(vectors, PreparedHessian().AsMatrix());
        }
        else
        {
            base.HessianTimes(vectors, products);
        }
    }

    // The last G_l of a piece is its worst. It is compared with the fresh one that starts the next piece, taken one slice back.
    public override double StabilisationError()
    {
        DeterminantScratch scratch = _fermion.Scratch;
        scratch.Pool.HandBackAll();
        ComplexMatrix difference = scratch.Pool.Take();
        double error = 0;
        foreach (Stretch piece in _tree.Pieces)
        {
            int last = piece.Slices.End - 1;
            ComplexMatrix next = _green[(last + 1) % _green.Length];
            if (last > piece.Slices.First)
            {
                _slices.Unwrap(last, next, difference, scratch.Work);
                difference.SetSum(1, difference, -1, _green[last]);
            }
            else
            {
                // A lone slice may be too thick to wrap through, which its results never need. So it is tested by G_{l+1} F_l = F_l G_l.
                difference.SetProduct(next, _slices[last]);
                difference.SubtractProduct(_slices[last], _green[last]);
            }

            error = Math.Max(error, difference.LargestEntry() / Math.Max(1, _green[last].LargestEntry()));
        }

        return error;
    }

    private DeterminantHessian PreparedHessian()
    {
        if (!_isHessianPrepared)
        {
            _hessian.Prepare(_pool);
            _isHessianPrepared = true;
        }

        return _hessian;
    }
}
