using LatticeWV.Lattices;

namespace LatticeWV.Sampling;

/// <summary>
/// The tempered Lefschetz thimble method of Sect. 2: GT-HMC on each rung of a ladder of flow times, then swaps of x between
/// neighbours. Even and odd pairs take turns. Collective.
/// </summary>
internal sealed class Tempering(Dynamics dynamics, IReadOnlyList<double> ladder)
{
    /// <summary>For each pair of neighbours, the chance that its last swap had, or NaN if it was not this pair's turn.</summary>
    public double[] SwapChances { get; } = new double[ladder.Count - 1];

    /// <summary>Returns the top replica's trajectory.</summary>
    public (Trajectory Top, SwapCounts Swaps) Run(ChainState chain, Stride stride, RandomStream random, double slack)
    {
        Trajectory top = default;
        for (int rung = 0; rung < ladder.Count; rung++)
        {
            double t = ladder[rung];
            top = dynamics.Hmc.Run(dynamics.SurfaceAt(t), chain.Replicas[rung], ref t, stride, random.Skip(1 + rung * Hmc.Streams), slack);
        }

        Array.Fill(SwapChances, double.NaN);
        int tried = 0, accepted = 0;
        for (int rung = (int)(random.Trajectory % 2); rung + 1 < ladder.Count; rung += 2, tried++)
        {
            Field lower = chain.Replicas[rung], upper = chain.Replicas[rung + 1];
            double gain = LogDensity(upper, rung) + LogDensity(lower, rung + 1) - LogDensity(lower, rung) - LogDensity(upper, rung + 1);
            SwapChances[rung] = double.IsFinite(gain) ? Math.Min(1, Math.Exp(gain)) : 0;
            if (random.Uniform(rung) < SwapChances[rung])
            {
                (chain.Replicas[rung], chain.Replicas[rung + 1]) = (upper, lower);
                (chain.Journeys[rung], chain.Journeys[rung + 1]) = (chain.Journeys[rung + 1], chain.Journeys[rung]);
                accepted++;
            }
        }

        bool cameBack = chain.Journeys[^1] == Journey.Rising;
        chain.Journeys[^1] = Journey.Falling;
        chain.Journeys[0] = chain.Journeys[0] == Journey.Falling ? Journey.Rising : chain.Journeys[0];
        return (top, new SwapCounts(tried, accepted, cameBack ? 1 : 0));
    }

    // The density of x on a rung is |det E| exp(−Re S).
    private double LogDensity(Field x, int rung) => dynamics.Frame.Trace(x, ladder[rung])
        ? dynamics.LogDeterminant().Real - dynamics.Frame.Action.Value(dynamics.Frame.Here.Z).Real
        : double.NaN;
}
