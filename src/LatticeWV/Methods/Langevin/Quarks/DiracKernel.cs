using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local.Compiled;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>The site loop of a <see cref="SpinAndColour"/>, onto all sites or onto one half from the other. Collective.</summary>
internal sealed unsafe class DiracKernel : IStencilKernel<DiracKernel.Product>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization, Inline = MethodImplOptions.AggressiveInlining;

    private readonly SpinAndColour _form;
    private readonly Lattice _lattice;
    private readonly Field _matrices;
    private readonly Leg[] _legs;
    private readonly Source[] _sources;
    private readonly Vector<long>[] _isSecond;
    private readonly Term[] _terms;
    private readonly PinnedMemory _memory = new();
    private readonly ComplexLanes* _gathered, _sum;
    private readonly ComplexLanes** _spinors;

    public DiracKernel(SpinAndColour form, Sublattice target, Field matrices)
    {
        (_form, _lattice, _matrices) = (form, target.Lattice, matrices);
        _legs = [.. form.Matrices.Select(matrix => matrix.Leg).Distinct()];
        _isSecond = [.. Enumerable.Range(0, _lattice.Layout.Blocks).Select(target.IsSecond)];
        _sources = [.. from block in Enumerable.Range(0, _lattice.Layout.Blocks) from leg in _legs select SourceOf(target, block, leg)];
        _terms = [.. form.Terms.Select(term => new Term(Array.IndexOf(_legs, form.Matrices[term.Matrix].Leg), term))];
        _gathered = _memory.Allocate<ComplexLanes>(_legs.Length * _lattice.Components);
        _sum = _memory.Allocate<ComplexLanes>(_lattice.Components);
        _spinors = (ComplexLanes**)_memory.Allocate<nint>(_legs.Length);
    }

    private interface IColours
    {
        static abstract int Count { get; }
    }

    /// <summary>output = sign · (operator × input) + weight · plus. The output may be the field that is added, but not the input.</summary>
    public void Apply(Field input, Field output, double sign = 1, Complex weight = default, Field? plus = null) =>
        _lattice.Stencil!.Run(this, [new Product(input, output, sign, weight, plus)]);

    void IStencilKernel<Product>.Sweep(Product stage, int start, int end)
    {
        switch (_form.Colours)
        {
            case 1:
                Sweep<One>(stage, start, end);
                break;
            case 2:
                Sweep<Two>(stage, start, end);
                break;
            default:
                Sweep<Three>(stage, start, end);
                break;
        }
    }

    [MethodImpl(Hot)]
    private void Sweep<T>(Product product, int start, int end)
        where T : struct, IColours
    {
        nint order = _lattice.Components, elements = _matrices.Lattice.Components;
        ComplexLanes* input = (ComplexLanes*)product.Input.DataToRead, output = (ComplexLanes*)product.Output.Data + start * order;
        ComplexLanes* plus = product.Plus is null ? null : (ComplexLanes*)product.Plus.DataToRead + start * order;
        ComplexLanes* matrices = (ComplexLanes*)_matrices.DataToRead + start * elements, sum = _sum;
        for (int block = start; block < end; block++, matrices += elements, output += order)
        {
            FindSpinors(input, block);
            if (order == T.Count)
            {
                SumWithoutSpin<T>(matrices);
            }
            else
            {
                SumWithSpin<T>(matrices);
            }

            (Vector<double> sign, ComplexLanes weight) = (new(product.Sign), ComplexLanes.Of(product.Weight));
            for (nint i = 0; i < order; i++)
            {
                output[i] = plus is null ? sign * sum[i] : (sign * sum[i]).Plus(weight, *plus++);
            }
        }
    }

    // A spinor whose lanes lie elsewhere is first copied into place.
    [MethodImpl(Inline)]
    private void FindSpinors(ComplexLanes* input, int block)
    {
        nint order = _lattice.Components;
        ReadOnlySpan<Source> sources = _sources.AsSpan(block * _legs.Length, _legs.Length);
        for (int leg = 0; leg < sources.Length; leg++)
        {
            Source source = sources[leg];
            ComplexLanes* spinor = input + source.Block * order, copy = _gathered + leg * order;
            _spinors[leg] = source.IsInPlace ? spinor : copy;
            for (nint i = 0; !source.IsInPlace && i < order; i++)
            {
                ComplexLanes value = source.Rotates ? spinor[i].Rotate(source.Step) : spinor[i];
                if (source.Blends)
                {
                    Vector<long> moves = source.Step > 0 ? _isSecond[block] : ~_isSecond[block];
                    ComplexLanes own = input[block * order + i];
                    value = new(Vector.ConditionalSelect(moves, value.Re, own.Re), Vector.ConditionalSelect(moves, value.Im, own.Im));
                }

                copy[i] = value;
            }
        }
    }

    // Each leg then has one matrix.
    [MethodImpl(Inline)]
    private void SumWithoutSpin<T>(ComplexLanes* matrix)
        where T : struct, IColours
    {
        ComplexLanes a = default, b = default, c = default;
        for (ComplexLanes** spinor = _spinors, last = spinor + _legs.Length; spinor < last; spinor++, matrix += T.Count * T.Count)
        {
            AddProduct<T>(matrix, *spinor, ref a, ref b, ref c);
        }

        Store<T>(_sum, a, b, c);
    }

    [MethodImpl(Hot)]
    private void SumWithSpin<T>(ComplexLanes* matrices)
        where T : struct, IColours
    {
        ComplexLanes* sum = _sum;
        new Span<ComplexLanes>(sum, _lattice.Components).Clear();
        foreach ((int leg, SpinTerm term) in _terms)
        {
            ComplexLanes a = default, b = default, c = default;
            foreach (Share share in term.Projection)
            {
                AddMultiple<T>(ComplexLanes.Of(share.Factor), _spinors[leg] + share.Index * T.Count, ref a, ref b, ref c);
            }

            ComplexLanes* matrix = matrices + term.Matrix * T.Count * T.Count;
            ComplexLanes x = default, y = default, z = default;
            AddColumn<T>(matrix, a, ref x, ref y, ref z);
            if (T.Count > 1)
            {
                AddColumn<T>(matrix + 1, b, ref x, ref y, ref z);
            }

            if (T.Count > 2)
            {
                AddColumn<T>(matrix + 2, c, ref x, ref y, ref z);
            }

            foreach (Share share in term.Spread)
            {
                ComplexLanes factor = ComplexLanes.Of(share.Factor);
                ComplexLanes* spin = sum + share.Index * T.Count;
                spin[0] = spin[0].Plus(factor, x);
                if (T.Count > 1)
                {
                    spin[1] = spin[1].Plus(factor, y);
                }

                if (T.Count > 2)
                {
                    spin[2] = spin[2].Plus(factor, z);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static void AddProduct<T>(
        ComplexLanes* matrix, ComplexLanes* vector, ref ComplexLanes a, ref ComplexLanes b, ref ComplexLanes c)
        where T : struct, IColours
    {
        AddColumn<T>(matrix, vector[0], ref a, ref b, ref c);
        if (T.Count > 1)
        {
            AddColumn<T>(matrix + 1, vector[1], ref a, ref b, ref c);
        }

        if (T.Count > 2)
        {
            AddColumn<T>(matrix + 2, vector[2], ref a, ref b, ref c);
        }
    }

    [MethodImpl(Inline)]
    private static void AddColumn<T>(ComplexLanes* column, ComplexLanes factor, ref ComplexLanes a, ref ComplexLanes b, ref ComplexLanes c)
        where T : struct, IColours
    {
        a = a.Plus(column[0], factor);
        b = T.Count > 1 ? b.Plus(column[T.Count], factor) : b;
        c = T.Count > 2 ? c.Plus(column[2 * T.Count], factor) : c;
    }

    [MethodImpl(Inline)]
    private static void AddMultiple<T>(
        ComplexLanes factor, ComplexLanes* vector, ref ComplexLanes a, ref ComplexLanes b, ref ComplexLanes c)
        where T : struct, IColours
    {
        a = a.Plus(factor, vector[0]);
        b = T.Count > 1 ? b.Plus(factor, vector[1]) : b;
        c = T.Count > 2 ? c.Plus(factor, vector[2]) : c;
    }

    [MethodImpl(Inline)]
    private static void Store<T>(ComplexLanes* vector, ComplexLanes a, ComplexLanes b, ComplexLanes c)
        where T : struct, IColours
    {
        vector[0] = a;
        if (T.Count > 1)
        {
            vector[1] = b;
        }

        if (T.Count > 2)
        {
            vector[2] = c;
        }
    }

    private Source SourceOf(Sublattice target, int block, Leg leg)
    {
        int directions = _lattice.Extents.Length;
        Vector<long> moves = !target.IsHalf || leg.Direction < directions - 1 ? Vector<long>.AllBitsSet
            : leg.Step > 0 ? _isSecond[block] : ~_isSecond[block];
        int entry = leg.Step == 0 || moves == Vector<long>.Zero
            ? block
            : _lattice.Stencil!.Neighbours[2 * (block * directions + leg.Direction) + (leg.Step > 0 ? 0 : 1)];
        bool blends = moves != Vector<long>.Zero && moves != Vector<long>.AllBitsSet;
        return new Source(entry >= 0 ? entry : ~entry, (sbyte)leg.Step, Rotates: entry < 0, blends, IsInPlace: entry >= 0 && !blends);
    }

    internal readonly record struct Product(Field Input, Field Output, double Sign, Complex Weight, Field? Plus) : ISweep;

    /// <param name="Blends">Whether some lanes find their neighbour in the block itself.</param>
    private readonly record struct Source(int Block, sbyte Step, bool Rotates, bool Blends, bool IsInPlace);

    private readonly record struct Term(int Leg, SpinTerm Spin);

    private readonly struct One : IColours
    {
        public static int Count => 1;
    }

    private readonly struct Two : IColours
    {
        public static int Count => 2;
    }

    private readonly struct Three : IColours
    {
        public static int Count => 3;
    }
}
