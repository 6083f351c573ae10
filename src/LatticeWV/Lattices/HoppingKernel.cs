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
            Slice = lattice.Layout.BlocksPerSlice * stride,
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

    // Its loop keeps three blocks in the registers, and so takes no more than two planes at a time.
    private bool IsSheet(in Pass pass) => _table.IsSheet && pass.TermsEnd == pass.Terms + 1;

    // TGap is the distance from one plane to the next.
    private void SweepPlanes<TGap>(in Pass pass, int end)
        where TGap : struct, IConstant
    {
        nint first = 0;
        for (; first + 4 * TGap.Value <= end && !IsSheet(pass); first += 4 * TGap.Value)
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
            case 2 when IsSheet(pass):
                LoopOverSheet<TCount, TGap>(pass, first);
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
        for (nint at = pass.Start + first, end = pass.End, stride = pass.Stride; at < end; at += stride)
        {
            Planes<TCount, TGap> sum = Planes<TCount, TGap>.RotatedPair(input, legs).Times(w0);
            sum = TDirections.Value > 1 ? sum.Plus(w1, Planes<TCount, TGap>.Pair(input, legs + 3)) : sum;
            sum = TDirections.Value > 2 ? sum.Plus(w2, Planes<TCount, TGap>.Pair(input, legs + 5)) : sum;
            sum = TDirections.Value > 3 ? sum.Plus(w3, Planes<TCount, TGap>.Pair(input, legs + 7)) : sum;
            sum = sum.Plus(own, source + at);
            for (Term* term = others; term < othersEnd; term++)
            {
                sum = sum.Plus(new Vector<T>(term->Weight), term->Values + at);
            }

            sum.Store(output + at);
            legs += LegTable.RowLength(TDirections.Value);
        }
    }

    // The same with one look-up for each slice, and no branch within it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void LoopOverSheet<TCount, TGap>(in Pass pass, nint first)
        where TCount : struct, IConstant
        where TGap : struct, IConstant
    {
        Vector<T> along = new(pass.Weights[0]), across = new(pass.Weights[1]), own = new(pass.Terms->Weight);
        nint stride = pass.Stride * sizeof(Vector<T>), last = (pass.Slice - pass.Stride) * sizeof(Vector<T>);
        nint rowsOfSlice = pass.Slice / pass.Stride * LegTable.RowLength(2);
        int* legs = pass.Legs;
        for (nint at = pass.Start + first; at < pass.End; at += pass.Slice, legs += rowsOfSlice)
        {
            byte* here = (byte*)(pass.Input + at), source = (byte*)(pass.Terms->Values + at), output = (byte*)(pass.Output + at);
            byte* later = (byte*)((double*)(pass.Input + first) + legs[3]), earlier = (byte*)((double*)(pass.Input + first) + legs[4]);
            var behind = Planes<TCount, TGap>.Load(here + last).Rotate(-1);
            var centre = Planes<TCount, TGap>.Load(here);
            for (byte* end = here + last; here < end; later += stride, earlier += stride, source += stride, output += stride)
            {
                here += stride;
                var ahead = Planes<TCount, TGap>.Load(here);
                ahead.Plus(behind).Times(along).Plus(across, Planes<TCount, TGap>.Sum(later, earlier)).Plus(own, source).Store(output);
                behind = centre;
                centre = ahead;
            }

            var around = Planes<TCount, TGap>.Load(here - last).Rotate(1);
            around.Plus(behind).Times(along).Plus(across, Planes<TCount, TGap>.Sum(later, earlier)).Plus(own, source).Store(output);
        }
    }

    // Start, End, Stride and Slice count vectors.
    private struct Pass
    {
        public Vector<T>* Input, Output;
        public T* Weights;
        public Term* Terms, TermsEnd;
        public int* Legs;
        public nint Start, End, Stride, Slice;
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
        public static Planes<TCount, TGap> Load(void* at) => new(
            Plane(at, 0),
            TCount.Value > 1 ? Plane(at, 1) : default,
            TCount.Value > 2 ? Plane(at, 2) : default,
            TCount.Value > 2 ? Plane(at, 3) : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> Pair(Vector<T>* field, int* legs) => Sum((double*)field + legs[0], (double*)field + legs[1]);

        // Written out, so that the second load merges into the addition.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> Sum(void* first, void* second) => new(
            Plane(first, 0) + Plane(second, 0),
            TCount.Value > 1 ? Plane(first, 1) + Plane(second, 1) : default,
            TCount.Value > 2 ? Plane(first, 2) + Plane(second, 2) : default,
            TCount.Value > 2 ? Plane(first, 3) + Plane(second, 3) : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Planes<TCount, TGap> RotatedPair(Vector<T>* field, int* legs) =>
            legs[0] == 0 ? Pair(field, legs + 1)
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
        public Planes<TCount, TGap> Plus(Vector<T> weight, void* term) => new(
            AddProduct(_a, weight, Plane(term, 0)),
            TCount.Value > 1 ? AddProduct(_b, weight, Plane(term, 1)) : default,
            TCount.Value > 2 ? AddProduct(_c, weight, Plane(term, 2)) : default,
            TCount.Value > 2 ? AddProduct(_d, weight, Plane(term, 3)) : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(void* block)
        {
            var at = (Vector<T>*)block;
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
        private static Planes<TCount, TGap> At(Vector<T>* field, int offset) => Load((double*)field + offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<T> Plane(void* block, int index) => ((Vector<T>*)block)[index * TGap.Value];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Planes<TCount, TGap> Plus(Planes<TCount, TGap> other) => new(
            _a + other._a,
            TCount.Value > 1 ? _b + other._b : default,
            TCount.Value > 2 ? _c + other._c : default,
            TCount.Value > 2 ? _d + other._d : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Planes<TCount, TGap> Rotate(int step) => new(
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
