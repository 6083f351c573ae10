using LatticeWV.Lattices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace LatticeWV.Solvers;

/// <summary>
/// Arnoldi's orthonormal basis Q of η, Mη, M²η and so on, for a complex-linear M. With H = Q†MQ, f(M) η ≈ |η| Q f(H) e₀.
/// Collective. It borrows one field a step.
/// </summary>
internal sealed class KrylovSpace : IDisposable
{
    // What is left of a vector after orthogonalisation is rounding if it is this much shorter.
    private const double Exhaustion = 1e-8;

    private readonly Workspace _workspace;
    private readonly List<Field> _basis = [];
    private readonly List<Complex[]> _columns = [];
    private Field _next;
    private double _length;

    public KrylovSpace(Field eta)
    {
        _workspace = new Workspace(eta.Lattice);
        _next = _workspace.Take();
        _next.Set(eta);
        Norm = _length = eta.Norm();
    }

    /// <summary>|η|.</summary>
    public double Norm { get; }

    public int Steps => _basis.Count;

    public bool IsFinite => double.IsFinite(_length);

    /// <summary>Whether M maps the space into itself, so that the approximation is exact.</summary>
    public bool IsExhausted => Steps > 0 && _length < Exhaustion * _columns[^1][..^1].Max(Complex.Abs);

    /// <summary>Takes one more step, by classical Gram-Schmidt with one reduction.</summary>
    /// <param name="apply">Writes M times its first argument in its second.</param>
    public void Extend(Action<Field, Field> apply)
    {
        _next.Set(1 / _length, _next);
        _basis.Add(_next);
        apply(_next, _next = _workspace.Take());
        Complex[] overlaps = [.. _basis.Select(direction => direction.LocalHermitianDot(_next))];
        _next.Lattice.Communicator.Sum(overlaps);
        for (int j = 0; j < overlaps.Length; j++)
        {
            _next.Add(-overlaps[j], _basis[j]);
        }

        _length = _next.Norm();
        _columns.Add([.. overlaps, _length]);
    }

    /// <summary>Extends it until it has so many steps, is exhausted, or is no longer finite.</summary>
    public void ExtendTo(int steps, Action<Field, Field> apply)
    {
        while (Steps < steps && IsFinite && !IsExhausted)
        {
            Extend(apply);
        }
    }

    /// <summary>H as it stood after so many steps.</summary>
    public Matrix<Complex> Projection(int steps) =>
        Matrix<Complex>.Build.Dense(steps, steps, (row, column) => row <= column + 1 ? _columns[column][row] : 0);

    /// <summary>log(H) e₀ after so many steps, and the largest |arg| of an eigenvalue of H.</summary>
    public (Column Coefficients, double Angle) Logarithm(int steps)
    {
        Matrix<Complex> h = Projection(steps);
        if (steps == 1)
        {
            return (Column.Build.Dense([Complex.Log(h[0, 0])]), Math.Abs(h[0, 0].Phase));
        }

        Evd<Complex> evd = h.Evd(Symmetricity.Asymmetric);
        Column weights = evd.EigenVectors.Inverse().Column(0).PointwiseMultiply(evd.EigenValues.Map(Complex.Log));
        return (evd.EigenVectors * weights, evd.EigenValues.Max(value => Math.Abs(value.Phase)));
    }

    /// <summary>result = |η| Q c.</summary>
    public void Combine(Column coefficients, Field result)
    {
        result.Clear();
        for (int j = 0; j < coefficients.Count; j++)
        {
            result.Add(Norm * coefficients[j], _basis[j]);
        }
    }

    public void Dispose() => _workspace.Dispose();
}
