using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Fermions;

/// <summary>The matrix M that each site gives to <see cref="LineProducts"/>, and what it gets back.</summary>
internal interface ILineFactors
{
    void Fill(int site, ComplexMatrix factor);

    /// <param name="rest">The transpose of −∂ln det(1 − P)/∂M.</param>
    void Take(int site, ComplexMatrix rest);
}

/// <summary>
/// Multiplies small matrices around each line in time, P = M_0 M_1 …, for ln det(1 − P) and its derivatives. Workers that share a
/// line pass the products of their stretches round it. Collective, from the constructor on.
/// </summary>
internal sealed unsafe class LineProducts
{
    private readonly Lattice _lattice;
    private readonly int _order, _places;
    private readonly ComplexMatrix[] _factors, _prefixes;
    private readonly ComplexMatrix _others, _inverse, _slope;
    private readonly Complex[] _pivots;

    // With one site for each place of this worker. Null unless time is cut.
    private readonly Field? _stretches, _ofOthers;
    private ComplexMatrix _rest, _spare;

    public LineProducts(Lattice lattice, int order)
    {
        (_lattice, _order, _places, _pivots) = (lattice, order, lattice.Box.Stride(0), new Complex[order]);
        _factors = [.. Enumerable.Range(0, lattice.Box.Size[0]).Select(_ => new ComplexMatrix(order))];
        _prefixes = [.. Enumerable.Range(0, lattice.Box.Size[0] + 1).Select(_ => ComplexMatrix.Identity(order))];
        (_others, _inverse, _slope, _rest, _spare) = (ComplexMatrix.Identity(order), new(order), new(order), new(order), new(order));
        int[] grid = lattice.Decomposition.Grid;
        if (grid[0] > 1)
        {
            var thin = new Lattice(new Decomposition([grid[0], .. lattice.Extents[1..]], grid), order * order, lattice.Communicator, true);
            (_stretches, _ofOthers) = (thin.NewField(), thin.NewField());
        }
    }

    /// <summary>Gives each site its derivative, and returns the sum of ln det(1 − P) over all lines.</summary>
    public Complex Differentiate(ILineFactors sites)
    {
        if (_stretches is not null)
        {
            MultiplyOthers(sites, _stretches, _ofOthers!);
        }

        var determinant = new LongProduct();
        for (int place = 0; place < _places; place++)
        {
            if (_ofOthers is not null)
            {
                Load(_ofOthers, place, _others);
            }

            _inverse.Set(_prefixes[0]);
            _inverse.SubtractProduct(OwnStretch(sites, place), _others);
            _inverse.Invert(_pivots);
            determinant.Multiply(_pivots);
            _rest.SetProduct(_others, _inverse);
            for (int t = _factors.Length - 1; t >= 0; t--)
            {
                _slope.SetProduct(_rest, _prefixes[t]);
                sites.Take(t * _places + place, _slope);
                _spare.SetProduct(_factors[t], _rest);
                (_rest, _spare) = (_spare, _rest);
            }
        }

        Span<Complex> sum = [_lattice.Box.Origin[0] == 0 ? determinant.Logarithm : 0];
        _lattice.Communicator.Sum(sum);
        return sum[0];
    }

    private ComplexMatrix OwnStretch(ILineFactors sites, int place)
    {
        for (int t = 0; t < _factors.Length; t++)
        {
            sites.Fill(t * _places + place, _factors[t]);
            _prefixes[t + 1].SetProduct(_prefixes[t], _factors[t]);
        }

        return _prefixes[^1];
    }

    // From the end of this worker's stretch round to its start.
    private void MultiplyOthers(ILineFactors sites, Field stretches, Field products)
    {
        for (int place = 0; place < _places; place++)
        {
            Store(OwnStretch(sites, place), stretches, place);
            Store(_prefixes[0], products, place);
        }

        for (int part = 1; part < _lattice.Decomposition.Grid[0]; part++)
        {
            TakeFromNextWorker(stretches);
            for (int place = 0; place < _places; place++)
            {
                Load(products, place, _others);
                Load(stretches, place, _rest);
                _spare.SetProduct(_others, _rest);
                Store(_spare, products, place);
            }
        }
    }

    // Each block's forward neighbour in time is a ghost with the same lanes.
    private static void TakeFromNextWorker(Field field)
    {
        (Stencil stencil, SiteLayout layout) = (field.Lattice.Stencil!, field.Lattice.Layout);
        stencil.FillHalo(field);
        for (int block = 0; block < layout.Blocks; block++)
        {
            long ghost = stencil.Neighbours[2 * field.Lattice.Extents.Length * block];
            var arrived = new Span<double>(field.DataToRead + ghost * layout.BlockLength, layout.BlockLength);
            arrived.CopyTo(field.Doubles[(block * layout.BlockLength)..]);
        }
    }

    private void Load(Field field, int place, ComplexMatrix matrix)
    {
        for (int i = 0; i < _order * _order; i++)
        {
            matrix[i / _order, i % _order] = field[i, place];
        }
    }

    private void Store(ComplexMatrix matrix, Field field, int place)
    {
        for (int i = 0; i < _order * _order; i++)
        {
            field[i, place] = matrix[i / _order, i % _order];
        }
    }
}
