using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>One pass Output = Scale u Input + Σ Weights[j] Terms[j]. The output may be one of the terms, but not the input.</summary>
internal sealed class Hop(Field placeholder) : ISweep
{
    public const int MaxTerms = 7;

    private InlineArray7<Field> _terms;
    private InlineArray7<double> _weights;
    private int _count;

    public Field Input { get; private set; } = placeholder;

    public Field Output { get; private set; } = placeholder;

    public double Scale { get; private set; }

    /// <summary>Whether the imaginary parts are neither read nor written.</summary>
    public bool IsReal { get; private set; }

    public ReadOnlySpan<Field> Terms => _terms[.._count];

    public ReadOnlySpan<double> Weights => _weights[.._count];

    /// <summary>Starts the pass anew, with no terms.</summary>
    public Hop Set(Field output, double scale, Field input, bool isReal)
    {
        (Output, Scale, Input, IsReal, _count) = (output, scale, input, isReal, 0);
        return this;
    }

    public void Plus(double weight, Field term)
    {
        _weights[_count] = weight;
        _terms[_count++] = term;
    }
}

/// <summary>
/// The SIMD site loop of (u v)_n = Σ_μ w_μ (v_{n+μ} + v_{n−μ})/2. Every real and imaginary part of a component is a plane of
/// its own, and up to four planes share the look-up of their neighbours.
/// </summary>
internal sealed unsafe class HoppingKernel(Lattice lattice, Stencil stencil, double[] weights) : IStencilKernel<Hop>
{
    private interface INumber
    {
        static abstract int Value { get; }
    }

    public void Run(ReadOnlySpan<Hop> hops) => stencil.Run(this, hops);

    public void Sweep(Hop stage, int start, int end)
    {
        if (stage.IsReal)
        {
            SweepPlanes<Two>(stage, start, end);
        }
        else
        {
            SweepPlanes<One>(stage, start, end);
        }
    }

    // TGap is the distance from one plane to the next.
    private void SweepPlanes<TGap>(Hop hop, int start, int end)
        where TGap : struct, INumber
    {
        int first = 0, all = 2 * lattice.Components;
        for (; first + 4 * TGap.Value <= all; first += 4 * TGap.Value)
        {
            SweepDirections<Four, TGap>(hop, first, start, end);
        }

        for (; first + 2 * TGap.Value <= all; first += 2 * TGap.Value)
        {
            SweepDirections<Two, TGap>(hop, first, start, end);
        }

        if (first < all)
        {
            SweepDirections<One, TGap>(hop, first, start, end);
        }
    }

    private void SweepDirections<TCount, TGap>(Hop hop, int first, int start, int end)
        where TCount : struct, INumber
        where TGap : struct, INumber
    {
        switch (weights.Length)
        {
            case 1:
                Sweep<TCount, TGap, One>(hop, first, start, end);
                break;
            case 2:
                Sweep<TCount, TGap, Two>(hop, first, start, end);
                break;
            case 3:
                Sweep<TCount, TGap, Three>(hop, first, start, end);
                break;
            default:
                Sweep<TCount, TGap, Four>(hop, first, start, end);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Sweep<TCount, TGap, TDirections>(Hop hop, int first, int start, int end)
        where TCount : struct, INumber
        where TGap : struct, INumber
        where TDirections : struct, INumber
    {
        Vector<double> Weight(int direction) => new(direction < weights.Length ? hop.Scale * weights[direction] / 2 : 0);
        Vector<double> w0 = Weight(0), w1 = Weight(1), w2 = Weight(2), w3 = Weight(3), own = new(hop.Weights[0]);
        Vector<double>* input = (Vector<double>*)hop.Input.DataToRead + first, output = (Vector<double>*)hop.Output.Data + first;
        Vector<double>* source = (Vector<double>*)hop.Terms[0].DataToRead + first;

        Term* others = stackalloc Term[Hop.MaxTerms];
        Term* othersEnd = others + hop.Terms.Length - 1;
        for (int j = 1; j < hop.Terms.Length; j++)
        {
            others[j - 1] = new Term((Vector<double>*)hop.Terms[j].DataToRead + first, hop.Weights[j]);
        }

        nint stride = 2 * lattice.Components;
        fixed (int* table = stencil.Neighbours)
        {
            int* legs = table + (nint)start * 2 * TDirections.Value;
            for (nint at = start * stride, stop = end * stride; at < stop; at += stride, legs += 2 * TDirections.Value)
            {
                Planes<TCount, TGap> sum = Planes<TCount, TGap>.Load(source + at).Times(own);
                sum = sum.Plus(w0, Planes<TCount, TGap>.BothNeighbours(input, legs, stride));
                sum = TDirections.Value > 1 ? sum.Plus(w1, Planes<TCount, TGap>.BothNeighbours(input, legs + 2, stride)) : sum;
                sum = TDirections.Value > 2 ? sum.Plus(w2, Planes<TCount, TGap>.BothNeighbours(input, legs + 4, stride)) : sum;
                sum = TDirections.Value > 3 ? sum.Plus(w3, Planes<TCount, TGap>.BothNeighbours(input, legs + 6, stride)) : sum;
                for (Term* term = others; term < othersEnd; term++)
                {
                    sum = sum.Plus(new Vector<double>(term->Weight), Planes<TCount, TGap>.Load(term->Values + at));
                }

                sum.Store(output + at);
            }
        }
    }

    private readonly struct Term(Vector<double>* values, double weight)
    {
        public readonly Vector<double>* Values = values;
        public readonly double Weight = weight;
    }

    // One, two or four planes of a block. The JIT drops the work on those that are never stored.
    private readonly struct Planes<TCount, TGap>(Vector<double> a, Vector<double> b, Vector<double> c, Vector<double> d)
        where TCount : struct, INumber
        where TGap : struct, INumber
    {
        private readonly Vector<double> _a = a, _b = b, _c = c, _d = d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> Load(Vector<double>* at) => new(
            at[0],
            TCount.Value > 1 ? at[TGap.Value] : default,
            TCount.Value > 2 ? at[2 * TGap.Value] : default,
            TCount.Value > 2 ? at[3 * TGap.Value] : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> BothNeighbours(Vector<double>* field, int* legs, nint stride)
        {
            Planes<TCount, TGap> ahead = Neighbour(field, legs[0], stride, 1), behind = Neighbour(field, legs[1], stride, -1);
            return new(ahead._a + behind._a, ahead._b + behind._b, ahead._c + behind._c, ahead._d + behind._d);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Planes<TCount, TGap> Times(Vector<double> weight) => new(weight * _a, weight * _b, weight * _c, weight * _d);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Planes<TCount, TGap> Plus(Vector<double> weight, Planes<TCount, TGap> term) => new(
            Simd.AddProduct(_a, weight, term._a),
            Simd.AddProduct(_b, weight, term._b),
            Simd.AddProduct(_c, weight, term._c),
            Simd.AddProduct(_d, weight, term._d));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(Vector<double>* at)
        {
            at[0] = _a;
            if (TCount.Value > 1)
            {
                at[TGap.Value] = _b;
            }

            if (TCount.Value > 2)
            {
                at[2 * TGap.Value] = _c;
                at[3 * TGap.Value] = _d;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Planes<TCount, TGap> Neighbour(Vector<double>* field, int entry, nint stride, int step)
        {
            if (entry >= 0)
            {
                return Load(field + entry * stride);
            }

            Planes<TCount, TGap> far = Load(field + ~entry * stride);
            return new(Simd.Rotate(far._a, step), Simd.Rotate(far._b, step), Simd.Rotate(far._c, step), Simd.Rotate(far._d, step));
        }
    }

    private struct One : INumber
    {
        public static int Value => 1;
    }

    private struct Two : INumber
    {
        public static int Value => 2;
    }

    private struct Three : INumber
    {
        public static int Value => 3;
    }

    private struct Four : INumber
    {
        public static int Value => 4;
    }
}
