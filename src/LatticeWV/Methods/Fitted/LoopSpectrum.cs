using System.Runtime.CompilerServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Fitted;

/// <summary>
/// The eigenvalues λ = exp iα of a loop in each SIMD lane, lifted to ζ = exp i(α + i f(α) − i mean f), with
/// f = θ₀ cos α + θ₁ sin α + θ₂ cos 2α + θ₃ sin 2α. With e = 1 + i f′, Weyl's form of the Haar measure gives
///     det E = Π_i e_i × mean(1/e_i) × Π_{i&lt;j} [(ζ_i − ζ_j)/(λ_i − λ_j)]².
/// </summary>
/// <param name="length">The links of the loop, which share the lift equally.</param>
internal sealed class LoopSpectrum(int order, int length, double[] theta)
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private static readonly Complex CubeRootOfOne = Complex.FromPolarCoordinates(1, Math.Tau / 3);

    private InlineArray3<ComplexLanes> _lambda, _zeta, _byHeight, _bySlope;
    private InlineArray3<Shape> _f;
    private InlineArray3<Vector<double>> _share, _byAngle;

    public ComplexLanes Eigenvalue(int i) => _lambda[i];

    /// <summary>(ζ/λ)^(1/length): the factor on each link.</summary>
    public Vector<double> Share(int i) => _share[i];

    /// <summary>∂U/∂α_i through the lift, after <see cref="Differentiate"/>.</summary>
    public Vector<double> ByAngle(int i) => _byAngle[i];

    /// <summary>Those of det E. Each has a positive real part, so that their angles add up to the whole.</summary>
    public IEnumerable<(ComplexLanes Factor, int Power)> Factors()
    {
        yield return (new Vector<double>(1.0 / order) * SumOfInverses(), 1);
        for (int i = 0; i < order; i++)
        {
            yield return (Stretch(i), 1);
            for (int j = 0; j < i; j++)
            {
                yield return ((_zeta[i] - _zeta[j]) * (_lambda[i] - _lambda[j]).Inverse(), 2);
            }
        }
    }

    /// <param name="loop">Unitary.</param>
    /// <param name="vectors">Gets its eigenvectors as columns.</param>
    [MethodImpl(Hot)]
    public void MoveTo(LaneMatrix loop, LaneMatrix work, LaneMatrix vectors)
    {
        FindEigenvalues(loop);
        Vector<double> mean = default;
        for (int i = 0; i < order; i++)
        {
            FindEigenvector(loop, i, work, vectors);
            _f[i] = ShapeFunctions.OfEigenvalue(_lambda[i], theta);
            mean += _f[i].Value / order;
        }

        for (int i = 0; i < order; i++)
        {
            _share[i] = Vector.Exp((mean - _f[i].Value) / length);
            _zeta[i] = (length == 1 ? _share[i] : Vector.Exp(mean - _f[i].Value)) * _lambda[i];
        }
    }

    /// <summary>Finds the derivatives of S − ln det E by each f and f′.</summary>
    /// <param name="force">Its diagonal is conj ∂S/∂<see cref="Share"/>.</param>
    [MethodImpl(Hot)]
    public void Differentiate(LaneMatrix force)
    {
        ComplexLanes mean = default, weight = SumOfInverses().Inverse();
        for (int i = 0; i < order; i++)
        {
            _byHeight[i] = -_share[i] / length * force[i, i].Conjugate();
            mean += new Vector<double>(1.0 / order) * _byHeight[i];
        }

        for (int i = 0; i < order; i++)
        {
            // Σ_j cot((z_i − z_j)/2) = i Σ_j (ζ_i + ζ_j)/(ζ_i − ζ_j), and the same for α.
            ComplexLanes lifted = default, plain = default, inverse = Stretch(i).Inverse();
            for (int j = (i + 1) % order; j != i; j = (j + 1) % order)
            {
                lifted = lifted.Plus(_zeta[i] + _zeta[j], (_zeta[i] - _zeta[j]).Inverse());
                plain = plain.Plus(_lambda[i] + _lambda[j], (_lambda[i] - _lambda[j]).Inverse());
            }

            _byHeight[i] += lifted - mean;
            _bySlope[i] = default(ComplexLanes).MinusI(Vector<double>.One, inverse - weight * inverse * inverse);
            _byAngle[i] = _byHeight[i].Re * _f[i].Slope + _bySlope[i].Re * _f[i].Bend + lifted.Im - plain.Im;
        }
    }

    /// <summary>∂(S − ln det E)/∂θ_k, after <see cref="Differentiate"/>.</summary>
    public ComplexLanes ByWeight(int k)
    {
        Span<double> unit = stackalloc double[ShapeFunctions.Count];
        unit[k] = 1;
        ComplexLanes sum = default;
        for (int i = 0; i < order; i++)
        {
            Shape g = ShapeFunctions.OfEigenvalue(_lambda[i], unit);
            sum = sum.Plus(g.Value, _byHeight[i]).Plus(g.Slope, _bySlope[i]);
        }

        return sum;
    }

    private ComplexLanes Stretch(int i) => new(Vector<double>.One, _f[i].Slope);

    private ComplexLanes SumOfInverses() => Stretch(0).Inverse() + Stretch(1).Inverse() + (order == 2 ? default : Stretch(2).Inverse());

    // Taking the trace out first keeps the digits of eigenvalues that lie close together. What is left obeys A² = −det A,
    // or A³ = 3pA + det A with p = tr A²/6, whose roots are u + p/u with u³ = q ± √(q² − p³) and q = det A/2 (Cardano).
    [MethodImpl(Hot)]
    private void FindEigenvalues(LaneMatrix a)
    {
        ComplexLanes mean = new Vector<double>(1.0 / order) * (a[0, 0] + a[1, 1] + (order == 2 ? default : a[2, 2]));
        AddToDiagonal(a, -mean);
        ComplexLanes determinant = a.Determinant, p = new Vector<double>(1.0 / 6) * LaneMatrix.TraceOfProduct(a, a), u = default;
        for (int lane = 0; lane < SiteLayout.Lanes; lane++)
        {
            Complex d = new(determinant.Re[lane], determinant.Im[lane]);
            Complex root = order == 2 ? Complex.Sqrt(-d) : CardanosRoot(new Complex(p.Re[lane], p.Im[lane]), d / 2);
            u = new ComplexLanes(u.Re.WithElement(lane, root.Real), u.Im.WithElement(lane, root.Imaginary));
        }

        for (int i = 0; i < order; i++, u *= ComplexLanes.Of(order == 2 ? -1 : CubeRootOfOne))
        {
            _lambda[i] = order == 2 ? mean + u : (mean + u).Plus(p, u.Inverse());
        }

        AddToDiagonal(a, mean);
    }

    private static Complex CardanosRoot(Complex p, Complex q)
    {
        Complex root = Complex.Sqrt(q * q - p * p * p), cube = (q * Complex.Conjugate(root)).Real < 0 ? q - root : q + root;
        return Complex.FromPolarCoordinates(Math.Cbrt(cube.Magnitude), cube.Phase / 3);
    }

    // The adjugate of P − λ is a multiple of v v†. Its largest column has the most digits.
    [MethodImpl(Hot)]
    private void FindEigenvector(LaneMatrix loop, int i, LaneMatrix adjugate, LaneMatrix vectors)
    {
        AddToDiagonal(loop, -_lambda[i]);
        adjugate.SetAdjugate(loop);
        AddToDiagonal(loop, _lambda[i]);
        Vector<double> largest = -Vector<double>.One, square = default;
        for (int column = 0; column < order; column++)
        {
            Vector<long> isLarger = Vector.GreaterThan(adjugate[column, column].SquareModulus, largest);
            largest = Vector.Max(largest, adjugate[column, column].SquareModulus);
            for (int row = 0; row < order; row++)
            {
                (ComplexLanes next, ComplexLanes kept) = (adjugate[row, column], vectors[row, i]);
                vectors[row, i] = new ComplexLanes(
                    Vector.ConditionalSelect(isLarger, next.Re, kept.Re), Vector.ConditionalSelect(isLarger, next.Im, kept.Im));
            }
        }

        for (int row = 0; row < order; row++)
        {
            square += vectors[row, i].SquareModulus;
        }

        Vector<double> scale = Vector<double>.One / Vector.SquareRoot(square);
        for (int row = 0; row < order; row++)
        {
            vectors[row, i] = scale * vectors[row, i];
        }
    }

    private static void AddToDiagonal(LaneMatrix a, in ComplexLanes shift)
    {
        for (int i = 0; i < a.Order; i++)
        {
            a[i, i] += shift;
        }
    }
}
