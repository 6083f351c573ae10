using System.Diagnostics;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>Makes the moves of one round, one at a time. Collective over the sampler's workers.</summary>
internal sealed class RoundMoves
{
    // A cold start sheds about this much energy for each variable in a trajectory.
    private const double SlackPerVariable = 0.05;

    private readonly Sampler _sampler;
    private readonly Round _round;
    private readonly double _workOfSweep, _workOfLook;

    public RoundMoves(Sampler sampler, Round round)
    {
        (_sampler, _round, _workOfSweep) = (sampler, round, round.Settings.WorkOfSweep(round.Model));
        double measurement = round.Instruments.Any(one => one.Measures) ? round.Settings.SweepsOfMeasurement(round.Model) : 1;
        _workOfLook = measurement * _workOfSweep + WorkEstimate.BesideSweeps(round.Model);
        if (sampler.Model != round.Model)
        {
            sampler.Use(round.Model);
        }

        sampler.Configure(round.Settings);
    }

    /// <summary>Makes the chain's next move, and adds what was seen to its progress.</summary>
    /// <exception cref="OperationCanceledException">The watch has interrupted it, and nothing has changed.</exception>
    public WarmUpProgress Next(ChainState root, RoundProgress progress, MoveWatch? watch)
    {
        long start = Stopwatch.GetTimestamp();
        ChainState chain = Branches.At(root, _round.Branch);
        bool isShort = progress.Moves > 1 && progress.Tally[MotionReadings.Work].Mean < MoveWatch.ShortestWatched;
        Tally tally = watch is null || (isShort && !watch.WatchesAll) ? progress.Tally : Tally.Total(progress.Tally);
        Trajectory? trajectory = tally == progress.Tally || watch is null
            ? Move(chain, progress.Moves, tally)
            : watch.Run(chain, () => Move(chain, progress.Moves, tally));
        tally.Add(MotionReadings.Seconds, Stopwatch.GetElapsedTime(start).TotalSeconds);
        progress.Tally = tally;
        progress.IsDone = progress.Moves++ == _round.Settling + _round.Length || tally[MotionReadings.Unreachable].Count > 0;
        return new WarmUpProgress(_round.Stage, chain.FlowTime, trajectory);
    }

    private Trajectory? Move(ChainState chain, int move, Tally tally)
    {
        if (move == 0)
        {
            Arrive(chain, tally);
            return null;
        }

        Update update = _sampler.Advance(chain, slack: _round.IsLenient ? SlackPerVariable * _round.Model.Variables : 0);
        double work = update.Sweeps * _workOfSweep + update.Trajectory.Steps.Tried * WorkEstimate.OfStep(_round.Model);
        tally.Add(MotionReadings.Work, work + _workOfLook);
        if (move > _round.Settling)
        {
            MotionReadings.Note(update, tally);
            Look(chain, (move - _round.Settling - 1.0) / _round.Length, tally);
        }

        return update.Trajectory;
    }

    private void Arrive(ChainState chain, Tally tally)
    {
        _round.Prepare?.Invoke(_sampler, chain);
        if (!_sampler.Transition.Settle(chain))
        {
            tally.Add(MotionReadings.Unreachable, 1);
        }
        else if (_round.Length == 0)
        {
            Look(chain, progress: 0, tally);
        }
    }

    private void Look(ChainState chain, double progress, Tally tally)
    {
        using var sighting = new Sighting(_sampler, chain, progress);
        foreach (Instrument instrument in _round.Instruments)
        {
            instrument.Read(sighting, tally);
        }
    }
}
