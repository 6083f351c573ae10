using System.Runtime.CompilerServices;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>
/// The second derivatives of a <see cref="FermionDeterminant"/>: times one vector in O(N V³), or as a matrix in O(N² V³),
/// which then serves each vector of a block in O(N² V²).
/// </summary>
/// <remarks>
/// Both start from δF_l = F_l diag δφ_l. A piece with g = (1 + F_e…F_s)⁻¹ so varies by δg = −Σ_l L_l diag(δφ_l) R_l,
/// where L_l = g F_e…F_l and R_l = F_{l−1}…F_s g.
/// </remarks>
internal sealed class DeterminantHessian(LatticeFermion fermion, TimeSlices f, StretchTree tree, ComplexMatrix[] green)
{
    private readonly ComplexMatrix[] _left = new ComplexMatrix[fermion.Slices], _right = new ComplexMatrix[fermion.Slices];

    /// <summary>Works out what depends on φ alone, and keeps it in the pool.</summary>
    public void Prepare(MatrixPool pool)
    {
        foreach (Stretch piece in tree.Pieces)
        {
            (int first, int end) = piece.Slices;
            for (int l = end - 1; l >= first; l--)
            {
                _left[l] = pool.Product(l == end - 1 ? piece.G : _left[l + 1], f[l]);
            }

            for (int l = first; l < end; l++)
            {
                _right[l] = l == first ? piece.G : pool.Product(f[l - 1], _right[l - 1]);
            }
        }

        ComplexMatrix work = fermion.Scratch.Work;
        foreach (Stretch join in tree.Joins)
        {
            join.PrepareVariation(pool, work);
        }
    }

    /// <summary>product_lx = −(δG_l)_xx, for δφ = v. Within a piece δG_{l+1} = F_l (δG_l + [diag δφ_l, G_l]) F_l⁻¹.</summary>
    public void Times(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        DeterminantScratch scratch = fermion.Scratch;
        int sites = fermion.Sites;
        for (int l = 0; l < fermion.Slices; l++)
        {
            v.Slice(l * sites, sites).CopyTo(scratch.Direction.Row(l));
        }

        VaryStretches(scratch);
        foreach (Stretch piece in tree.Pieces)
        {
            ComplexMatrix variation = scratch.Carried[tree.CycleFrom(piece).Index]!;
            for (int l = piece.Slices.First; l < piece.Slices.End; l++)
            {
                for (int x = 0; x < sites; x++)
                {
                    PackedComplex.At(ref product[l * sites + x]) = -PackedComplex.At(ref variation[x, x]);
                }

                if (l + 1 < piece.Slices.End)
                {
                    variation.AddCommutator(scratch.Direction.RowAsDiagonal(l), green[l]);
                    f.Wrap(l, variation, variation, scratch.Work);
                }
            }
        }
    }

    /// <summary>
    /// The entry for (l, x) and (m, y) is Γ(l, m)_xy Γ(m, l)_yx, with Γ(l, m) = G_l F_{l−1}…F_m going forward round the cycle.
    /// For l = m one factor goes all the way round, giving 1 − G_l, and the other is G_l. It lasts until the thread's next call.
    /// </summary>
    public ComplexMatrix AsMatrix()
    {
        DeterminantScratch scratch = fermion.Scratch;
        scratch.Pool.HandBackAll();
        foreach (Stretch piece in tree.Pieces)
        {
            for (int m = piece.Slices.First; m < piece.Slices.End; m++)
            {
                Propagate(piece, m, scratch);
            }
        }

        ComplexMatrix[,] gamma = scratch.Propagators;
        for (int l = 0; l < fermion.Slices; l++)
        {
            for (int m = 0; m < fermion.Slices; m++)
            {
                FillBlock(scratch.Hessian, l, m, gamma[l, m], l == m ? green[l] : gamma[m, l]);
            }
        }

        return scratch.Hessian;
    }

    [MethodImpl(PackedComplex.Kernel)]
    private static void FillBlock(ComplexMatrix hessian, int l, int m, ComplexMatrix there, ComplexMatrix back)
    {
        for (int x = 0, sites = there.Rows; x < sites; x++)
        {
            Span<PackedComplex> row = PackedComplex.View(hessian.Row(l * sites + x)).Slice(m * sites, sites);
            for (int y = 0; y < row.Length; y++)
            {
                row[y] = PackedComplex.At(ref there[x, y]) * PackedComplex.At(ref back[y, x]);
            }
        }
    }

    // Leaves δG of each stretch in Carried.
    private void VaryStretches(DeterminantScratch scratch)
    {
        (MatrixPool pool, ComplexMatrix work, ComplexMatrix?[] carried) = (scratch.Pool, scratch.Work, scratch.Carried);
        pool.HandBackAll();
        foreach (Stretch piece in tree.Pieces)
        {
            ComplexMatrix variation = carried[piece.Index] = pool.Take();
            variation.Clear();
            for (int l = piece.Slices.First; l < piece.Slices.End; l++)
            {
                work.SetProduct(scratch.Direction.RowAsDiagonal(l), _right[l]);
                variation.SubtractProduct(_left[l], work);
            }
        }

        foreach (Stretch join in tree.Joins)
        {
            (Stretch earlier, Stretch later) = join.Parts!.Value;
            work.SetProduct(join.AroundEarlier.Left, carried[earlier.Index]!);
            ComplexMatrix variation = carried[join.Index] = pool.Product(work, join.AroundEarlier.Right);
            work.SetProduct(join.AroundLater.Left, carried[later.Index]!);
            variation.AddProduct(work, join.AroundLater.Right);
        }
    }

    // Γ(l, m) for every l. It is what stands to the left of −diag δφ_m in δG_l, so it gathers the left factors of the joins above m.
    private void Propagate(Stretch source, int m, DeterminantScratch scratch)
    {
        (MatrixPool pool, ComplexMatrix?[] carried, ComplexMatrix[,] gamma) = (scratch.Pool, scratch.Carried, scratch.Propagators);
        Array.Clear(carried, 0, tree.Pieces.Length);
        carried[source.Index] = _left[m];
        foreach (Stretch join in tree.Joins)
        {
            (Stretch earlier, Stretch later) = join.Parts!.Value;
            carried[join.Index] =
                carried[earlier.Index] is { } fromEarlier ? pool.Product(join.AroundEarlier.Left, fromEarlier)
                : carried[later.Index] is { } fromLater ? pool.Product(join.AroundLater.Left, fromLater)
                : null;
        }

        foreach (Stretch piece in tree.Pieces)
        {
            gamma[piece.Slices.First, m] = carried[tree.CycleFrom(piece).Index]!;
            for (int l = piece.Slices.First; l + 1 < piece.Slices.End; l++)
            {
                gamma[l + 1, m] = pool.Product(f[l], l == m ? green[l] : gamma[l, m]);
            }
        }
    }
}
