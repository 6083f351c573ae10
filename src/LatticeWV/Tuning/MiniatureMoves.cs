using System.Diagnostics;
using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>A small chain with its fields, in the order of <see cref="ChainState.Fields"/>.</summary>
internal sealed record SavedChain(string State, double[][] Fields);

/// <summary>
/// Makes the moves of a round on a <see cref="Miniature"/>. The team's first worker makes them alone, and tells the others now and
/// then, so that all can save the same state. Collective over the team.
/// </summary>
internal sealed class MiniatureMoves(Sampler small, ICommunicator team, Round round)
{
    private static readonly TimeSpan Batch = TimeSpan.FromSeconds(0.2);

    private RoundMoves Moves => field ??= new RoundMoves(small, round);

    public WarmUpProgress Next(int index, WarmUpState state)
    {
        string? told = team.First(team.Rank == 0 ? StateJson.Write(RunBatch(index, state)) : null);
        (state.Progress, state.Miniature, double flowTime) = StateJson.Read<Outcome>(told).Tuned();
        return new WarmUpProgress($"{round.Stage}, on {string.Join('x', round.Model.Extents)}", flowTime, Trajectory: null);
    }

    private Outcome RunBatch(int index, WarmUpState state)
    {
        ChainState chain = small.NewChain(index);

        // A chain of another size is that of an earlier miniature.
        if (state.Miniature is { } saved && saved.Fields[0].Length == 2 * round.Model.Variables)
        {
            chain.Restore(saved.State);
            foreach (((_, Field x, _), double[] values) in chain.Fields.Zip(saved.Fields))
            {
                x.Scatter(MemoryMarshal.Cast<double, Complex>(values));
            }
        }

        long start = Stopwatch.GetTimestamp();
        WarmUpProgress last;
        do
        {
            last = Moves.Next(chain, state.Progress, watch: null);
        }
        while (!state.Progress.IsDone && Stopwatch.GetElapsedTime(start) < Batch);

        double[][] fields = [.. chain.Fields.Select(one => MemoryMarshal.Cast<Complex, double>(one.Field.Gather()).ToArray())];
        var outcome = new Outcome(state.Progress, new SavedChain(chain.Save(), fields), last.FlowTime);
        chain.DropBranches();
        chain.Resize(0);
        return outcome;
    }

    private sealed record Outcome(RoundProgress Progress, SavedChain Chain, double FlowTime);
}
