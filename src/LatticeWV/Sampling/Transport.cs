using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>
/// Brings a chain to other flow times. Keeping x would make the flow blow up, so x follows the point of Σ_t that is nearest
/// to the old z, and the chain stays close to equilibrium. For warm-up only. Collective.
/// </summary>
/// <param name="stride">Of the method's trajectories.</param>
internal sealed class Transport(Sampler sampler, Dynamics dynamics, Stride stride)
{
    private const int MaxMoves = 200, MaxDetours = 30, MaxHalvings = 12;

    // A solve that fails has run to its last iteration. If it happens again, E is too ill-conditioned for detours to help.
    private const int MostFailedSolves = 2;

    // A move may change z by this fraction, and the next is so much longer if it went all the way.
    private const double LongestMove = 0.05, MoveGrowth = 1.5;

    // A detour starts from this fraction of the flow time reached, clear of the zero that was in the way.
    private const double Retreat = 0.8;

    private const double NegligibleTime = 1e-9;

    private readonly Frame _frame = dynamics.Frame;
    private int _failedSolves;

    private bool HasHope => _failedSolves < MostFailedSolves;

    /// <summary>Gives the chain one replica at each time. Returns false if one could not get there.</summary>
    public bool Settle(ChainState chain, IReadOnlyList<double> times)
    {
        chain.Resize(times.Count);
        return times.Index().All(rung => Bring(chain, rung.Index, rung.Item));
    }

    private bool Bring(ChainState chain, int replica, double target)
    {
        Field x = chain.Replicas[replica];
        double t = chain.FlowTimes[replica];
        while (!_frame.Trace(x, t) && t != 0)
        {
            t = Math.Abs(t) < NegligibleTime ? 0 : t / 2;
        }

        // Where a zero is in the way, a cautious trajectory on the surface reached finds another place to start from.
        var cautious = new Stride(stride.Size / 2, stride.Steps, Stride.UsualJitter);
        for (int detour = 0; t != target && !Carry(x, ref t, target) && HasHope && detour < MaxDetours; detour++)
        {
            Carry(x, ref t, Retreat * t);
            chain.Updates++;
            dynamics.Hmc.Run(dynamics.SurfaceAt(t), x, ref t, cautious, sampler.Random(chain));
        }

        chain.FlowTimes[replica] = t;
        return t == target;
    }

    private bool Carry(Field x, ref double t, double target)
    {
        if (!HasHope || !_frame.MoveTo(x, t))
        {
            return false;
        }

        using Field anchor = x.Lattice.Borrow();
        anchor.Set(_frame.Here.Z);
        double size = Math.Abs(target - t);
        for (int move = 0; move < MaxMoves && t != target; move++)
        {
            double from = t, to = size >= Math.Abs(target - t) ? target : t + Math.CopySign(size, target - t);
            if (!Move(anchor, x, ref t, to))
            {
                return false;
            }

            size = (t == to ? MoveGrowth : 1) * Math.Abs(t - from);
        }

        // One more move, at fixed t, takes out what the last one overshot.
        Move(anchor, x, ref t, t);
        return t == target;
    }

    // One Gauss-Newton step on |z_to(x) − anchor|, halved until z and the action change little.
    private bool Move(Field anchor, Field x, ref double t, double to)
    {
        using Field change = x.Lattice.Borrow(), before = x.Lattice.Borrow(), trial = x.Lattice.Borrow();
        before.Set(_frame.Here.Z);
        using (Field miss = x.Lattice.Borrow())
        {
            miss.SetSum([1, -1, t - to], [anchor, before, _frame.Xi]);
            if (!_frame.E.Solve(miss, change))
            {
                _failedSolves++;
                return false;
            }
        }

        double highest = _frame.Action.Value(before).Real + 1 + LongestMove * x.Lattice.Variables;
        double farthest = LongestMove * anchor.Norm();
        for (double part = 1; part > Math.ScaleB(1, -MaxHalvings); part /= 2, change.Set(0.5, change))
        {
            double time = part == 1 ? to : t + part * (to - t);
            _frame.Geometry.Move(x, change, trial);
            bool isNear = _frame.Trace(trial, time) && before.DistanceTo(_frame.Here.Z) < farthest;
            if (isNear && _frame.Action.Value(_frame.Here.Z).Real < highest)
            {
                x.Set(trial);
                t = time;
                _frame.E.Refresh();
                return true;
            }
        }

        return false;
    }
}
