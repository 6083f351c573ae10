using System.Runtime.CompilerServices;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Stephanov;

/// <summary>
/// With X = x + iy, X† = xᵀ − iyᵀ, A = X − iμ and B = X† − iμ, the determinant is that of M = m² + BA.
/// Then δ ln det M = tr(P δB) + tr(Q δA), where K = M⁻¹, P = AK and Q = KB.
/// </summary>
/// <param name="d">Work space, which one worker's expansions share.</param>
internal sealed class StephanovExpansion(StephanovModel model, StephanovExpansion.Variations d) : Expansion
{
    /// <summary>A, B, K, P and Q.</summary>
    public const int Matrices = 5;

    private readonly int _n = model.Size;
    private readonly ComplexMatrix _a = new(model.Size), _b = new(model.Size);
    private readonly ComplexMatrix _k = new(model.Size), _p = new(model.Size), _q = new(model.Size);
    private readonly Complex[] _pivots = new Complex[model.Size];
    private Complex[] _z = [];

    public override long Bytes => model.BytesPerStage;

    public override void MoveTo(Complex[] z)
    {
        _z = z;
        ToMatrices(z, _a, _b);
        _a.AddToDiagonal(new Complex(0, -model.Mu));
        _b.AddToDiagonal(new Complex(0, -model.Mu));
        _k.SetProduct(_b, _a);
        _k.AddToDiagonal(model.Mass * model.Mass);
        _k.Invert(_pivots);
        _p.SetProduct(_a, _k);
        _q.SetProduct(_k, _b);
    }

    public override Complex Value()
    {
        Complex action = -_n * model.Mu * model.Mu;
        foreach (Complex variable in _z)
        {
            action += _n * variable * variable;
        }

        foreach (Complex pivot in _pivots)
        {
            action -= Complex.Log(pivot);
        }

        return action;
    }

    public override void Gradient(Span<Complex> gradient) => ToGradient(_z, _p, _q, gradient);

    // δM = δB A + B δA, δP = (δA − P δM) K and δQ = K (δB − δM Q).
    public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        ToMatrices(v, d.A, d.B);
        d.M.SetProduct(d.B, _a);
        d.M.AddProduct(_b, d.A);
        d.A.SubtractProduct(_p, d.M);
        d.B.SubtractProduct(d.M, _q);
        d.P.SetProduct(d.A, _k);
        d.Q.SetProduct(_k, d.B);
        ToGradient(v, d.P, d.Q, product);
    }

    public override void Observe(Span<Complex> values)
    {
        values[0] = model.Mu - Complex.ImaginaryOne * (_p.Trace() + _q.Trace()) / (2 * _n);
        values[1] = model.Mass * _k.Trace() / _n;
    }

    // X and X† of the variables (x, y).
    [MethodImpl(PackedComplex.Kernel)]
    private void ToMatrices(ReadOnlySpan<Complex> variables, ComplexMatrix matrix, ComplexMatrix adjoint)
    {
        int n = _n;
        for (int i = 0; i < n; i++)
        {
            ReadOnlySpan<PackedComplex> x = Row(variables, i), y = Row(variables, n + i);
            Span<PackedComplex> row = PackedComplex.View(matrix.Row(i));
            for (int j = 0; j < x.Length; j++)
            {
                PackedComplex real = x[j], imaginary = y[j].TimesI();
                row[j] = real + imaginary;
                PackedComplex.At(ref adjoint[j, i]) = real - imaginary;
            }
        }
    }

    // ∂S/∂x = 2nx − (P + Qᵀ) and ∂S/∂y = 2ny + i(P − Qᵀ). Both are linear, so they also give the variation.
    [MethodImpl(PackedComplex.Kernel)]
    private void ToGradient(ReadOnlySpan<Complex> variables, ComplexMatrix p, ComplexMatrix q, Span<Complex> gradient)
    {
        int n = _n;
        double twoN = 2 * n;
        for (int i = 0; i < n; i++)
        {
            ReadOnlySpan<PackedComplex> x = Row(variables, i), y = Row(variables, n + i);
            Span<PackedComplex> byX = PackedComplex.View(gradient).Slice(i * n, n);
            Span<PackedComplex> byY = PackedComplex.View(gradient).Slice((n + i) * n, n);
            Span<PackedComplex> row = PackedComplex.View(p.Row(i));
            for (int j = 0; j < x.Length; j++)
            {
                PackedComplex pij = row[j], qji = PackedComplex.At(ref q[j, i]);
                byX[j] = twoN * x[j] - (pij + qji);
                byY[j] = twoN * y[j] + (pij - qji).TimesI();
            }
        }
    }

    private ReadOnlySpan<PackedComplex> Row(ReadOnlySpan<Complex> variables, int i) => PackedComplex.View(variables).Slice(i * _n, _n);

    /// <summary>δA, δB, δM, δP and δQ.</summary>
    internal sealed record Variations(ComplexMatrix A, ComplexMatrix B, ComplexMatrix M, ComplexMatrix P, ComplexMatrix Q);
}
