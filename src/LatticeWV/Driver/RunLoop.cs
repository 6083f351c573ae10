using System.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>A chain, and how many rows it has made since warm-up.</summary>
internal interface IRunningChain
{
    ChainState State { get; }

    long Rows { get; }
}

/// <summary>Says how long a run goes on, and takes its rows. A team's workers must answer alike.</summary>
internal interface IRunHost<in TChain>
{
    /// <summary>Asked before each trajectory and after each of warm-up, when the chains can be saved.</summary>
    bool GoesOn();

    /// <summary>Asked within a long move of warm-up, when they cannot.</summary>
    bool IsStopDue();

    void WarmingUp(WarmUpProgress progress);

    /// <summary>Warm-up is over. Returns the rows that each chain should have.</summary>
    long BeginSampling(SamplerWishes frozen);

    void Record(TChain chain, Row row);
}

/// <summary>
/// The run of one worker, in the library and in the program: it warms its team's chains up with all other teams, and then
/// samples them in turn.
/// </summary>
internal sealed class RunLoop(Sampler sampler, ICommunicator world, SamplerWishes given, WarmUpBudget budget, int measureEvery)
{
    public void Run<TChain>(IReadOnlyList<TChain> chains, IRunHost<TChain> host)
        where TChain : IRunningChain
    {
        var warmUp = new WarmUp(sampler, [.. chains.Select(chain => chain.State)], world, given, budget)
        {
            Watch = new MoveWatch(sampler, host.IsStopDue),
        };
        SamplerWishes? frozen = warmUp.Run(progress =>
        {
            host.WarmingUp(progress);
            return host.GoesOn();
        });
        if (frozen is null)
        {
            return;
        }

        long rows = host.BeginSampling(frozen);
        if (measureEvery == 1)
        {
            sampler.Transition.ExpectRows();
        }

        while (chains.MinBy(chain => chain.Rows) is { } shortest && shortest.Rows < rows && host.GoesOn())
        {
            host.Record(shortest, NextRow(shortest.State, shortest.Rows + 1));
        }
    }

    private Row NextRow(ChainState chain, long number)
    {
        long start = Stopwatch.GetTimestamp();
        Update update = sampler.Advance(chain);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds + update.SecondsAhead;
        return new Row(number, update, seconds, number % measureEvery == 0 ? sampler.Measure(chain) : null);
    }
}
