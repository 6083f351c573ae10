using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>
/// The RATTLE integrator of Algorithms 2, 4 and 5. It moves the manifold's point and the momentum π. Collective.
/// A step counts only if the same solver, started afresh from its end, finds the way back.
/// </summary>
internal sealed class Rattle(Workspace workspace, Numerics numerics)
{
    private readonly Lattice _lattice = workspace.Lattice;
    private readonly Point _previous = new(workspace);
    private readonly Point _next = new(workspace);

    private Point Retraced => field ??= new Point(workspace);

    /// <summary>One step (z, π) → (z′, π′). If it is not taken, nothing has changed.</summary>
    public StepOutcome Step(Manifold manifold, Field pi, double size)
    {
        using Field arriving = _lattice.Borrow();
        arriving.Set(pi);
        long moves = manifold.Frame.Moves;
        StepOutcome outcome = Advance(manifold, arriving, size, isFirst: true, isLast: true);
        if (outcome == StepOutcome.Taken)
        {
            pi.Set(arriving);
        }
        else if (manifold.Frame.Moves != moves)
        {
            GoBack(manifold);
        }

        return outcome;
    }

    /// <summary>A whole trajectory. Returns false if it had to be abandoned, with the point and π spoilt.</summary>
    public bool Integrate(Manifold manifold, Field pi, double size, int steps, out StepCounts counts)
    {
        counts = default;
        for (int step = 0; step < steps; step++)
        {
            StepOutcome outcome = manifold.Bounce is null
                ? Advance(manifold, pi, size, isFirst: step == 0, isLast: step == steps - 1)
                : Step(manifold, pi, size);
            counts += StepCounts.Of(outcome);
            if (outcome != StepOutcome.Taken && !TurnBack(manifold, pi, size))
            {
                return false;
            }
        }

        return true;
    }

    // Between the steps of a series π need not be projected: its normal part goes into the next λ. The step that led here
    // is then checked once that λ is known.
    private StepOutcome Advance(Manifold manifold, Field pi, double size, bool isFirst, bool isLast)
    {
        StepOutcome outcome = Drift(manifold, pi, size, _next);
        if (outcome == StepOutcome.Taken && !isFirst && Checks(manifold))
        {
            // The reversed trajectory would come here from the next point, with this momentum reversed.
            pi.SetSum([1 / size, -1 / size, size / 2], [_next.Z, manifold.Here.Z, manifold.Gradient]);
            outcome = Retrace(manifold, pi, size);
        }

        if (outcome != StepOutcome.Taken)
        {
            return outcome;
        }

        if (!Arrive(manifold, pi, size))
        {
            return StepOutcome.Diverged;
        }

        return isLast ? Finish(manifold, pi, size) : StepOutcome.Taken;
    }

    // Reflecting is reversible only if the reversed trajectory would turn here too. Otherwise π → −π, as in Algorithm 5.
    private bool TurnBack(Manifold manifold, Field pi, double size)
    {
        pi.Set(-1, pi);
        if (manifold.Bounce == Bounce.Reflect)
        {
            using Field reversed = _lattice.Borrow();
            reversed.Set(pi);
            manifold.Reflect(reversed);
            if (Step(manifold, reversed, size) == StepOutcome.Taken)
            {
                GoBack(manifold);
            }
            else
            {
                pi.Set(-1, reversed);
            }
        }

        return manifold.Bounce is not null;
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
        if (!manifold.MoveTo(_next.X, _next.T))
        {
            return false;
        }

        pi.SetSum([1 / size, -1 / size, -size / 2], [manifold.Here.Z, manifold.Behind(_previous), manifold.Gradient]);
        return true;
    }

    private StepOutcome Finish(Manifold manifold, Field pi, double size)
    {
        if (!manifold.Project(pi))
        {
            return StepOutcome.Unconverged;
        }

        return Checks(manifold) ? Retrace(manifold, pi, size) : StepOutcome.Taken;
    }

    private bool Checks(Manifold manifold) => numerics.ReverseCheck && !manifold.IsFlat;

    // The same solution lies within about the tolerance, and another about a step's length away. Split the difference.
    private StepOutcome Retrace(Manifold manifold, Field pi, double size)
    {
        double allowed = Math.Sqrt(numerics.ConstraintTolerance * size * Math.Sqrt(_lattice.Variables));
        bool returns = Drift(manifold, pi, -size, Retraced) == StepOutcome.Taken && Retraced.Z.DistanceTo(_previous.Z) < allowed;
        // With one variable the worldvolume fills the plane and may fold, so that z does not tell its sheets apart.
        bool isSameSheet = _lattice.Variables > 1 || Retraced.X.DistanceTo(_previous.X) < allowed;
        return returns && isSameSheet ? StepOutcome.Taken : StepOutcome.Irreversible;
    }

    private void GoBack(Manifold manifold) => manifold.MoveTo(_previous.X, _previous.T);
}
