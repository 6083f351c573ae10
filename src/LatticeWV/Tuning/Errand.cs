using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// Work that a round does on scratch chains, in place of its trajectories. Only the team of chain 0 does it, and that chain is left as
/// it is, so an errand that is interrupted simply begins again. Collective over that team.
/// </summary>
internal abstract class Errand
{
    /// <param name="hasTime">To be told of each update. It says whether there is time for more, and throws if the run is stopped.</param>
    public abstract Tally Run(Sampler sampler, TunedSettings settings, ChainState chain, Func<Update, bool> hasTime);
}
