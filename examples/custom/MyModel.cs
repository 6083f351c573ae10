/* A model and its input in one file. Run it with: latticewv run MyModel.cs
[model]
# source = "MyModel.cs"   # needed if you move this input to a file of its own
extents = [4, 4]          # the keys are the constructor's parameters
mass = 1.0
lambda = 1.0
h = "0.1+0.8i"

[run]
trajectories = 1000
*/
using System.Numerics;
using LatticeWV.Models;

// φ⁴ theory in a complex magnetic field: S = Σ_x [Σ_ν (φ_{x+ν} − φ_x)²/2 + m²φ²/2 + λφ⁴ − hφ].
public sealed class MyModel(int[] extents, double mass, double lambda, Complex h) : LocalModel
{
    public override IReadOnlyList<int> Extents => extents;

    // S is finite for all complex φ. Leave this out if it has a logarithm, a root or a quotient.
    public override bool IsEntire => true;

    // The weight is exp(−S). x is any site, and x[0] its first variable.
    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        T phi = x[0];
        for (int nu = 0; nu < extents.Length; nu++)
        {
            action.Add("kinetic", T.Pow(x.Forward(nu)[0] - phi, 2) / 2);
        }

        action.Add("mass", mass * mass / 2 * phi * phi);
        action.Add("quartic", lambda * T.Pow(phi, 4));
        action.Add("field", -h * phi);
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Mean("phi", x[0], isReal: false);
        measure.Mean("phi2", x[0] * x[0], isReal: false);
    }
}
