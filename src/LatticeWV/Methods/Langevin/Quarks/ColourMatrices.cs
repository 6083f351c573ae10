using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>The colour matrices of an operator at one configuration, each at the site to which it hops. Collective.</summary>
internal sealed unsafe class ColourMatrices
{
    private readonly Share[][] _elements;
    private readonly Lattice _whole;
    private readonly bool _conjugates;
    private readonly (Field Matrices, (Range Components, Sublattice.Place[] Places)[] Sources)[] _parts;

    /// <param name="conjugates">Whether the values are to be conjugated, as for an adjoint.</param>
    public ColourMatrices(SpinAndColour form, Lattice lattice, Sublattice[] parts, bool conjugates)
    {
        int size = form.Colours * form.Colours;
        (_elements, _conjugates) = ([.. form.Matrices.SelectMany(matrix => matrix.Elements)], conjugates);
        _whole = lattice.WithComponents(_elements.Length);
        _parts = [.. parts.Select(part => (NewField(part.Lattice), SourcesOf(part)))];

        Field NewField(Lattice own) => new Lattice(own.Decomposition, _elements.Length, own.Communicator, hasNeighbours: false).NewField();

        // D(x + ν, x) is given at x.
        (Range, Sublattice.Place[])[] SourcesOf(Sublattice part)
        {
            Sublattice.Place[] here = part.Places();
            return
            [
                .. from matrix in form.Matrices.Index()
                   let leg = matrix.Item.Leg
                   select ((size * matrix.Index)..(size * (matrix.Index + 1)), leg.Step < 0 ? part.Places(behind: leg.Direction) : here),
            ];
        }
    }

    /// <summary>Those of one of the sublattices, with zeros in the empty lanes.</summary>
    public Field this[int part] => _parts[part].Matrices;

    public void Load(Field values)
    {
        using Field whole = _whole.Borrow();
        Combine(values, whole);
        _whole.Stencil!.FillHalo(whole);
        foreach ((Field matrices, var sources) in _parts)
        {
            foreach ((Range components, Sublattice.Place[] places) in sources)
            {
                Sublattice.Copy(places, components, matrices, whole);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine(Field values, Field whole)
    {
        ComplexLanes* site = (ComplexLanes*)values.DataToRead, element = (ComplexLanes*)whole.Data;
        for (int block = 0; block < _whole.Layout.Blocks; block++, site += values.Lattice.Components)
        {
            foreach (Share[] shares in _elements)
            {
                ComplexLanes sum = default;
                foreach (Share share in shares)
                {
                    sum = sum.Plus(ComplexLanes.Of(share.Factor), _conjugates ? site[share.Index].Conjugate() : site[share.Index]);
                }

                *element++ = sum;
            }
        }
    }
}
