using LatticeWV.Flows;
using LatticeWV.Lattices;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>For any O, a term of mean zero that cancels the poles which O has at zeros of exp(−S). Collective.</summary>
/// <remarks>
/// By Stokes' theorem ⟨div V − V·∂S⟩ = 0 for any smooth field V on the surface, holomorphic or not. With V = O ξ/(Λ² + |ξ|²) this is
/// div V − O |ξ|²/(Λ² + |ξ|²). At a distance r from a zero, O and ξ both go as 1/r, so V is regular and the term is −O plus a
/// bounded rest. The divergence is tr(E⁻¹ ∂V/∂x). As E†E is real, that is the mean of u† ∂V/∂u over random tangents u with |u|² = N.
/// </remarks>
/// <param name="scale">Λ/√N.</param>
internal sealed class PoleTerms(FlowField field, double scale)
{
    // Of the finite difference, in units of 1/|∂S|. Truncation and rounding then both stay near this.
    private const double RelativeStep = 1e-7;

    private readonly double _variables = field.Lattice.Variables;

    /// <param name="observe">The O's at a point.</param>
    /// <param name="u">A tangent at z, in a random direction. It is overwritten.</param>
    public (Complex[] Values, Complex[] Terms) Of(Func<Field, Complex[]> observe, Field z, Field u)
    {
        u.Set(Math.Sqrt(_variables / field.Geometry.Dot(u, u)), u);
        (Complex along, double square) = Damped(z, u);
        double cutoff = _variables * scale * scale, step = RelativeStep * Math.Sqrt(_variables / (cutoff + square));
        double share = square / (cutoff + square);

        using Field next = field.Lattice.Borrow();
        next.SetSum([1, step], [z, u]);
        Complex nextAlong = Damped(next, u).Along;
        Complex[] values = observe(z);
        return (values, [.. values.Zip(observe(next), (here, there) => (there * nextAlong - here * along) / step - here * share)]);
    }

    // u†ξ/(Λ² + |ξ|²), and |ξ|².
    private (Complex Along, double Square) Damped(Field z, Field u)
    {
        using Field xi = field.Lattice.Borrow();
        field.At(z, xi);
        double square = field.Geometry.Dot(xi, xi), real = field.Geometry.Dot(u, xi);
        xi.MultiplyByI();
        return (new Complex(real, -field.Geometry.Dot(u, xi)) / (_variables * scale * scale + square), square);
    }
}
