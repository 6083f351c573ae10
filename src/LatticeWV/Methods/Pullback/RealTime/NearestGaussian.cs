using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace LatticeWV.Methods.Pullback.RealTime;

/// <summary>
/// The Gaussian action ½ z·K z that is nearest to a model's, wave by wave. It gives a model that <see cref="Model.NeedsFlow"/> its
/// metric and its coordinates. Whatever they are the map is exact, so a poor K costs precision alone.
/// </summary>
/// <remarks>K is the Hessian at the uniform field φ for which φ² = |⟨z²⟩|, which is Hartree's approximation to a quartic term.</remarks>
internal sealed class NearestGaussian
{
    /// <summary>The most components × times. The work of setting up grows as the cube.</summary>
    public const int MostOrder = 512;

    private const int HartreeIterations = 8;

    // A mode's rate is not evened out below this many times what the interaction adds to K, as that varies between configurations.
    private const double FloorOfRates = 1.5;

    // Keeps a mode that has no curvature at all finite, relative to the stiffest.
    private const double LeastRate = 1e-8;

    private static readonly ConditionalWeakTable<Model, NearestGaussian> Known = [];

    private readonly Matrix<Complex>[] _hessian;

    private NearestGaussian(Model model)
    {
        LatticeAction action = model.Bind(model.CreateLattice());
        Matrix<Complex>[] bare = HessianAt(action, 0);
        double square = 1;
        _hessian = HessianAt(action, 1);
        for (int i = 0; i < HartreeIterations; i++)
        {
            double seen = _hessian.Aggregate(Complex.Zero, (sum, k) => sum + k.Inverse().Trace()).Magnitude / model.Variables;
            square = double.IsNormal(seen) ? Math.Sqrt(square * seen) : square;
            _hessian = HessianAt(action, Math.Sqrt(square));
        }

        _hessian = _hessian.All(IsFinite) ? _hessian : [.. bare.Select(k => Matrix<Complex>.Build.DenseIdentity(k.RowCount))];
        double added = Math.Sqrt(_hessian.Zip(bare, (a, b) => Math.Pow((a - b).FrobeniusNorm(), 2)).Sum() / model.Variables);
        double floor = double.MaxNumber(FloorOfRates * added, 0);
        Metric = [.. _hessian.Select(k => InverseRoot(k.ConjugateTransposeThisAndMultiply(k), floor * floor))];
    }

    /// <summary>A = (K†K + floor²)^−½, with which ż = A conj(K z) stretches every mode above the floor at the rate 1.</summary>
    public IReadOnlyList<Matrix<Complex>> Metric { get; }

    public static NearestGaussian Of(Model model) => Known.GetValue(model, one => new NearestGaussian(one));

    /// <summary>The real matrix B for which Re S = |x|²/2 after the flow from B x. It takes the place of the steps back.</summary>
    public IReadOnlyList<Matrix<Complex>> Whitening(FlowSchedule schedule) => [.. _hessian.Zip(Metric, (k, a) =>
    {
        // Ralston's step of a linear flow is its Taylor series to the second order.
        Complex h = schedule.T / schedule.ForwardSteps;
        Matrix<Complex> e = Matrix<Complex>.Build.DenseIdentity(k.RowCount), rate = a * k.Conjugate();
        for (int step = 0; step < schedule.ForwardSteps; step++)
        {
            Matrix<Complex> first = h * rate * e.Conjugate();
            e += first + h / 2 * rate * first.Conjugate();
        }

        return InverseRoot(e.TransposeThisAndMultiply(k * e).Real().ToComplex(), shift: 0).Real().ToComplex();
    })];

    private static bool IsFinite(Matrix<Complex> m) => m.ForAll(one => Complex.IsFinite(one * one));

    // (|m| + shift)^−½ of a Hermitian m.
    private static Matrix<Complex> InverseRoot(Matrix<Complex> m, double shift)
    {
        if (!IsFinite(m) || m.FrobeniusNorm() == 0)
        {
            return Matrix<Complex>.Build.DenseIdentity(m.RowCount);
        }

        Evd<Complex> modes = ((m + m.ConjugateTranspose()) / 2).Evd(Symmetricity.Hermitian);
        double least = shift + LeastRate * LeastRate * modes.EigenValues.InfinityNorm();
        Complex Root(Complex value) => 1 / Math.Sqrt(value.Magnitude + least);
        var roots = Matrix<Complex>.Build.DenseOfDiagonalVector(modes.EigenValues.Map(Root, Zeros.Include));
        return (modes.EigenVectors * roots).ConjugateTransposeAndMultiply(modes.EigenVectors);
    }

    // What K does to each wave that leaves it the same wave.
    private static Matrix<Complex>[] HessianAt(LatticeAction action, double phi)
    {
        Lattice lattice = action.Lattice;
        using Field background = lattice.Borrow(), vector = lattice.Borrow(), image = lattice.Borrow();
        background.SetUniform(_ => phi);
        return [.. WaveFilter.Waves(lattice.Extents).ToRowArrays().Select(wave =>
        {
            int order = (int)(lattice.Variables / wave.Length);
            return Matrix<Complex>.Build.DenseOfColumnArrays(Enumerable.Range(0, order).Select(column =>
            {
                var whole = new Complex[lattice.Variables];
                Array.ConvertAll(wave, height => (Complex)height).CopyTo(whole, column * wave.Length);
                vector.Scatter(whole);
                action.ConjugateHessianTimes(background, vector, image);
                image.Gather(whole);
                var overlaps = new Complex[order];
                for (int i = 0; i < whole.Length; i++)
                {
                    overlaps[i / wave.Length] += wave[i % wave.Length] * Complex.Conjugate(whole[i]);
                }

                return overlaps;
            }));
        })];
    }
}
