using LatticeWV.Models;

/// <summary>
/// The complex scalar at finite density, with φ = φ_R + iφ_I:
/// S = Σ_x [(2d + m²)|φ|² + λ|φ|⁴ − Σ_ν (e^{μδ_ν0} φ̄_x φ_{x+ν} + e^{−μδ_ν0} φ̄_{x+ν} φ_x)].
/// </summary>
public sealed class Scalar(int[] extents, double mass, double lambda, double mu) : LocalModel
{
    public override IReadOnlyList<int> Extents => extents;

    public override int Components => 2;

    public override bool IsEntire => true;

    public override bool IsReal => mu == 0;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        T square = PhiBar(x) * Phi(x);
        action.Add("mass", (2 * extents.Length + mass * mass) * square);
        action.Add("quartic", lambda * square * square);
        for (int nu = 0; nu < extents.Length; nu++)
        {
            Site<T> y = x.Forward(nu);
            double fugacity = nu == 0 ? Math.Exp(mu) : 1;
            action.Add(nu == 0 ? "time" : "space", -fugacity * PhiBar(x) * Phi(y) - PhiBar(y) * Phi(x) / fugacity);
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        Site<T> later = x.Forward(0);
        measure.Mean("density", Math.Exp(mu) * PhiBar(x) * Phi(later) - Math.Exp(-mu) * PhiBar(later) * Phi(x));
        measure.Mean("phi2", PhiBar(x) * Phi(x));
        measure.Mean("phi4", T.Pow(PhiBar(x) * Phi(x), 2));
        measure.SliceCorrelator("corr", PhiBar(x), Phi(x));
    }

    // On the flowed surface φ_R and φ_I are complex, so φ̄ is no conjugate.
    private static T Phi<T>(Site<T> x) where T : unmanaged, IComplexNumber<T> => x[0] + T.I * x[1];

    private static T PhiBar<T>(Site<T> x) where T : unmanaged, IComplexNumber<T> => x[0] - T.I * x[1];
}
