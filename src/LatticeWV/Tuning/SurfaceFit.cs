using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace LatticeWV.Tuning;

/// <summary>
/// Newton's step for the real parameters θ of any surface. The average phase is Z/Z_q, and Z does not depend on θ, so the step lowers
/// ln Z_q, where Z_q = ∫|exp(−S_eff)| and S_eff = S(z) − ln det E. With O_k = ∂S_eff/∂θ_k at fixed x, its gradient is −Re⟨O⟩, and its
/// Hessian is near Re cov(conj O, O). Neither needs a resolved phase.
/// </summary>
/// <remarks>
/// As Z is constant, ⟨O exp(i angle)⟩ = 0. So where the angle is known, Re⟨O⟩ is also cov(angle, Im O), which has far less noise.
/// </remarks>
/// <param name="rows">Of the vectors (Re O, Im O), or (Re O, Im O, angle).</param>
internal sealed class SurfaceFit(Scatter rows)
{
    // The functions of a surface are nearly collinear.
    private const double Ridge = 0.003;

    // Successive rows are correlated, so a mean has about this many times the variance of independent ones.
    private const double Inflation = 2;

    // Most of Re O may come from moving x within the surface, which changes no phase. With the angle it only needs to damp the step.
    private const double ShareOfModulus = 0.1;

    private readonly int _count = rows.Mean.Length / 2;

    /// <summary>Minus the gradient of ln Z_q.</summary>
    public double[] Descent => [.. Enumerable.Range(0, _count).Select(DescentIn)];

    /// <summary>Of rows that have the angle.</summary>
    public double AngleVariance => Covariance(2 * _count, 2 * _count);

    private bool HasAngle => rows.Mean.Length % 2 == 1;

    public static Scatter Row(IReadOnlyList<Complex> derivatives, params ReadOnlySpan<double> angle) =>
        Scatter.Of([.. derivatives.Select(one => one.Real), .. derivatives.Select(one => one.Imaginary), .. angle]);

    /// <summary>By how many errors the gradient in a parameter differs from zero. It is 0 if the parameter does nothing.</summary>
    public double Pull(int k)
    {
        double error = Math.Sqrt(Inflation * Covariance(k, k) / rows.Count);
        return Hessian(k, k) > 0 && Math.Abs(rows.Mean[k]) > 1e-6 * Math.Sqrt(Hessian(k, k)) ? Math.Abs(rows.Mean[k]) / error : 0;
    }

    /// <summary>The step in some of the parameters, what it promises to take off 2 ln Z_q, and how much of that noise would give.</summary>
    public (double[] Change, double Gain, double Noise) Step(IReadOnlyList<bool> isFree, double ridge = Ridge)
    {
        int[] free = [.. Enumerable.Range(0, _count).Where(k => isFree[k] && Hessian(k, k) > 0)];
        double[] change = new double[_count];
        if (free is [])
        {
            return (change, 0, 0);
        }

        Matrix<double> Among(Func<int, int, double> entry) =>
            Matrix<double>.Build.Dense(free.Length, free.Length, (a, b) => entry(free[a], free[b]));
        Matrix<double> inverse = Among((a, b) => Hessian(a, b) * (a == b ? 1 + ridge : 1)).Inverse();
        Column descent = Column.Build.Dense(free.Length, a => DescentIn(free[a])), step = inverse * descent;
        foreach ((int k, double part) in free.Zip(step))
        {
            change[k] = part;
        }

        double gain = step * descent;
        double OfAngle(int a, int b) => (AngleVariance - gain) * Covariance(_count + a, _count + b);
        return (change, gain, Inflation * (inverse * Among(HasAngle ? OfAngle : Covariance)).Trace() / rows.Count);
    }

    private double DescentIn(int k) => HasAngle ? Covariance(2 * _count, _count + k) : rows.Mean[k];

    private double Covariance(int a, int b) => rows.Products[a * rows.Mean.Length + b] / rows.Count;

    private double Hessian(int a, int b) => (HasAngle ? ShareOfModulus : 1) * Covariance(a, b) + Covariance(_count + a, _count + b);
}
