using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Methods.Langevin;

/// <summary>What one replica shows at one point.</summary>
/// <param name="Zeros">Quantities whose mean is zero by parts: LS, the Schwinger-Dyson identity and the control variates.</param>
/// <param name="Drift">The rms of K.</param>
internal sealed record Sight(Complex Action, Complex[] Observables, Complex[] Zeros, double Drift)
{
    // Beyond this, the sums of squares in the analysis would overflow.
    private const double Largest = 1e100;

    public bool IsSound => Observables.Concat(Zeros).Append(Action).Append(Drift).All(value => value.Magnitude < Largest);
}

/// <summary>Measures a replica. Collective.</summary>
internal sealed class RowMeter(Model model, Stepper stepper)
{
    /// <summary>About what both replicas' measurements cost.</summary>
    public const int Gradients = 12;

    // A wider one would cost more than the steps of a row.
    private const int MostSmoothings = 1;

    private readonly Curvature _curvature = new(stepper);

    private LatticeAction Action => stepper.Action;

    private SchwingerDyson Identity => field ??= new SchwingerDyson(model, Action);

    private SmoothVariates Variates => field ??= new SmoothVariates(model, Action, MostSmoothings);

    /// <summary>A model without variates of its own has the identity for one.</summary>
    public static int VariatesOf(Model model) => Math.Max(1, SmoothVariates.CountOf(model, MostSmoothings));

    /// <param name="z">It is spoilt.</param>
    public Sight At(Field z, double step, RandomStream random)
    {
        stepper.DrawVectors(random);
        var observables = new Complex[model.Observables.Count];
        Action.Observe(z, observables);
        Complex action = Action.Value(z);
        Complex[] variates = model.VariateSums > 0 ? Variates.At(z) : [];

        // For angles the first variate, with v = ∂S, has far less noise than v = sin z.
        Complex identity = model is LinkModel links ? LinkIdentity.At(links, Action, z)
            : variates is [var first, ..] && model.Angles is not [] ? first
            : Identity.At(z);
        (Complex rate, double drift) = _curvature.RateOfAction(z, step, random.Skip(1));
        return new Sight(action, observables, [rate, identity, .. variates.DefaultIfEmpty(identity)], drift);
    }
}
