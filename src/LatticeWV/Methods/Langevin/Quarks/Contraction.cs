using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local.Compiled;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>φ†Bψ for an operator B and two spinor fields, and its derivatives by the values that B reads. Collective.</summary>
internal sealed unsafe class Contraction
{
    private readonly Lattice _spinors;
    private readonly PinnedMemory _memory = new();

    // Of φ and then of ψ: the spinor at a site, and at its forward neighbour in each direction.
    private readonly ComplexLanes* _near;
    private readonly int _length;

    public Contraction(Lattice spinors)
    {
        (_spinors, _length) = (spinors, (1 + spinors.Extents.Length) * spinors.Components);
        _near = _memory.Allocate<ComplexLanes>(2 * _length);
    }

    public static void Clear(Field weights, Range components)
    {
        (int first, int count) = components.GetOffsetAndLength(weights.Lattice.Components);
        for (nint block = 0; block < weights.Lattice.Layout.Blocks; block++)
        {
            new Span<ComplexLanes>((ComplexLanes*)weights.Data + block * weights.Lattice.Components + first, count).Clear();
        }
    }

    /// <summary>Adds scale · ∂(φ†Bψ)/∂b_k(x) to the weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlopes(BlockOperator b, Field left, Field right, double scale, Field weights)
    {
        FillHalos(left, right);
        var site = (ComplexLanes*)weights.Data;
        for (int block = 0; block < _spinors.Layout.Blocks; block++, site += weights.Lattice.Components)
        {
            Gather(left, right, block, scale);
            foreach (ref readonly Entry entry in b.Entries.AsSpan())
            {
                site[entry.Value] = site[entry.Value].Plus(ComplexLanes.Of(entry.Factor), Pair(entry.Position));
            }
        }
    }

    /// <summary>Adds scale · φ†Bψ, by the time of the site that holds each block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddBySlice(BlockOperator b, Field values, Field left, Field right, double scale, Span<Complex> sums)
    {
        FillHalos(left, right);
        var slices = new Complex[sums.Length];
        var site = (ComplexLanes*)values.DataToRead;
        for (int block = 0, perSlice = _spinors.Box.Stride(0); block < _spinors.Layout.Blocks; block++, site += values.Lattice.Components)
        {
            Gather(left, right, block, scale);
            ComplexLanes sum = default;
            foreach (ref readonly Entry entry in b.Entries.AsSpan())
            {
                sum = sum.Plus(ComplexLanes.Of(entry.Factor) * site[entry.Value], Pair(entry.Position));
            }

            for (int lane = 0; lane < SiteLayout.Lanes && _spinors.Layout.SiteAt(block, lane) is >= 0 and int own; lane++)
            {
                slices[_spinors.Box.Origin[0] + own / perSlice] += new Complex(sum.Re[lane], sum.Im[lane]);
            }
        }

        _spinors.Communicator.Sum(slices);
        for (int t = 0; t < slices.Length; t++)
        {
            sums[t] += slices[t];
        }
    }

    // The row lies at x + ν for a hop backwards, and the column for one forwards.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexLanes Pair(Position at)
    {
        int ahead = (1 + at.Leg.Direction) * _spinors.Components;
        return _near[at.Row + (at.Leg.Step < 0 ? ahead : 0)] * _near[_length + at.Column + (at.Leg.Step > 0 ? ahead : 0)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(Field left, Field right, int block, double scale)
    {
        (int directions, nint order) = (_spinors.Extents.Length, _spinors.Components);
        ComplexLanes* near = _near;
        for (int direction = -1; direction < directions; direction++)
        {
            int entry = direction < 0 ? block : _spinors.Stencil!.Neighbours[2 * (block * directions + direction)];
            nint first = (entry >= 0 ? entry : ~entry) * order;
            for (nint i = first; i < first + order; i++, near++)
            {
                ComplexLanes phi = new Vector<double>(scale) * ((ComplexLanes*)left.DataToRead)[i].Conjugate();
                ComplexLanes psi = ((ComplexLanes*)right.DataToRead)[i];
                near[0] = entry >= 0 ? phi : phi.Rotate(1);
                near[_length] = entry >= 0 ? psi : psi.Rotate(1);
            }
        }
    }

    private void FillHalos(Field left, Field right)
    {
        _spinors.Stencil!.FillHalo(left);
        _spinors.Stencil.FillHalo(right);
    }
}
