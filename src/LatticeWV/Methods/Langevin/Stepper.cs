using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin.Quarks;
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
    // Noise in the drift is a bias of the first order, ε/vectors. Twice the vectors at half the step make it scale as the second does.
    private const int VectorsOfFineStep = 2;

    public LatticeAction Action => action;

    public ComplexSpace Space => space;

    public SiteNoise Noise { get; } = new(action.Lattice, space.Coordinates);

    /// <summary>Those of the action's determinants, if they are noisy.</summary>
    public NoiseVectors? Vectors { get; init; }

    protected DriftWatch Watch { get; } = new();

    /// <param name="vectors">Those that the action's determinants draw.</param>
    public static Stepper For(Model model, LatticeAction action, NoiseVectors? vectors = null) => model is LinkModel links
        ? new Stepper(action, new ComplexLinks(links, action, seesDeterminants: vectors is null)) { Vectors = vectors }
        : new FlatStepper(action, new ComplexSpace(model.CreateGeometry(action.Lattice))) { Vectors = vectors };

    /// <summary>With an action of its own, whose determinants come from noise vectors.</summary>
    public static Stepper WithNoisyDeterminants(LocalModel model, Lattice lattice, int count = 1)
    {
        (var vectors, int colours) = (new NoiseVectors { Count = count }, (model as LinkModel)?.Colours ?? 1);
        return For(model, model.Bind(lattice, (fermion, values) => new NoisyDeterminant(fermion, values, vectors, colours)), vectors);
    }

    /// <summary>Moves x by so many steps of this size, or, if that runs away, to the nearest point of the real surface.</summary>
    /// <param name="merged">See <see cref="SiteNoise.Start"/>.</param>
    public DriftRecord Run(Field x, double step, int steps, RandomStream random, int merged = 1)
    {
        using Field moved = x.Lattice.Borrow();
        Noise.Start(random, merged);
        Vectors?.Start(random.Skip(merged), VectorsOfFineStep / merged);
        Watch.Start(step);
        Integrate(x, moved, step, steps);
        DriftRecord record = Watch.Finish(x.Lattice.Communicator) with { Failure = Vectors?.Failure ?? SolveFailure.None };
        if (record.RanAway || !space.Retract(moved))
        {
            space.Geometry.NearestReal(x, x);
            return record with { RanAway = true };
        }

        double distance = x.DistanceTo(moved) / Math.Sqrt(x.Lattice.Variables);
        x.Set(moved);
        return record with { Distance = distance };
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

    /// <summary>The coordinates of K(z). With noisy determinants it is an estimate, which equal streams make with equal vectors.</summary>
    public void Drift(Field z, RandomStream random, Field drift)
    {
        DrawVectors(random);
        action.FlowVector(z, drift);
        space.ToDrift(z, drift, step: 0);
    }

    /// <summary>Says where the noise vectors of the action's next results come from, if it has any.</summary>
    public void DrawVectors(RandomStream random) => Vectors?.Start(random, samples: 1);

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
            action.FlowVector(z, drift);
            space.ToDrift(z, drift, step);
            Watch.Tame((ComplexLanes*)drift.Data, drift.Length / (2 * SiteLayout.Lanes));
            move.Add(step, drift);
            space.Move(z, move);
            space.Cool(z);
        }
    }
}
