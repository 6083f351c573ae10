using LatticeWV.Lattices;
using LatticeWV.Sampling.Tuning;

namespace LatticeWV.Sampling;

/// <summary>How much warm-up may do.</summary>
/// <param name="Trajectories">Per chain on the deformed surface. Left out, it follows from their cost in counted work.</param>
/// <param name="WallTime">Of the whole run. Warm-up keeps to a third of it, and otherwise never looks at a clock.</param>
/// <param name="AreRowsFree">Whether the run's number of trajectories is left open, so that many cheap ones may replace a few dear ones.</param>
internal sealed record WarmUpBudget(int? Trajectories, TimeSpan? WallTime, bool AreRowsFree = false);

/// <param name="Trajectory">Null if the chain was only brought to a surface and looked at.</param>
internal readonly record struct WarmUpProgress(string Stage, double FlowTime, Trajectory? Trajectory);

/// <summary>
/// Thermalises chains and tunes the settings that were left out, for all the chains of a job together. Collective over the
/// world. It takes up any mix of new, half-warm and finished chains where they stopped.
/// </summary>
/// <param name="chains">Those of this worker's team.</param>
internal sealed class WarmUp(Sampler sampler, IReadOnlyList<ChainState> chains, ICommunicator world, int totalChains, SamplerSettings given, WarmUpBudget budget)
{
    /// <summary>Returns the frozen settings, with the sampler configured for them, or null if any team stopped.</summary>
    /// <param name="keepGoing">Asked after each trajectory or look, when the chains can be saved. A team's workers must answer alike.</param>
    public SamplerSettings? Run(Func<WarmUpProgress, bool> keepGoing)
    {
        SamplerSettings? frozen = chains.Select(chain => chain.Tuned).FirstOrDefault(tuned => tuned is not null);
        frozen = ChainState.Read<SamplerSettings>(world.First(frozen is null ? null : ChainState.Write(frozen)));
        List<ChainState> cold = [.. chains.Where(chain => chain.Tuned is null)];
        if (frozen is null || world.Any(cold.Count > 0))
        {
            var rounds = new Rounds(sampler, cold, world, totalChains, LongestHistory(), budget, keepGoing);
            try
            {
                SamplerSettings tuned = new Tuner(sampler.Model, given, rounds).Tune();
                frozen ??= tuned;
            }
            catch (OperationCanceledException)
            {
                return null;
            }
        }

        frozen = frozen with { CacheMegabytes = given.CacheMegabytes };
        sampler.Configure(frozen);
        if (world.Any(!cold.All(new Transport(sampler).Settle)))
        {
            throw Transport.Unreachable(frozen);
        }

        cold.ForEach(chain => chain.Tuned = frozen);
        return frozen;
    }

    // Chains are saved one by one, so some may know of more rounds than others.
    private List<RoundResult> LongestHistory()
    {
        List<RoundResult> own = chains.Select(chain => chain.WarmUp.History).MaxBy(history => history.Count) ?? [];
        bool isLongest = world.Max(own.Count) == own.Count;
        return ChainState.Read<List<RoundResult>>(world.First(isLongest ? ChainState.Write(own) : null)) ?? [];
    }
}
