using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// Integrates dz = K dτ + √2 dW, with the drift K = −∂S and real noise. Collective.
/// </summary>
/// <remarks>
/// With a = √(ε/2) and one noise ξ, a step is z = x + aξ and then x′ = z + εK(z) + aξ (Leimkuhler and Matthews, arXiv:1203.5428).
/// It takes one gradient, and expectation values at z are right up to O(ε²). On a group, each sum stands for an exponential.
/// Nothing is carried from step to step at x, so that is where a chain rests and links are cooled.
/// </remarks>
internal class Stepper(LatticeAction action, ComplexSpace space)
{
    public LatticeAction Action => action;

    public ComplexSpace Space => space;

    public SiteNoise Noise { get; } = new(action.Lattice, space.Coordinates);

    protected DriftWatch Watch { get; } = new();

    public static Stepper For(Model model, LatticeAction action) => model is LinkModel links
        ? new Stepper(action, new ComplexLinks(links, action))
        : new FlatStepper(action, new ComplexSpace(model.CreateGeometry(action.Lattice)));

    /// <summary>Moves x by so many steps of this size, or, if that runs away, to the nearest point of the real surface.</summary>
    /// <param name="merged">See <see cref="SiteNoise.Start"/>.</param>
    public DriftRecord Run(Field x, double step, int steps, RandomStream random, int merged = 1)
    {
        using Field moved = x.Lattice.Borrow();
        Noise.Start(random, merged);
        Watch.Start(step);
        Integrate(x, moved, step, steps);
        DriftRecord record = Watch.Finish(x.Lattice.Communicator);
        if (record.RanAway || !space.Retract(moved))
        {
            space.Geometry.NearestReal(x, x);
            return record with { RanAway = true };
        }

        x.Set(moved);
        return record;
    }

    /// <summary>The point z at which a chain that rests at x is measured: half a step's noise further on.</summary>
    public void Sample(Field x, double step, RandomStream random, Field z)
    {
        using Field noise = x.Lattice.Borrow();
        Noise.Start(random);
        Noise.Fill(step: 0, HalfWidth(step), noise);
        z.Set(x);
        space.Move(z, noise);
    }

    /// <summary>The coordinates of K(z).</summary>
    public void Drift(Field z, Field drift)
    {
        action.FlowVector(z, drift);
        space.ToDrift(z, drift);
    }

    protected static double HalfWidth(double step) => Math.Sqrt(step / 2);

    protected virtual unsafe void Integrate(Field x, Field z, double step, int steps)
    {
        using Field move = x.Lattice.Borrow(), drift = x.Lattice.Borrow();
        z.Set(x);
        for (int n = 0; n < steps; n++)
        {
            if (n == steps - 1)
            {
                Watch.BeginLastStep();
            }

            Noise.Fill(n, HalfWidth(step), move);
            space.Move(z, move);
            Drift(z, drift);
            Watch.Tame((ComplexLanes*)drift.Data, drift.Length / (2 * SiteLayout.Lanes));
            move.Add(step, drift);
            space.Move(z, move);
            space.Cool(z);
        }
    }
}
