using System.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Execution;

/// <summary>One worker's part of a run: it opens its team's chains, warms them up with all other teams, and then samples them in turn.</summary>
internal sealed class TeamRun : IDisposable
{
    private readonly RunPlan _plan;
    private readonly Worker _worker;
    private readonly Pace _pace;
    private readonly RunObserver _observer;
    private readonly Lattice _lattice;
    private readonly Sampler _sampler;
    private readonly StoredChain[] _chains;
    private readonly Queue<string> _warnings = [];

    public TeamRun(RunPlan plan, Worker worker, Pace pace, RunObserver observer)
    {
        (_plan, _worker, _pace, _observer) = (plan, worker, pace, observer);
        _lattice = plan.Input.Model.CreateLattice(worker.Team, plan.Layout.Decomposition.Grid);
        _sampler = new Sampler(plan.Input.Model, _lattice, Settings.Seed);
        _chains = [.. plan.Layout.ChainsOf(worker.TeamIndex).Select(index => new StoredChain(_sampler.NewChain(index), plan.Folder.Chain(index), plan.Input, _warnings.Enqueue))];
    }

    private RunSettings Settings => _plan.Input.Run;

    private bool Leads => _worker.Team.Rank == 0;

    /// <summary>Returns why this team stopped, with its chains checkpointed.</summary>
    public StopReason Run()
    {
        OpenChains();
        if (WarmUp() is { } tuned)
        {
            RunPlan plan = _plan.With(tuned);
            BeginSampling(plan);
            Action checkpoint = Checkpoint;
            while (_chains.MinBy(chain => chain.Rows) is { } chain && chain.Rows < plan.MostRows && _pace.GoesOn(checkpoint))
            {
                Advance(chain);
            }
        }

        Checkpoint();
        TellWarnings();
        return _pace.Stop;
    }

    public void Dispose() => Array.ForEach(_chains, chain => chain.Dispose());

    private void OpenChains()
    {
        string? refusal = null;
        try
        {
            Array.ForEach(_chains, chain => chain.Open());
        }
        catch (BadInputException exception)
        {
            refusal = exception.Message;
        }

        TellWarnings();
        if (_worker.World.First(refusal) is { } first)
        {
            throw new BadInputException(first);
        }

        if (_worker.World.Any(_chains.Any(chain => chain.State.Tuned is not { } tuned || chain.Rows < _plan.With(tuned).MostRows)))
        {
            _worker.World.OnFirst(_plan.Folder.RemoveResults);
        }
    }

    private SamplerSettings? WarmUp()
    {
        _pace.Skip();
        var budget = new WarmUpBudget(Settings.Warmup, Settings.WallTime, AreRowsFree: Settings.Trajectories is null);
        var warmUp = new WarmUp(_sampler, [.. _chains.Select(chain => chain.State)], _worker.World, _plan.Layout.Chains, _plan.Input.Sampler, budget);
        return warmUp.Run(progress =>
        {
            if (Leads)
            {
                _observer.WarmingUp(progress);
            }

            return _pace.GoesOn(Checkpoint);
        });
    }

    private void BeginSampling(RunPlan tuned)
    {
        Checkpoint();
        TellWarnings();
        _worker.World.OnFirst(() =>
        {
            WholeFile.Write(_plan.Folder.Input, InputFile.Write(tuned.Input));
            _observer.WarmedUp(tuned);
        });
        _pace.Skip();
    }

    private void Advance(StoredChain chain)
    {
        long number = chain.Rows + 1, start = Stopwatch.GetTimestamp();
        Update update = _sampler.Advance(chain.State);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        var row = new Row(number, update, seconds, number % Settings.MeasureEvery == 0 ? _sampler.Measure(chain.State) : null);
        chain.Append(row);
        if (Settings.SaveEvery > 0 && number % Settings.SaveEvery == 0)
        {
            using Field z = _lattice.Borrow();
            _sampler.Flow(chain.State, z);
            chain.SaveConfiguration(z);
        }

        if (Leads)
        {
            _observer.Sampled(chain.State.Index, row);
        }
    }

    private void Checkpoint() => Array.ForEach(_chains, chain => chain.Checkpoint());

    /// <summary>Brings every worker's warnings to rank 0, each text once. Collective over the world.</summary>
    private void TellWarnings()
    {
        while (_worker.World.First(_warnings.TryPeek(out string? own) ? own : null) is { } warning)
        {
            if (own == warning)
            {
                _warnings.Dequeue();
            }

            if (_worker.World.Rank == 0)
            {
                _observer.Warn(warning);
            }
        }
    }
}
