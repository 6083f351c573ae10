using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>
/// The RATTLE integrator of Algorithms 2, 4 and 5. It moves the manifold's point and the momentum π. Collective.
/// A step counts only if the same solver, started afresh from its end, finds the way back.
/// </summary>
internal sealed class Rattle(Workspace workspace, SamplerSettings settings)
{
    private readonly Lattice _lattice = workspace.Lattice;
    private readonly Point _previous = new(workspace);
    private readonly Point _next = new(workspace);

    private Point Retraced => field ??= new Point(workspace);

    /// <summary>One step (z, π) → (z′, π′). If it is not taken, nothing has changed.</summary>
    public StepOutcome Step(Manifold manifold, Field pi, double size)
    {
        StepOutcome outcome = Drift(manifold, pi, size, _next);
        if (outcome != StepOutcome.Taken)
        {
            return outcome;
        }

        using Field arriving = _lattice.Borrow();
        outcome = Arrive(manifold, arriving, size) ? Finish(manifold, arriving, size) : StepOutcome.Diverged;
        if (outcome == StepOutcome.Taken)
        {
            pi.Set(arriving);
        }
        else
        {
            GoBack(manifold);
        }

        return outcome;
    }

    /// <summary>A whole trajectory. Returns false if it had to be abandoned, with the point and π spoilt.</summary>
    public bool Integrate(Manifold manifold, Field pi, double size, int steps, out StepCounts counts)
    {
        counts = default;
        if (manifold is not Worldvolume worldvolume)
        {
            return Glide(manifold, pi, size, steps, ref counts);
        }

        for (int step = 0; step < steps; step++)
        {
            StepOutcome outcome = Step(worldvolume, pi, size);
            counts += StepCounts.Of(outcome);
            if (outcome != StepOutcome.Taken)
            {
                TurnBack(worldvolume, pi, size);
            }
        }

        return true;
    }

    // With no walls to turn at, π need not be projected between steps: its normal part goes into the next λ.
    private bool Glide(Manifold manifold, Field pi, double size, int steps, ref StepCounts counts)
    {
        for (int step = 0; step < steps; step++)
        {
            StepOutcome outcome = Drift(manifold, pi, size, _next);
            if (outcome == StepOutcome.Taken && step > 0 && Checks(manifold))
            {
                // The reversed trajectory would come here from the next point, with this momentum reversed.
                pi.SetSum([1 / size, -1 / size, size / 2], [_next.Z, manifold.Here.Z, manifold.Gradient]);
                outcome = Retrace(manifold, pi, size);
            }

            if (outcome == StepOutcome.Taken)
            {
                outcome = !Arrive(manifold, pi, size) ? StepOutcome.Diverged : step == steps - 1 ? Finish(manifold, pi, size) : outcome;
            }

            counts += StepCounts.Of(outcome);
            if (outcome != StepOutcome.Taken)
            {
                return false;
            }
        }

        return true;
    }

    // Reflecting is reversible only if the reversed trajectory would turn here too. Otherwise π → −π, as in Algorithm 5.
    private void TurnBack(Worldvolume worldvolume, Field pi, double size)
    {
        pi.Set(-1, pi);
        if (settings.Bounce == Bounce.Flip)
        {
            return;
        }

        using Field reversed = _lattice.Borrow();
        reversed.Set(pi);
        worldvolume.Reflect(reversed);
        if (Step(worldvolume, reversed, size) == StepOutcome.Taken)
        {
            GoBack(worldvolume);
        }
        else
        {
            pi.Set(-1, reversed);
        }
    }

    // z′ = z + Δz − λ, with Δz = Δs π − Δs² conj ∂V.
    private StepOutcome Drift(Manifold manifold, Field pi, double size, Point to)
    {
        using Field target = _lattice.Borrow();
        target.SetSum([1, size, -size * size / 2], [manifold.Here.Z, pi, manifold.Gradient]);
        return manifold.Constrain(target, to);
    }

    // π̃′ = (z′ − z)/Δs − Δs conj ∂V(z′).
    private bool Arrive(Manifold manifold, Field pi, double size)
    {
        _previous.Set(manifold.Here);
        bool arrived = manifold.MoveTo(_next.X, _next.T);
        pi.SetSum([1 / size, -1 / size, -size / 2], [manifold.Here.Z, _previous.Z, manifold.Gradient]);
        return arrived;
    }

    private StepOutcome Finish(Manifold manifold, Field pi, double size) =>
        !manifold.Project(pi) ? StepOutcome.Unconverged : Checks(manifold) ? Retrace(manifold, pi, size) : StepOutcome.Taken;

    private bool Checks(Manifold manifold) => settings.ReverseCheck && !manifold.IsFlat;

    // The same solution lies within about the tolerance, and another about a step's length away. Split the difference.
    private StepOutcome Retrace(Manifold manifold, Field pi, double size)
    {
        double allowed = Math.Sqrt(settings.ConstraintTolerance * size * Math.Sqrt(_lattice.Variables));
        bool returns = Drift(manifold, pi, -size, Retraced) == StepOutcome.Taken && Retraced.Z.DistanceTo(_previous.Z) < allowed;
        // With one variable the worldvolume fills the plane and may fold, so that z does not tell its sheets apart.
        bool isSameSheet = _lattice.Variables > 1 || Retraced.X.DistanceTo(_previous.X) < allowed;
        return returns && isSameSheet ? StepOutcome.Taken : StepOutcome.Irreversible;
    }

    private void GoBack(Manifold manifold) => manifold.MoveTo(_previous.X, _previous.T);
}
