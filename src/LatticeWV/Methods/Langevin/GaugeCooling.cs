using System.Runtime.CompilerServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// One step of U → g(x) U g(x′)⁻¹ down the slope of Σ tr U†U, where the link leads from x to x′. It has g = exp(−αG), with G the
/// traceless part of Σ U U† over the links that leave x, less Σ U†U over those that arrive. Collective.
/// </summary>
internal sealed unsafe class GaugeCooling
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // Near SU(N), the step α = 1/(2 links · 2) just flips the shortest wave. This share of it damps every wave.
    private const double ShareOfStableStep = 0.7;

    private readonly Lattice _lattice;
    private readonly LinkShape _shape;
    private readonly LinkGroup _group;
    private readonly LaneMatrix _slope, _own, _product, _neighbour;

    private GaugeCooling(Lattice lattice, LinkShape shape, bool joinsSites)
    {
        (_lattice, _shape, JoinsSites, _group) = (lattice, shape, joinsSites, new LinkGroup(shape.Colours));
        (_slope, _own, _product, _neighbour) = (_group.NewMatrix(), _group.NewMatrix(), _group.NewMatrix(), _group.NewMatrix());
    }

    /// <summary>Whether link ν leads to the next site in direction ν, as in a gauge theory. If not, x′ = x, as in a spin model.</summary>
    public bool JoinsSites { get; }

    /// <summary>The transformations that may be symmetries of a model with these links.</summary>
    public static IEnumerable<GaugeCooling> Candidates(Lattice lattice, LinkShape shape) =>
        from joinsSites in (bool[])[true, false]
        where !joinsSites || shape.Links == lattice.Extents.Length
        select new GaugeCooling(lattice, shape, joinsSites);

    public void Apply(Field z)
    {
        using Field inverses = _lattice.WithComponents(_shape.Elements).Borrow();
        FillHalo(z);
        FindInverses(z, inverses);
        FillHalo(inverses);
        Transform(z, inverses);
    }

    private void FillHalo(Field field)
    {
        if (JoinsSites)
        {
            field.Lattice.Stencil!.FillHalo(field);
        }
    }

    [MethodImpl(Hot)]
    private void FindInverses(Field z, Field inverses)
    {
        var field = (ComplexLanes*)z.DataToRead;
        (int order, int links) = (_shape.Colours, _shape.Links);
        for (int block = 0; block < _lattice.Layout.Blocks; block++)
        {
            Vector<double> squares = default;
            _slope.SetMultipleOfOne(default);
            for (int link = 0; link < links; link++)
            {
                ComplexLanes* first = field + _shape.FirstElement(link);
                LaneMatrix leaving = new(first + (nint)block * _shape.Components, order);
                squares += AddSquares(leaving, Beyond(first, _shape.Components, block, link, step: -1));
            }

            ComplexLanes trace = default;
            for (int i = 0; i < order; i++)
            {
                trace += _slope[i, i];
            }

            for (int i = 0; i < order; i++)
            {
                _slope[i, i] -= new Vector<double>(1.0 / order) * trace;
            }

            // The curvature grows as the squares of the links, whose sum is 2N for each link on SU(N), and 0 in an empty lane.
            Vector<double> alpha = new Vector<double>(ShareOfStableStep * order / 2) / Vector.MaxNative(squares, Vector<double>.One);
            _slope.Set(new ComplexLanes(alpha, default), _slope);
            _group.Exponentiate(_slope, new LaneMatrix((ComplexLanes*)inverses.Data + (nint)block * _shape.Elements, order));
        }
    }

    // Adds U U† − V†V to the slope, and returns tr U U† + tr V†V.
    [MethodImpl(Hot)]
    private Vector<double> AddSquares(LaneMatrix u, LaneMatrix v)
    {
        Vector<double> squares = default;
        LaneMatrix slope = _slope;
        for (int row = 0; row < u.Order; row++)
        {
            for (int column = row; column < u.Order; column++)
            {
                ComplexLanes leaving = default, arriving = default;
                for (int k = 0; k < u.Order; k++)
                {
                    leaving = leaving.Plus(u[row, k], u[column, k].Conjugate());
                    arriving = arriving.Plus(v[k, row].Conjugate(), v[k, column]);
                }

                ComplexLanes sum = slope[row, column] + leaving - arriving;
                slope[column, row] = sum.Conjugate();
                slope[row, column] = sum;
                squares += row == column ? leaving.Re + arriving.Re : default;
            }
        }

        return squares;
    }

    [MethodImpl(Hot)]
    private void Transform(Field z, Field inverses)
    {
        ComplexLanes* site = (ComplexLanes*)z.Data, all = (ComplexLanes*)inverses.DataToRead;
        for (int block = 0; block < _lattice.Layout.Blocks; block++, site += _shape.Components)
        {
            _own.SetAdjugate(new LaneMatrix(all + (nint)block * _shape.Elements, _shape.Colours));
            for (int link = 0; link < _shape.Links; link++)
            {
                LaneMatrix u = new(site + _shape.FirstElement(link), _shape.Colours);
                _product.SetProduct(_own, u);
                u.SetProduct(_product, Beyond(all, _shape.Elements, block, link, step: 1));
            }
        }
    }

    // The matrix that a field has one step along a link.
    [MethodImpl(Hot)]
    private LaneMatrix Beyond(ComplexLanes* first, nint components, int block, int link, int step)
    {
        int entry = JoinsSites ? _lattice.Stencil!.Neighbours[2 * (block * _shape.Links + link) + (step > 0 ? 0 : 1)] : block;
        LaneMatrix found = new(first + (entry >= 0 ? entry : ~entry) * components, _shape.Colours);
        if (entry >= 0)
        {
            return found;
        }

        for (int row = 0; row < found.Order; row++)
        {
            for (int column = 0; column < found.Order; column++)
            {
                _neighbour[row, column] = found[row, column].Rotate(step);
            }
        }

        return _neighbour;
    }
}
