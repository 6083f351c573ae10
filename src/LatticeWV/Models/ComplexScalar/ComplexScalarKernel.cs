using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Models.ComplexScalar;

/// <summary>Sums over the lattice of |φ|², |φ|⁴, φ̄_n φ_{n+0}, φ̄_{n+0} φ_n and the spatial links.</summary>
internal readonly record struct SiteSums(Complex Phi2, Complex Phi4, Complex Forward, Complex Backward, Complex Spatial);

/// <summary>The factors of the terms. In the action they are 2d + m², λ, cosh μ, sinh μ and 1.</summary>
internal readonly record struct Couplings(double Square, double Quartic, double Even, double Odd, double Spatial)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Couplings Times(ReadOnlySpan<double> w) => new(w[0] * Square, w[1] * Quartic, w[2] * Even, w[3] * Odd, w[4] * Spatial);
}

/// <summary>
/// The SIMD site loops of the complex scalar. With the free part
/// (K v)_n = 2(2d + m²) v_n − 2 cosh μ (v_{n+0} + v_{n−0}) + 2 sinh μ σ₂ (v_{n+0} − v_{n−0}) − 2 Σ_k (v_{n+k} + v_{n−k}),
/// the gradient is K z + 4λ (z·z) z, and H v = K v + 4λ (z·z) v + 8λ (z·v) z.
/// </summary>
internal sealed unsafe class ComplexScalarKernel(ComplexScalarModel model, Lattice lattice) : IStencilKernel<Stage>
{
    private readonly Stencil _stencil = lattice.Stencil ?? throw new ArgumentException("The lattice has no stencil.", nameof(lattice));
    private readonly int _legs = 2 * model.Extents.Count;
    private Couplings _couplings;

    private interface IKind
    {
        static abstract StageKind Value { get; }
    }

    public void Run(ReadOnlySpan<Stage> stages, in Couplings couplings) => _stencil.Run(With(couplings), stages);

    /// <summary>This kernel, with the couplings of its next sweeps.</summary>
    public ComplexScalarKernel With(in Couplings couplings)
    {
        _couplings = couplings;
        return this;
    }

    public void Sweep(Stage stage, int start, int end)
    {
        switch (stage.Kind)
        {
            case StageKind.Gradient:
                Sweep<Gradient>(stage, start, end);
                break;
            case StageKind.Hessian:
                Sweep<Hessian>(stage, start, end);
                break;
            default:
                Sweep<DampedHessian>(stage, start, end);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SiteSums Sums(Field field)
    {
        _stencil.FillHalo(field);
        var z = (Doublet*)field.Data;
        ComplexLanes phi2 = default, phi4 = default, even = default, odd = default, spatial = default;
        for (int block = 0; block < lattice.Layout.Blocks; block++)
        {
            ReadOnlySpan<int> legs = _stencil.Neighbours.AsSpan(block * _legs, _legs);
            Doublet here = z[block], later = Neighbour(z, legs[0], 1);
            ComplexLanes square = here.Dot(here);
            phi2 += square;
            phi4 += square * square;
            even += here.Dot(later);
            odd += here.R * later.I - here.I * later.R;
            for (int leg = 2; leg < legs.Length; leg += 2)
            {
                spatial += here.Dot(Neighbour(z, legs[leg], 1));
            }
        }

        Complex current = Complex.ImaginaryOne * odd.Total;
        Span<Complex> sums = [phi2.Total, phi4.Total, even.Total + current, even.Total - current, 2 * spatial.Total];
        lattice.Communicator.Sum(sums);
        return new SiteSums(sums[0], sums[1], sums[2], sums[3], sums[4]);
    }

    /// <summary>Writes w·∂S_k for each term, and returns Σ z·z. Collective.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Slopes(Field point, Field vector, in Couplings couplings, Span<Complex> slopes)
    {
        _stencil.FillHalo(point);
        Doublet* z = (Doublet*)point.DataToRead, w = (Doublet*)vector.DataToRead;
        ComplexLanes phi2 = default, square = default, quartic = default, even = default, odd = default, spatial = default;
        for (int block = 0; block < lattice.Layout.Blocks; block++)
        {
            ReadOnlySpan<int> legs = _stencil.Neighbours.AsSpan(block * _legs, _legs);
            ComplexLanes modulus = z[block].Dot(z[block]), along = w[block].Dot(z[block]);
            (phi2, square, quartic) = (phi2 + modulus, square + along, quartic.Plus(modulus, along));
            Doublet later = Neighbour(z, legs[0], 1), earlier = Neighbour(z, legs[1], -1), rise = later - earlier, around = default;
            even += w[block].Dot(later + earlier);
            odd += w[block].I * rise.R - w[block].R * rise.I;
            for (int leg = 2; leg < legs.Length; leg += 2)
            {
                around += Neighbour(z, legs[leg], 1) + Neighbour(z, legs[leg + 1], -1);
            }

            spatial += w[block].Dot(around);
        }

        Span<Complex> sums =
        [
            2 * couplings.Square * square.Total, 4 * couplings.Quartic * quartic.Total, -2 * couplings.Even * even.Total,
            2 * couplings.Odd * Complex.ImaginaryOne * odd.Total, -2 * couplings.Spatial * spatial.Total, phi2.Total,
        ];
        lattice.Communicator.Sum(sums);
        sums[..^1].CopyTo(slopes);
        return sums[^1];
    }

    /// <summary>The sums of z_R and z_I over one of this worker's time slices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Complex Real, Complex Imaginary) SumOverSlice(Field field, int slice)
    {
        SiteLayout layout = lattice.Layout;
        if (layout.Slices != lattice.Box.Size[0])
        {
            (Complex real, Complex imaginary, int sites) = (0, 0, lattice.Box.Stride(0));
            for (int site = slice * sites; site < (slice + 1) * sites; site++)
            {
                (real, imaginary) = (real + field[0, site], imaginary + field[1, site]);
            }

            return (real, imaginary);
        }

        Doublet sum = default;
        Doublet* z = (Doublet*)field.DataToRead + (nint)slice * layout.BlocksPerSlice;
        for (Doublet* end = z + layout.BlocksPerSlice; z < end; z++)
        {
            sum += *z;
        }

        return (sum.R.Total, sum.I.Total);
    }

    /// <summary>The largest (Re z)² of any site. Collective.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LargestSquare(Field field)
    {
        var z = (Doublet*)field.Data;
        Vector<double> largest = default;
        for (int block = 0, blocks = lattice.Layout.Blocks; block < blocks; block++)
        {
            largest = Vector.MaxNative(largest, z[block].R.Re * z[block].R.Re + z[block].I.Re * z[block].I.Re);
        }

        double result = 0;
        for (int lane = 0; lane < SiteLayout.Lanes; lane++)
        {
            result = double.MaxNumber(result, largest[lane]);
        }

        return lattice.Communicator.Max(result);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep<TKind>(Stage stage, int start, int end)
        where TKind : struct, IKind
    {
        bool damped = TKind.Value == StageKind.DampedHessian;
        Couplings couplings = stage.Guide is { } w ? _couplings.Times([w[0].Real, w[1].Real, w[2].Real, w[3].Real, w[4].Real]) : _couplings;
        Vector<double> diagonal = new(2 * couplings.Square), cosh = new(-2 * couplings.Even), spatial = new(-2 * couplings.Spatial);
        Vector<double> sinh = new(2 * couplings.Odd * (damped ? -stage.Damping : 1));
        Vector<double> quartic = new(4 * couplings.Quartic), twiceQuartic = new(8 * couplings.Quartic), damping = new(-stage.Damping);
        Vector<double> scaleRe = new(stage.Scale), scaleIm = new(damped ? stage.Scale : -stage.Scale);
        Doublet* input = (Doublet*)stage.Input.Data, background = (Doublet*)stage.Background.Data, output = (Doublet*)stage.Output.Data;

        Term* terms = stackalloc Term[Stage.MaxTerms];
        Term* termsEnd = terms + stage.Terms.Length;
        for (int j = 0; j < stage.Terms.Length; j++)
        {
            terms[j] = new Term((Doublet*)stage.Terms[j].Data, stage.Weights[j]);
        }

        nint legCount = _legs;
        fixed (int* table = _stencil.Neighbours)
        {
            int* legs = table + start * legCount;
            for (nint block = start; block < end; block++, legs += legCount)
            {
                Doublet v = input[block], z = TKind.Value == StageKind.Gradient ? v : background[block];
                if (damped)
                {
                    z = new Doublet(new(z.R.Re, damping * z.R.Im), new(z.I.Re, damping * z.I.Im));
                }

                ComplexLanes square = z.Dot(z);
                square = new ComplexLanes(Simd.AddProduct(diagonal, quartic, square.Re), quartic * square.Im);
                Doublet sum = new(square * v.R, square * v.I);
                if (TKind.Value != StageKind.Gradient)
                {
                    sum = sum.Plus(twiceQuartic * z.Dot(v), z);
                }

                Doublet later = Neighbour(input, legs[0], 1), earlier = Neighbour(input, legs[1], -1);
                sum = sum.Plus(cosh, later + earlier).PlusSigma2(sinh, later - earlier);
                for (nint leg = 2; leg < legCount; leg += 2)
                {
                    sum = sum.Plus(spatial, Neighbour(input, legs[leg], 1) + Neighbour(input, legs[leg + 1], -1));
                }

                sum = sum.Scale(scaleRe, scaleIm);
                for (Term* term = terms; term < termsEnd; term++)
                {
                    sum = sum.Plus(new Vector<double>(term->Weight), term->Values[block]);
                }

                output[block] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doublet Neighbour(Doublet* field, int entry, int step) => entry >= 0 ? field[entry] : field[~entry].Rotate(step);

    private readonly struct Term(Doublet* values, double weight)
    {
        public readonly Doublet* Values = values;
        public readonly double Weight = weight;
    }

    private readonly struct Gradient : IKind
    {
        public static StageKind Value => StageKind.Gradient;
    }

    private readonly struct Hessian : IKind
    {
        public static StageKind Value => StageKind.Hessian;
    }

    private readonly struct DampedHessian : IKind
    {
        public static StageKind Value => StageKind.DampedHessian;
    }
}
