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

    /// <summary>Asked within a long move, when they cannot.</summary>
    bool IsStopDue();

    void WarmingUp(WarmUpProgress progress);

    /// <summary>Warm-up was stopped before its end. Every worker is told.</summary>
    void StoppedWarmingUp(WarmUpReport unfinished);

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
    // A row of more work than this, or an invocation's first, may be cut into by a stop. It is made again on resuming.
    private const double ShortestWatchedRow = 100 * MoveWatch.ShortestWatched;

    /// <inheritdoc cref="WarmUp.Memory"/>
    public double Memory { get; init; } = double.PositiveInfinity;

    public void Run<TChain>(IReadOnlyList<TChain> chains, IRunHost<TChain> host)
        where TChain : IRunningChain
    {
        var watch = new MoveWatch(sampler, host.IsStopDue);
        var warmUp = new WarmUp(sampler, [.. chains.Select(chain => chain.State)], world, given, budget) { Watch = watch, Memory = Memory };
        SamplerWishes? frozen = warmUp.Run(progress =>
        {
            host.WarmingUp(progress);
            return host.GoesOn();
        });
        if (frozen is null)
        {
            host.StoppedWarmingUp(warmUp.Unfinished);
            return;
        }

        long rows = host.BeginSampling(frozen);
        if (measureEvery == 1)
        {
            sampler.Transition.ExpectRows();
        }

        int samples = frozen.SamplesPerRow ?? 1;
        TunedSettings settings = MethodCatalogue.Read(sampler.Model, frozen);
        double workOfSweep = settings.WorkOfSweep(sampler.Model), measurement = samples * settings.SweepsOfMeasurement(sampler.Model);
        for (bool isLong = true; chains.MinBy(chain => chain.Rows) is { } shortest && shortest.Rows < rows && host.GoesOn();)
        {
            if ((isLong ? WatchedRow(watch, shortest, samples) : NextRow(shortest, samples)) is not { } row)
            {
                return;
            }

            host.Record(shortest, row);
            isLong = (row.Update.Sweeps + measurement) * workOfSweep > ShortestWatchedRow;
        }
    }

    // Null if it was interrupted.
    private Row? WatchedRow(MoveWatch watch, IRunningChain chain, int samples)
    {
        string before = chain.State.Save();
        try
        {
            return watch.Run(chain.State, () => NextRow(chain, samples));
        }
        catch (OperationCanceledException)
        {
            chain.State.Restore(before);
            return null;
        }
    }

    private Row NextRow(IRunningChain chain, int samples)
    {
        long number = chain.Rows + 1, sweeps = 0;
        (Update update, double seconds, Measurement? measured) = (default, 0, null);
        RowAverage? average = samples > 1 ? new RowAverage() : null;
        for (int sample = 0; sample < samples; sample++)
        {
            long start = Stopwatch.GetTimestamp();
            update = sampler.Advance(chain.State);
            (seconds, sweeps) = (seconds + Stopwatch.GetElapsedTime(start).TotalSeconds + update.SecondsAhead, sweeps + update.Sweeps);
            if (number % measureEvery == 0)
            {
                measured = sampler.Measure(chain.State);
                average?.Add(measured);
            }
        }

        return new Row(number, update with { Sweeps = sweeps }, seconds, measured is null ? null : average?.Of(measured) ?? measured);
    }
}
