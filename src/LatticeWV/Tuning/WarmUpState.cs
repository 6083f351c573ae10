using System.Text.Json.Nodes;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>What all the chains together saw in one round.</summary>
/// <param name="Fingerprint">Of the round's plan, so that a result is never taken for that of another plan.</param>
/// <param name="Seconds">The time that the slowest team took.</param>
internal sealed record RoundResult(uint Fingerprint, double Seconds, Tally Tally);

/// <summary>How far one chain is in warm-up. The tuner's own state is not saved: it follows from the history.</summary>
internal sealed class WarmUpState
{
    private const string PartName = "tuning";

    public List<RoundResult> History { get; set; } = [];

    /// <summary>The round that the chain is in.</summary>
    public int Round { get; set; }

    /// <summary>Whether the chain has been brought to this round's surface.</summary>
    public bool IsSettled { get; set; }

    public bool IsDone { get; set; }

    /// <summary>What the chain has seen in this round.</summary>
    public Tally Tally { get; set; } = new();

    /// <summary>
    /// Format 1 kept its tallies by position, under "warm_up". Those are not read: such a chain takes the rounds anew,
    /// starting from the configuration that it had reached.
    /// </summary>
    public static WarmUpState Of(ChainState chain) => chain.Part<WarmUpState>(PartName);

    /// <summary>From what <see cref="ChainState.Save"/> wrote, for a reader that has no lattice.</summary>
    public static WarmUpState OfSaved(string chain) =>
        StateJson.Read<WarmUpState>(JsonNode.Parse(chain)?[PartName]?.ToJsonString()) ?? new WarmUpState();

    public void Begin(int round) => (Round, IsSettled, IsDone, Tally) = (round, false, false, new Tally());
}
