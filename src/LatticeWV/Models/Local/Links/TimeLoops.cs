using LatticeWV.Lattices;

namespace LatticeWV.Models.Local.Links;

/// <summary>Multiplies a matrix at each site around the time direction. The workers along it take turns. Collective.</summary>
internal sealed class TimeLoops(Lattice lattice, int order)
{
    private readonly int _elements = order * order;
    private readonly long _places = lattice.Volume / lattice.Extents[0];

    // For each place in a time slice, the product so far.
    private readonly Complex[] _products = new Complex[lattice.Volume / lattice.Extents[0] * order * order];

    /// <summary>The mean over a time slice of tr Π_t M(t)/N.</summary>
    /// <param name="first">The component that has the first element of M.</param>
    public Complex MeanTrace(Field atSites, int first)
    {
        for (int i = 0; i < _products.Length; i++)
        {
            _products[i] = i % _elements % (order + 1) == 0 ? 1 : 0;
        }

        int parts = lattice.Decomposition.Grid[0], ownPart = lattice.Communicator.Rank / (lattice.Decomposition.Workers / parts);
        for (int part = 0; part < parts; part++)
        {
            Continue(atSites, first, isOwnTurn: part == ownPart);
            lattice.Communicator.Sum(_products);
        }

        Complex sum = 0;
        for (int i = 0; i < _products.Length; i++)
        {
            sum += i % _elements % (order + 1) == 0 ? _products[i] : 0;
        }

        return sum / (_places * order);
    }

    // Takes the products on this worker's sites further, and leaves zero at every other place. Sites rise with the places.
    private void Continue(Field atSites, int first, bool isOwnTurn)
    {
        int ownPlaces = lattice.Box.Stride(0), done = 0;
        for (int place = 0; isOwnTurn && place < ownPlaces; place++)
        {
            int start = (int)(lattice.GlobalSite(place) % _places) * _elements;
            _products.AsSpan(done..start).Clear();
            done = start + _elements;
            for (int site = place; site < lattice.Layout.Sites; site += ownPlaces)
            {
                MultiplyBy(_products.AsSpan(start, _elements), atSites, first, site);
            }
        }

        _products.AsSpan(done).Clear();
    }

    private void MultiplyBy(Span<Complex> product, Field atSites, int first, int site)
    {
        Span<Complex> before = stackalloc Complex[_elements];
        product.CopyTo(before);
        product.Clear();
        for (int i = 0; i < _elements; i++)
        {
            (int k, int column) = Math.DivRem(i, order);
            Complex factor = atSites[first + i, site];
            for (int row = 0; row < order; row++)
            {
                product[row * order + column] += before[row * order + k] * factor;
            }
        }
    }
}
