using LatticeWV.Lattices;
using LatticeWV.Manifolds;

namespace LatticeWV.Sampling.Tuning;

/// <summary>
/// Brings a chain to other flow times. Keeping x would make the flow blow up, so x follows the point of Σ_t that is nearest
/// to the old z, and the chain stays close to equilibrium. For warm-up only. Collective.
/// </summary>
internal sealed class Transport(Sampler sampler)
{
    private const int MaxMoves = 200, MaxDetours = 30, MaxHalvings = 12;

    // A move may change z by this fraction.
    private const double LongestMove = 0.05;

    private readonly Frame _frame = sampler.Dynamics.Frame;

    public static RunFailedException Unreachable(SamplerSettings settings) => new(
        $"Warm-up found no configuration whose flow reaches t = {settings.FlowTime?[^1]}: it blows up or runs into a zero first. Lower sampler.flow_time, or leave it out.");

    /// <summary>Puts each replica where the sampler's settings want it. Returns false if one could not get there.</summary>
    public bool Settle(ChainState chain)
    {
        SamplerSettings settings = sampler.Settings;
        IReadOnlyList<double> times = settings.FlowTime ?? [0];
        if (settings.Method == Method.WvHmc)
        {
            bool isInside = chain.FlowTime >= settings.Weight().Floor && chain.FlowTime <= settings.Weight().Ceiling;
            times = [isInside ? chain.FlowTime : Math.Clamp(chain.FlowTime, times[0], times[1])];
        }

        chain.Resize(times.Count);
        return times.Index().All(rung => Bring(chain, rung.Index, rung.Item));
    }

    private bool Bring(ChainState chain, int replica, double target)
    {
        Field x = chain.Replicas[replica];
        double t = chain.FlowTimes[replica];
        while (!_frame.Trace(x, t) && t != 0)
        {
            t = Math.Abs(t) < 1e-9 ? 0 : t / 2;
        }

        // Where a zero is in the way, a trajectory on the surface reached finds another place to start from.
        SamplerSettings settings = sampler.Settings;
        var stride = new Stride((settings.StepSize ?? 0) / 2, settings.Steps ?? 1, Jitter: 0.5);
        for (int detour = 0; t != target && !Carry(x, ref t, target) && detour < MaxDetours; detour++)
        {
            Carry(x, ref t, 0.8 * t);
            chain.Updates++;
            sampler.Dynamics.Hmc.Run(sampler.Dynamics.SurfaceAt(t), x, ref t, stride, sampler.Random(chain));
        }

        chain.FlowTimes[replica] = t;
        return t == target;
    }

    private bool Carry(Field x, ref double t, double target)
    {
        if (!_frame.MoveTo(x, t))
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

            size = (t == to ? 1.5 : 1) * Math.Abs(t - from);
        }

        // One more move, at fixed t, takes out what the last one overshot.
        Move(anchor, x, ref t, t);
        return t == target;
    }

    // One Gauss-Newton step on |z_to(x) − anchor|, halved until z and the action change little.
    private bool Move(Field anchor, Field x, ref double t, double to)
    {
        using Field change = x.Lattice.Borrow(), work = x.Lattice.Borrow(), before = x.Lattice.Borrow();
        before.Set(_frame.Here.Z);
        work.SetSum([1, -1, t - to], [anchor, before, _frame.Xi]);
        if (!_frame.E.Solve(work, change))
        {
            return false;
        }

        change.SetRealPart(change);
        double highest = _frame.Action.Value(before).Real + 1 + LongestMove * x.Lattice.Variables;
        for (double part = 1; part > Math.ScaleB(1, -MaxHalvings); part /= 2)
        {
            double time = part == 1 ? to : t + part * (to - t);
            work.SetSum([1, part], [x, change]);
            if (_frame.Trace(work, time) && before.DistanceTo(_frame.Here.Z) < LongestMove * anchor.Norm() && _frame.Action.Value(_frame.Here.Z).Real < highest)
            {
                x.Set(work);
                t = time;
                _frame.E.Refresh();
                return true;
            }
        }

        return false;
    }
}
