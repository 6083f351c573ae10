using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>
/// The SIMD site loop of (u v)_n = Σ_μ w_μ (v_{n+μ} + v_{n−μ})/2. Every real and imaginary part of a component is a plane of
/// its own, and up to four planes share the look-up of their neighbours.
/// </summary>
/// <typeparam name="T">double, or float for planes that <see cref="SinglePrecision"/> has packed.</typeparam>
internal sealed unsafe class HoppingKernel<T>(Lattice lattice, Stencil stencil, double[] shares) : IStencilKernel<Hop>
    where T : unmanaged, INumberBase<T>
{
    private readonly LegTable _table = stencil.Legs;
    private readonly double[] _weights = [.. stencil.Legs.Directions.Select(direction => shares[direction] / 2)];

    private interface IConstant
    {
        static abstract int Value { get; }
    }

    public void Run(ReadOnlySpan<Hop> hops) => stencil.Run(this, hops);

    [SkipLocalsInit]
    public void Sweep(Hop stage, int start, int end)
    {
        // The loop is a leaf that finds everything ready. A call within it would drive its vectors out of the registers.
        T* weights = stackalloc T[HoppingPolynomial.MostDirections];
        for (int direction = 0; direction < _weights.Length; direction++)
        {
            weights[direction] = T.CreateTruncating(stage.Scale * _weights[direction]);
        }

        Term* terms = stackalloc Term[Hop.MaxTerms];
        for (int j = 0; j < stage.Terms.Length; j++)
        {
            terms[j] = new Term((Vector<T>*)stage.Terms[j].DataToRead, T.CreateTruncating(stage.Weights[j]));
        }

        nint stride = 2 * lattice.Components;
        var pass = new Pass
        {
            Input = (Vector<T>*)stage.Input.DataToRead,
            Output = (Vector<T>*)stage.Output.Data,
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
            SweepPlanes<Two>(pass, 2 * stage.Planes);
        }
        else
        {
            SweepPlanes<One>(pass, stage.Planes);
        }
    }

    // TGap is the distance from one plane to the next.
    private void SweepPlanes<TGap>(in Pass pass, int end)
        where TGap : struct, IConstant
    {
        nint first = 0;
        for (; first + 4 * TGap.Value <= end; first += 4 * TGap.Value)
        {
            SweepDirections<Four, TGap>(pass, first);
        }

        for (; first + 2 * TGap.Value <= end; first += 2 * TGap.Value)
        {
            SweepDirections<Two, TGap>(pass, first);
        }

        if (first < end)
        {
            SweepDirections<One, TGap>(pass, first);
        }
    }

    private void SweepDirections<TCount, TGap>(in Pass pass, nint first)
        where TCount : struct, IConstant
        where TGap : struct, IConstant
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
        where TCount : struct, IConstant
        where TGap : struct, IConstant
        where TDirections : struct, IConstant
    {
        Vector<T> w0 = new(pass.Weights[0]), w1 = new(pass.Weights[1]), w2 = new(pass.Weights[2]), w3 = new(pass.Weights[3]);
        Vector<T> own = new(pass.Terms->Weight);
        Vector<T>* input = pass.Input + first, output = pass.Output, source = pass.Terms->Values;
        Term* others = pass.Terms + 1, othersEnd = pass.TermsEnd;
        int* legs = pass.Legs;
        for (nint at = pass.Start + first, end = pass.End, stride = pass.Stride; at < end;)
        {
            // Only in two dimensions are runs long, and their addresses few enough for the registers.
            if (TDirections.Value == 2 && legs[0] >> LegTable.RotationBits > 1 && others == othersEnd)
            {
                nint length = Math.Min((legs[0] >> LegTable.RotationBits) * stride, end - at);
                byte* ahead = (byte*)((double*)input + legs[1]), behind = (byte*)((double*)input + legs[2]);
                byte* later = (byte*)((double*)input + legs[3]), earlier = (byte*)((double*)input + legs[4]);
                byte* from = (byte*)(source + at), to = (byte*)(output + at);
                for (nint i = 0, bytes = length * sizeof(Vector<T>); i < bytes; i += stride * sizeof(Vector<T>))
                {
                    Planes<TCount, TGap>.Sum(ahead + i, behind + i).Times(w0)
                        .Plus(w1, Planes<TCount, TGap>.Sum(later + i, earlier + i))
                        .Plus(own, Planes<TCount, TGap>.Load((Vector<T>*)(from + i)))
                        .Store((Vector<T>*)(to + i));
                }

                legs += (legs[0] >> LegTable.RotationBits) * LegTable.RowLength(TDirections.Value);
                at += length;
                continue;
            }

            Planes<TCount, TGap> sum = Planes<TCount, TGap>.RotatedPair(input, legs).Times(w0);
            sum = TDirections.Value > 1 ? sum.Plus(w1, Planes<TCount, TGap>.Pair(input, legs + 3)) : sum;
            sum = TDirections.Value > 2 ? sum.Plus(w2, Planes<TCount, TGap>.Pair(input, legs + 5)) : sum;
            sum = TDirections.Value > 3 ? sum.Plus(w3, Planes<TCount, TGap>.Pair(input, legs + 7)) : sum;
            sum = sum.Plus(own, Planes<TCount, TGap>.Load(source + at));
            for (Term* term = others; term < othersEnd; term++)
            {
                sum = sum.Plus(new Vector<T>(term->Weight), Planes<TCount, TGap>.Load(term->Values + at));
            }

            sum.Store(output + at);
            legs += LegTable.RowLength(TDirections.Value);
            at += stride;
        }
    }

    // Start, End and Stride count vectors.
    private struct Pass
    {
        public Vector<T>* Input, Output;
        public T* Weights;
        public Term* Terms, TermsEnd;
        public int* Legs;
        public nint Start, End, Stride;
    }

    private readonly struct Term(Vector<T>* values, T weight)
    {
        public readonly Vector<T>* Values = values;
        public readonly T Weight = weight;
    }

    // One, two or four planes of a block. The JIT would keep the work on those that are never stored, hence the conditions.
    private readonly struct Planes<TCount, TGap>(Vector<T> a, Vector<T> b, Vector<T> c, Vector<T> d)
        where TCount : struct, IConstant
        where TGap : struct, IConstant
    {
        private readonly Vector<T> _a = a, _b = b, _c = c, _d = d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> Load(Vector<T>* at) => new(
            at[0],
            TCount.Value > 1 ? at[TGap.Value] : default,
            TCount.Value > 2 ? at[2 * TGap.Value] : default,
            TCount.Value > 2 ? at[3 * TGap.Value] : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> Pair(Vector<T>* field, int* legs) => Sum((double*)field + legs[0], (double*)field + legs[1]);

        // Written out, so that the second load merges into the addition.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> Sum(void* first, void* second) => new(
            ((Vector<T>*)first)[0] + ((Vector<T>*)second)[0],
            TCount.Value > 1 ? ((Vector<T>*)first)[TGap.Value] + ((Vector<T>*)second)[TGap.Value] : default,
            TCount.Value > 2 ? ((Vector<T>*)first)[2 * TGap.Value] + ((Vector<T>*)second)[2 * TGap.Value] : default,
            TCount.Value > 2 ? ((Vector<T>*)first)[3 * TGap.Value] + ((Vector<T>*)second)[3 * TGap.Value] : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> RotatedPair(Vector<T>* field, int* legs) =>
            (legs[0] & (LegTable.RotateAhead | LegTable.RotateBehind)) == 0 ? Pair(field, legs + 1)
            : (legs[0] & LegTable.RotateBehind) == 0 ? At(field, legs[1]).Rotate(1).Plus(At(field, legs[2]))
            : (legs[0] & LegTable.RotateAhead) == 0 ? At(field, legs[2]).Rotate(-1).Plus(At(field, legs[1]))
            : At(field, legs[1]).Rotate(1).Plus(At(field, legs[2]).Rotate(-1));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Planes<TCount, TGap> Times(Vector<T> weight) => new(
            weight * _a,
            TCount.Value > 1 ? weight * _b : default,
            TCount.Value > 2 ? weight * _c : default,
            TCount.Value > 2 ? weight * _d : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Planes<TCount, TGap> Plus(Vector<T> weight, Planes<TCount, TGap> term) => new(
            AddProduct(_a, weight, term._a),
            TCount.Value > 1 ? AddProduct(_b, weight, term._b) : default,
            TCount.Value > 2 ? AddProduct(_c, weight, term._c) : default,
            TCount.Value > 2 ? AddProduct(_d, weight, term._d) : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(Vector<T>* at)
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
        private static Planes<TCount, TGap> At(Vector<T>* field, int offset) => Load((Vector<T>*)((double*)field + offset));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Planes<TCount, TGap> Plus(Planes<TCount, TGap> other) => new(
            _a + other._a,
            TCount.Value > 1 ? _b + other._b : default,
            TCount.Value > 2 ? _c + other._c : default,
            TCount.Value > 2 ? _d + other._d : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Planes<TCount, TGap> Rotate(int step) => new(
            Rotate(_a, step),
            TCount.Value > 1 ? Rotate(_b, step) : default,
            TCount.Value > 2 ? Rotate(_c, step) : default,
            TCount.Value > 2 ? Rotate(_d, step) : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<T> Rotate(Vector<T> plane, int step) => Simd.Rotate(plane.As<T, double>(), step).As<double, T>();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<T> AddProduct(Vector<T> sum, Vector<T> a, Vector<T> b) => typeof(T) == typeof(float)
            ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), sum.As<T, float>()).As<float, T>()
            : Simd.AddProduct(sum.As<T, double>(), a.As<T, double>(), b.As<T, double>()).As<double, T>();
    }

    private struct One : IConstant
    {
        public static int Value => 1;
    }

    private struct Two : IConstant
    {
        public static int Value => 2;
    }

    private struct Three : IConstant
    {
        public static int Value => 3;
    }

    private struct Four : IConstant
    {
        public static int Value => 4;
    }
}
