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
    private readonly Term[] _terms;
    private readonly int _legs;
    private readonly PinnedMemory _memory = new();
    private readonly ComplexLanes* _copied, _sum;

    // For each block and leg, where the spinor starts in the input, or the complement of where it starts among those copied.
    private readonly int* _starts;
    private readonly Copy[][] _copies;

    public DiracKernel(SpinAndColour form, Sublattice target, Field matrices)
    {
        (_form, _lattice, _matrices) = (form, target.Lattice, matrices);
        Leg[] legs = [.. form.Matrices.Select(matrix => matrix.Leg).Distinct()];
        (_legs, int order, int blocks) = (legs.Length, _lattice.Components, _lattice.Layout.Blocks);
        _terms = [.. form.Terms.Select(term => new Term(Array.IndexOf(legs, form.Matrices[term.Matrix].Leg), term))];
        _copied = _memory.Allocate<ComplexLanes>(_legs * order);
        _sum = _memory.Allocate<ComplexLanes>(order);
        _starts = _memory.Allocate<int>(blocks * _legs);
        _copies = new Copy[blocks][];
        for (int block = 0; block < blocks; block++)
        {
            Copy[] sources = [.. legs.Select((leg, index) => SourceOf(target, block, leg, index * order))];
            _copies[block] = [.. sources.Where(source => !source.IsInPlace)];
            foreach ((int leg, Copy source) in sources.Index())
            {
                _starts[block * _legs + leg] = source.IsInPlace ? source.From : ~source.To;
            }
        }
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
        ComplexLanes* input = (ComplexLanes*)product.Input.DataToRead, output = (ComplexLanes*)product.Output.Data;
        ComplexLanes* plus = product.Plus is null ? null : (ComplexLanes*)product.Plus.DataToRead;
        ComplexLanes* matrices = (ComplexLanes*)_matrices.DataToRead + start * elements;
        for (nint block = start; block < end; block++, matrices += elements)
        {
            CopySpinors(input, block);
            if (order == T.Count)
            {
                SumWithoutSpin<T>(matrices, input, _starts + block * _legs);
            }
            else
            {
                SumWithSpin<T>(matrices, input, _starts + block * _legs);
            }

            (Vector<double> sign, ComplexLanes weight) = (new(product.Sign), ComplexLanes.Of(product.Weight));
            for (nint i = block * order, k = 0; k < order; i += T.Count, k += T.Count)
            {
                ComplexLanes* sum = _sum + k;
                ComplexLanes a = sign * sum[0], b = T.Count > 1 ? sign * sum[1] : default, c = T.Count > 2 ? sign * sum[2] : default;
                if (plus is not null)
                {
                    AddMultiple<T>(weight, plus + i, ref a, ref b, ref c);
                }

                Store<T>(output + i, a, b, c);
            }
        }
    }

    // A spinor whose lanes lie elsewhere is first copied into place.
    [MethodImpl(Inline)]
    private void CopySpinors(ComplexLanes* input, nint block)
    {
        nint planes = 2 * _lattice.Components;
        foreach (ref readonly Copy copy in _copies[block].AsSpan())
        {
            Vector<double>* from = (Vector<double>*)(input + copy.From), to = (Vector<double>*)(_copied + copy.To);
            Vector<double>* own = (Vector<double>*)input + block * planes;
            (Vector<long> moves, int rotation) = (copy.Moves, copy.Rotation);
            for (nint i = 0; i < planes; i++)
            {
                to[i] = Vector.ConditionalSelect(moves, rotation == 0 ? from[i] : Simd.Rotate(from[i], rotation), own[i]);
            }
        }
    }

    [MethodImpl(Inline)]
    private ComplexLanes* SpinorAt(ComplexLanes* input, nint start) => start >= 0 ? input + start : _copied + ~start;

    // Each leg then has one matrix.
    [MethodImpl(Inline)]
    private void SumWithoutSpin<T>(ComplexLanes* matrix, ComplexLanes* input, int* starts)
        where T : struct, IColours
    {
        ComplexLanes a = default, b = default, c = default;
        for (int* last = starts + _legs; starts < last; starts++, matrix += T.Count * T.Count)
        {
            AddProduct<T>(matrix, SpinorAt(input, *starts), ref a, ref b, ref c);
        }

        Store<T>(_sum, a, b, c);
    }

    [MethodImpl(Hot)]
    private void SumWithSpin<T>(ComplexLanes* matrices, ComplexLanes* input, int* starts)
        where T : struct, IColours
    {
        ComplexLanes* sum = _sum;
        new Span<ComplexLanes>(sum, _lattice.Components).Clear();
        foreach ((int leg, SpinTerm term) in _terms)
        {
            ComplexLanes* spinor = SpinorAt(input, starts[leg]);
            ComplexLanes a = default, b = default, c = default;
            foreach (Share share in term.Projection)
            {
                AddMultiple<T>(ComplexLanes.Of(share.Factor), spinor + share.Index * T.Count, ref a, ref b, ref c);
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

    private Copy SourceOf(Sublattice target, int block, Leg leg, int to)
    {
        int directions = _lattice.Extents.Length;
        Vector<long> moves = !target.IsHalf || leg.Direction < directions - 1 ? Vector<long>.AllBitsSet
            : leg.Step > 0 ? target.IsSecond(block) : ~target.IsSecond(block);
        if (leg.Step == 0 || moves == Vector<long>.Zero)
        {
            return new Copy(block * _lattice.Components, to, Rotation: 0, Vector<long>.AllBitsSet);
        }

        int entry = _lattice.Stencil!.Neighbours[2 * (block * directions + leg.Direction) + (leg.Step > 0 ? 0 : 1)];
        return new Copy((entry >= 0 ? entry : ~entry) * _lattice.Components, to, entry >= 0 ? 0 : leg.Step, moves);
    }

    internal readonly record struct Product(Field Input, Field Output, double Sign, Complex Weight, Field? Plus) : ISweep;

    /// <param name="Moves">The lanes that take the neighbour. The others find theirs in the block itself.</param>
    private readonly record struct Copy(int From, int To, int Rotation, Vector<long> Moves)
    {
        public bool IsInPlace => Rotation == 0 && Moves == Vector<long>.AllBitsSet;
    }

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
