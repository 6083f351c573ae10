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
internal sealed unsafe class HoppingKernel(Lattice lattice, Stencil stencil, double[] shares) : IStencilKernel<Hop>
{
    private readonly LegTable _table = stencil.Legs;
    private readonly double[] _weights = [.. stencil.Legs.Directions.Select(direction => shares[direction] / 2)];

    private interface INumber
    {
        static abstract int Value { get; }
    }

    public void Run(ReadOnlySpan<Hop> hops) => stencil.Run(this, hops);

    [SkipLocalsInit]
    public void Sweep(Hop stage, int start, int end)
    {
        // The loop is a leaf that finds everything ready. A call within it would drive its vectors out of the registers.
        double* weights = stackalloc double[HoppingPolynomial.MostDirections];
        for (int direction = 0; direction < _weights.Length; direction++)
        {
            weights[direction] = stage.Scale * _weights[direction];
        }

        Term* terms = stackalloc Term[Hop.MaxTerms];
        for (int j = 0; j < stage.Terms.Length; j++)
        {
            terms[j] = new Term((Vector<double>*)stage.Terms[j].DataToRead, stage.Weights[j]);
        }

        nint stride = 2 * lattice.Components;
        var pass = new Pass
        {
            Input = (Vector<double>*)stage.Input.DataToRead,
            Output = (Vector<double>*)stage.Output.Data,
            Weights = weights,
            Terms = terms,
            TermsEnd = terms + stage.Terms.Length,
            Legs = _table.RowOf(start),
            Start = start * stride,
            End = end * stride,
            Stride = stride,
        };
        if (stage.IsReal)
        {
            SweepPlanes<Two>(pass);
        }
        else
        {
            SweepPlanes<One>(pass);
        }
    }

    // TGap is the distance from one plane to the next.
    private void SweepPlanes<TGap>(in Pass pass)
        where TGap : struct, INumber
    {
        nint first = 0;
        for (; first + 4 * TGap.Value <= pass.Stride; first += 4 * TGap.Value)
        {
            SweepDirections<Four, TGap>(pass, first);
        }

        for (; first + 2 * TGap.Value <= pass.Stride; first += 2 * TGap.Value)
        {
            SweepDirections<Two, TGap>(pass, first);
        }

        if (first < pass.Stride)
        {
            SweepDirections<One, TGap>(pass, first);
        }
    }

    private void SweepDirections<TCount, TGap>(in Pass pass, nint first)
        where TCount : struct, INumber
        where TGap : struct, INumber
    {
        switch (_weights.Length)
        {
            case 1:
                Loop<TCount, TGap, One>(pass, first);
                break;
            case 2:
                Loop<TCount, TGap, Two>(pass, first);
                break;
            case 3:
                Loop<TCount, TGap, Three>(pass, first);
                break;
            default:
                Loop<TCount, TGap, Four>(pass, first);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Loop<TCount, TGap, TDirections>(in Pass pass, nint first)
        where TCount : struct, INumber
        where TGap : struct, INumber
        where TDirections : struct, INumber
    {
        Vector<double> w0 = new(pass.Weights[0]), w1 = new(pass.Weights[1]), w2 = new(pass.Weights[2]), w3 = new(pass.Weights[3]);
        Vector<double> own = new(pass.Terms->Weight);
        Vector<double>* input = pass.Input + first, output = pass.Output, source = pass.Terms->Values;
        Term* others = pass.Terms + 1, othersEnd = pass.TermsEnd;
        int* legs = pass.Legs;
        for (nint at = pass.Start + first, end = pass.End, stride = pass.Stride; at < end; at += stride)
        {
            Planes<TCount, TGap> sum = Planes<TCount, TGap>.RotatedPair(input, legs).Times(w0);
            sum = TDirections.Value > 1 ? sum.Plus(w1, Planes<TCount, TGap>.Pair(input, legs + 3)) : sum;
            sum = TDirections.Value > 2 ? sum.Plus(w2, Planes<TCount, TGap>.Pair(input, legs + 5)) : sum;
            sum = TDirections.Value > 3 ? sum.Plus(w3, Planes<TCount, TGap>.Pair(input, legs + 7)) : sum;
            sum = sum.Plus(own, Planes<TCount, TGap>.Load(source + at));
            for (Term* term = others; term < othersEnd; term++)
            {
                sum = sum.Plus(new Vector<double>(term->Weight), Planes<TCount, TGap>.Load(term->Values + at));
            }

            sum.Store(output + at);
            legs += LegTable.RowLength(TDirections.Value);
        }
    }

    // Start, End and Stride count vectors.
    private struct Pass
    {
        public Vector<double>* Input, Output;
        public double* Weights;
        public Term* Terms, TermsEnd;
        public int* Legs;
        public nint Start, End, Stride;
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
        public static Planes<TCount, TGap> Pair(Vector<double>* field, int* legs) => At(field, legs[0]).Plus(At(field, legs[1]));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> RotatedPair(Vector<double>* field, int* legs) => legs[0] switch
        {
            0 => Pair(field, legs + 1),
            LegTable.RotateAhead => At(field, legs[1]).Rotate(1).Plus(At(field, legs[2])),
            LegTable.RotateBehind => At(field, legs[2]).Rotate(-1).Plus(At(field, legs[1])),
            _ => At(field, legs[1]).Rotate(1).Plus(At(field, legs[2]).Rotate(-1)),
        };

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
        private static Planes<TCount, TGap> At(Vector<double>* field, int offset) => Load((Vector<double>*)((double*)field + offset));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Planes<TCount, TGap> Plus(Planes<TCount, TGap> other) => new(_a + other._a, _b + other._b, _c + other._c, _d + other._d);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Planes<TCount, TGap> Rotate(int step) =>
            new(Simd.Rotate(_a, step), Simd.Rotate(_b, step), Simd.Rotate(_c, step), Simd.Rotate(_d, step));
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
