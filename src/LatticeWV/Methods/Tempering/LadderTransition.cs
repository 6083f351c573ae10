using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Tempering;

/// <summary>GT-HMC on each rung, then swaps of x between neighbours. Even and odd pairs take turns. The top rung is measured.</summary>
internal sealed class LadderTransition(Sampler sampler, LadderSettings settings)
    : ConstrainedTransition(sampler, settings.Numerics, settings.Stride)
{
    private readonly IReadOnlyList<double> _ladder = settings.Ladder;

    /// <summary>Where a replica is on its round trip.</summary>
    private enum Journey
    {
        /// <summary>It has not been at the top yet.</summary>
        Waiting,
        Falling,
        Rising,
    }

    /// <summary>For each pair of neighbours, the chance that its last swap had, or NaN if it was not this pair's turn.</summary>
    public double[] SwapChances { get; } = [.. settings.Ladder.Skip(1).Select(_ => double.NaN)];

    public override bool Settle(ChainState chain) => Carry(chain, _ladder);

    public override Update Advance(ChainState chain, RandomStream random, double slack)
    {
        if (settings is { Heat: > 1 and double heat, Ladder: [0, ..] })
        {
            var heated = new HeatedTrajectory(Dynamics.RealSurface, Dynamics.Rattle, heat, Stride);
            heated.Run(chain.Replicas[0], random.Skip(1 + _ladder.Count * Hmc.Streams));
        }

        Trajectory top = default;
        for (int rung = 0; rung < _ladder.Count; rung++)
        {
            double t = _ladder[rung];
            top = Dynamics.Hmc.Run(Dynamics.SurfaceAt(t), chain.Replicas[rung], ref t, Stride, random.Skip(1 + rung * Hmc.Streams), slack);
        }

        return new Update(chain.FlowTime, top, Swaps: Swap(chain, random));
    }

    /// <summary>The top rung, and one from the lower half of the ladder to check it against.</summary>
    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        Measurement top = MeasureOnSurface(chain.X, chain.FlowTime, random);
        int rung = (int)(random.Skip(-1).Uniform(0) * ((_ladder.Count + 1) / 2));
        Measurement lower = MeasureOnSurface(chain.Replicas[rung], _ladder[rung], random);
        return top with { Rung = new LowerRung(_ladder[rung], lower.Weight, lower.Observables) };
    }

    private SwapCounts Swap(ChainState chain, RandomStream random)
    {
        // All flows come first, as warm-up may interrupt them.
        Array.Fill(SwapChances, double.NaN);
        int first = (int)(random.Trajectory % 2), tried = 0, accepted = 0;
        for (int rung = first; rung + 1 < _ladder.Count; rung += 2)
        {
            Field lower = chain.Replicas[rung], upper = chain.Replicas[rung + 1];
            double gain = LogDensity(upper, rung) + LogDensity(lower, rung + 1) - LogDensity(lower, rung) - LogDensity(upper, rung + 1);
            SwapChances[rung] = double.IsFinite(gain) ? Math.Min(1, Math.Exp(gain)) : 0;
        }

        List<Journey> journeys = JourneysOf(chain);
        for (int rung = first; rung + 1 < _ladder.Count; rung += 2, tried++)
        {
            if (random.Uniform(rung) < SwapChances[rung])
            {
                (chain.Replicas[rung], chain.Replicas[rung + 1]) = (chain.Replicas[rung + 1], chain.Replicas[rung]);
                (journeys[rung], journeys[rung + 1]) = (journeys[rung + 1], journeys[rung]);
                accepted++;
            }
        }

        bool cameBack = journeys[^1] == Journey.Rising;
        journeys[^1] = Journey.Falling;
        journeys[0] = journeys[0] == Journey.Falling ? Journey.Rising : journeys[0];
        return new SwapCounts(tried, accepted, cameBack ? 1 : 0);
    }

    // On a new ladder they all start afresh.
    private List<Journey> JourneysOf(ChainState chain)
    {
        List<Journey> journeys = chain.Part<List<Journey>>("journeys");
        if (journeys.Count != _ladder.Count)
        {
            journeys.Clear();
            journeys.AddRange(_ladder.Select(_ => Journey.Waiting));
        }

        return journeys;
    }

    // The density of x on a rung is |det E| exp(−Re S).
    private double LogDensity(Field x, int rung) => Dynamics.Frame.Trace(x, _ladder[rung])
        ? Dynamics.LogDeterminant().Real - Dynamics.Frame.Action.Value(Dynamics.Frame.Here.Z).Real
        : double.NaN;
}
