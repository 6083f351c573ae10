using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Manifolds;

/// <summary>
/// Solves RATTLE's constraint z_{t+h}(x + u) = z + Δz − λ by the simplified Newton iteration of Algorithms 2 and 4.
/// It starts from u = λ = h = 0, so the result depends on z and Δz alone. Collective.
/// </summary>
/// <remarks>
/// The unknowns are h and u + i b, with λ = i E b. That λ is normal for any real b, so an update needs no accurate solve.
/// With a rough E⁻¹ and Anderson mixing this is the accelerated solver; with an accurate one and no mixing, the paper's.
/// </remarks>
/// <param name="tolerance">On |B|.</param>
internal class ConstraintSolver(Frame frame, Anderson anderson, double tolerance)
{
    private const int MaxIterations = 100;

    // The iteration is given up when it has gone this long without halving |B|, or when |B| has grown this much.
    private const int Patience = 8;
    private const double LargestGrowth = 1e3;

    private bool _isCareful;

    /// <summary>If set, receives |B| at each iteration.</summary>
    public List<double>? History { get; set; }

    /// <summary>Whether a step that fails is solved again with a closer E⁻¹, if the rough one is to blame.</summary>
    public bool MayRetry { get; init; }

    protected Frame Frame => frame;

    /// <param name="target">z + Δz.</param>
    /// <param name="onWorldvolume">Whether t may change, and λ must be normal to ξ too.</param>
    public StepOutcome Solve(Field target, bool onWorldvolume, Point next)
    {
        _isCareful = false;
        StepOutcome outcome = Iterate(target, onWorldvolume, next);
        // Where Im H is large, or a plaquette is near a maximum of Re S, the rough E⁻¹ is so wrong that no step would get in or out.
        _isCareful = outcome != StepOutcome.Taken && MayRetry && frame.E.IsEstimatePoor();
        return _isCareful ? Iterate(target, onWorldvolume, next) : outcome;
    }

    private StepOutcome Iterate(Field target, bool onWorldvolume, Point next)
    {
        using Anderson iteration = anderson.Begin();
        iteration.Iterate.Clear();
        iteration.Number = 0;
        iteration.Residual.SetSum([1, -1], [target, frame.Here.Z]);
        frame.Geometry.DropNormal(frame.Here.Z, iteration.Residual);
        double first = iteration.Record(), best = first;
        History?.Add(first);
        for (int k = 0, lastGain = 0; k < MaxIterations && k - lastGain <= Patience; k++)
        {
            iteration.Mix();
            if (!Improve(iteration.Iterate, ref iteration.Number, iteration.Residual, onWorldvolume))
            {
                return StepOutcome.Unconverged;
            }

            next.T = frame.Here.T + iteration.Number;
            bool arrived = FindResidual(target, iteration.Iterate, onWorldvolume, next, iteration.Residual);
            double size = arrived ? iteration.Record() : double.NaN;
            History?.Add(size);
            if (size < tolerance)
            {
                return StepOutcome.Taken;
            }

            if (!(size < LargestGrowth * first))
            {
                return StepOutcome.Diverged;
            }

            (best, lastGain) = size < best / 2 ? (size, k) : (best, lastGain);
        }

        return StepOutcome.Unconverged;
    }

    /// <summary>Adds the solution of ξ Δh + E Δu + Δλ = B to the unknowns. It may overwrite B.</summary>
    protected virtual bool Improve(Field unknown, ref double h, Field residual, bool onWorldvolume)
    {
        if (onWorldvolume)
        {
            double c = frame.TimeComponent(residual);
            h += c;
            unknown.Add(-c, frame.XiShift);
            residual.Add(-c, frame.XiNormal);
        }

        using Field change = unknown.Lattice.Borrow();
        bool solved = _isCareful ? frame.E.EstimateClosely(residual, change) : frame.E.Estimate(residual, change);
        unknown.Add(1, change);
        return solved;
    }

    /// <summary>λ = i E b for the b of some unknowns. On the worldvolume its part c ξ_n is taken out, and c is returned.</summary>
    protected double Multiplier(Field unknown, bool onWorldvolume, Field lambda)
    {
        lambda.SetImaginaryPart(unknown);
        frame.E.Push(lambda, lambda);
        lambda.MultiplyByI();
        if (!onWorldvolume)
        {
            return 0;
        }

        double c = frame.TimeComponent(lambda);
        lambda.Add(-c, frame.XiNormal);
        return c;
    }

    // B = z + Δz − λ − z_new. What is normal to a curved space at z is normal to the surface too, and so counts as part of λ.
    private bool FindResidual(Field target, Field unknown, bool onWorldvolume, Point next, Field residual)
    {
        frame.Geometry.Move(frame.Here.X, unknown, next.X);
        if (!frame.Flow.Run(next.X, next.T, next.Z))
        {
            return false;
        }

        using Field lambda = unknown.Lattice.Borrow();
        Multiplier(unknown, onWorldvolume, lambda);
        residual.SetSum([1, -1, -1], [target, lambda, next.Z]);
        frame.Geometry.DropNormal(frame.Here.Z, residual);
        return true;
    }
}
