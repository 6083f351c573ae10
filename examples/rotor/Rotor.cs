/* A charged particle on a circle: the simplest model with a density.
[model]
slices = 8
beta = 2.0
mu = 0.0

[run]
target_error = 0.01

[derived]
susceptibility = "volume * (density2 - density^2) + curvature"
*/
using System.Numerics;
using LatticeWV.Models;

// S = −β Σ_t cos(θ_{t+1} − θ_t − iμ).
public sealed class Rotor(int slices, double beta, double mu) : LocalModel
{
    public override IReadOnlyList<int> Extents => [slices];

    public override bool IsEntire => true;

    public override bool IsAngle(int component) => true;

    public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("kinetic", -beta * T.Cos(Step(x)));

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        T charge = T.I * beta * T.Sin(Step(x));            // −∂S/∂μ
        measure.Mean("density", charge);
        measure.Product("density2", [charge, charge]);     // the square of that mean
        measure.Mean("curvature", beta * T.Cos(Step(x)));  // −∂²S/∂μ²
    }

    private T Step<T>(Site<T> x) where T : unmanaged, IComplexNumber<T> => x.Forward(0)[0] - x[0] - new Complex(0, mu);
}
