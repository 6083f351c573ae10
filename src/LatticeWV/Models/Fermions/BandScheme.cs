using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Fermions;

/// <summary>
/// Numbers the sites so that D is a band matrix. Slices across the longest direction, which is time if there is a tie, come in the
/// order 0, N − 1, 1, N − 2, …: then neighbours are at most two slices apart, also round the boundary, and the cost is linear in N.
/// If hops join even and odd sites only, det D = det(m² − D_eo D_oe), which has half the rows and the same band.
/// </summary>
internal sealed class BandScheme : DeterminantScheme
{
    // Nanoseconds for a complex multiply-add: in a matrix product, in a panel, and in the sparse product. Then for an element of D.
    private const double DenseWork = 0.2, PanelWork = 8, SparseWork = 5, ElementWork = 7;

    private readonly IReadOnlyList<int> _extents;
    private readonly bool _isHalved;
    private readonly int _blockOrder;
    private readonly int[] _hopping, _idle;

    /// <param name="operators">D, and then those at whose elements D⁻¹ is wanted too.</param>
    /// <param name="isHalved">Whether to keep the even sites alone.</param>
    public BandScheme(BlockOperator[] operators, IReadOnlyList<int> extents, bool isHalved)
    {
        (_extents, _isHalved, _blockOrder) = (extents, isHalved, operators[0].Order);
        IEnumerable<Position> diagonal = Enumerable.Range(0, _blockOrder).Select(i => new Position(Leg.OnSite, i, i));
        Positions = [.. diagonal.Union(operators.SelectMany(one => one.Entries).Select(entry => entry.Position))];
        _hopping = [.. operators.SelectMany(one => one.Hops).Select(leg => leg.Direction).Distinct().OrderBy(nu => (-extents[nu], nu))];
        _idle = [.. Enumerable.Range(0, extents.Count).Except(_hopping)];
    }

    /// <summary>The diagonal of a site comes first.</summary>
    public override Position[] Positions { get; }

    public bool IsBipartite => _hopping.All(nu => _extents[nu] % 2 == 0);

    /// <summary>The rows of the matrix that is factorised.</summary>
    public double Rows => Sites * _blockOrder / (_isHalved ? 2 : 1);

    public override double GradientWork => DenseWork * Multiplications + Panels + SparseWork * Terms + Copying;

    public override double HessianWork => 2 * (DenseWork * Multiplications + SparseWork * Terms) + Panels + Copying;

    // The band, the panels' factors, and three arrays of elements.
    public override double BytesPerPoint =>
        16 * (Rows * Math.Min(Coupled, 3 * Width + BandLu.WidestPanel) + 3 * Rows * MeanFront + 3 * Elements);

    private double Sites => Box.VolumeOf(_extents);

    private double Elements => Sites * Positions.Length;

    private double Panels => PanelWork * Rows * (MeanFront + BandShape.NarrowPanel);

    private double Copying => ElementWork * Elements;

    // The terms of D_eo D_oe.
    private double Terms => _isHalved ? Rows * Math.Pow((double)Positions.Length / _blockOrder - 1, 2) : Elements;

    // The rows that hops join into one matrix.
    private double Coupled => Rows / _idle.Aggregate(1.0, (count, nu) => count * _extents[nu]);

    // From the diagonal to the edge of the band.
    private double Width => Math.Min(Coupled, 2.0 * _blockOrder * _hopping.Skip(1).Aggregate(1.0, (count, nu) => count * _extents[nu]));

    // The rows below a pivot.
    private double MeanFront => Width * (1 - Width / (2 * Coupled));

    // Three for each element of each pivot's front. Swaps widen the front by about half.
    private double Multiplications => 3 * Rows * MeanArea(Width, Math.Min(1.5 * Width, Coupled));

    public override Func<Expansion> Prepare(Lattice lattice)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(lattice.Decomposition.Workers, 1);
        if (BytesPerPoint > Math.Min(BandShape.MostBytes, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes))
        {
            throw new BadInputException($"The exact determinant on this lattice needs about {BytesPerPoint / 1e9:g2} GB, "
                + "which is more than one worker can hold. Use fewer sites in each time slice.");
        }

        SparseProduct product = Factors(lattice.Box);
        var shape = new BandShape(product.Rows, product.Places);
        var scratch = new BandExpansion.Scratch(shape, (int)Elements);
        return () => new BandExpansion(product, shape, scratch);
    }

    // The mean of min(rows, i) min(columns, i), where i runs over the rows that are left.
    private double MeanArea(double rows, double columns) =>
        (rows * rows * rows / 3 + rows * (columns * columns - rows * rows) / 2 + rows * columns * (Coupled - columns)) / Coupled;

    // The matrix as a product L R. Unless it is halved, L = D and R = 1, whose element follows the last of D.
    private SparseProduct Factors(Box box)
    {
        (int sites, int n) = ((int)box.Volume, _blockOrder);
        int[] kept = [.. Enumerable.Range(0, sites).Where(site => !_isHalved || IsEven(box, site)).OrderBy(site => Rank(box, site))];
        int[] firstRow = [.. Enumerable.Repeat(-1, sites)];
        foreach ((int index, int site) in kept.Index())
        {
            firstRow[site] = index * n;
        }

        List<SparseProduct.Factor> left = [], right = [];
        for (int element = 0; element < sites * Positions.Length; element++)
        {
            (int site, Position position) = (element / Positions.Length, Positions[element % Positions.Length]);
            ((Leg leg, int i, int j), int ahead) = (position, Ahead(box, site, position.Leg.Direction));
            (int from, int to) = (leg.Step < 0 ? ahead : site, leg.Step > 0 ? ahead : site);
            if (firstRow[from] >= 0)
            {
                left.Add(new(firstRow[from] + i, to * n + j, element, Sign: _isHalved && leg != Leg.OnSite ? -1 : 1));
            }

            if (firstRow[to] >= 0 && (_isHalved || (leg == Leg.OnSite && i == j)))
            {
                right.Add(new(from * n + i, firstRow[to] + j, _isHalved ? element : sites * Positions.Length, Sign: 1));
            }
        }

        return new SparseProduct(kept.Length * n, sites * n, left, right);
    }

    private static int Ahead(Box box, int site, int nu) =>
        site + box.Stride(nu) * (box.Coordinate(site, nu) == box.Size[nu] - 1 ? 1 - box.Size[nu] : 1);

    private bool IsEven(Box box, int site) => _hopping.Sum(nu => box.Coordinate(site, nu)) % 2 == 0;

    // Directions without hops run slowest, as they part the matrix into blocks.
    private long Rank(Box box, int site) => _idle.Concat(_hopping).Aggregate(0L, (rank, nu) =>
    {
        (int x, int extent) = (box.Coordinate(site, nu), box.Size[nu]);
        return rank * extent + (_hopping is [int longest, ..] && nu == longest ? Math.Min(2 * x, 2 * (extent - x) - 1) : x);
    });
}
