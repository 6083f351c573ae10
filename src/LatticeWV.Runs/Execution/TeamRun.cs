using LatticeWV.Derived;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Runs.Execution;

/// <summary>One worker's part of a run with a folder: it opens its team's chains, and stores what the run loop makes of them.</summary>
internal sealed class TeamRun : IRunHost<StoredChain>, IDisposable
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
        StoredChain Stored(int index) => new(_sampler.NewChain(index), plan.Folder.Chain(index), plan.Input, _warnings.Enqueue);
        _chains = [.. plan.Layout.ChainsOf(worker.TeamIndex).Select(Stored)];
    }

    private RunSettings Settings => _plan.Input.Run;

    private bool Leads => _worker.Team.Rank == 0;

    /// <summary>Returns why this team stopped, with its chains checkpointed.</summary>
    public StopReason Run()
    {
        OpenChains();
        var budget = new WarmUpBudget(Settings.Warmup, Settings.WallTime, AreRowsFree: Settings.Trajectories is null)
        {
            Rows = Settings.Trajectories * Settings.Chains / Settings.MeasureEvery,
            Workers = _worker.World.Size,
            MayAverageRows = Settings is { MeasureEvery: 1, SaveEvery: 0 } && _plan.Input.Results.Targets is [],
        };
        var loop = new RunLoop(_sampler, _worker.World, _plan.Input.Sampler, budget, Settings.MeasureEvery)
        {
            Memory = _plan.RoomPerWorker,
        };
        new TargetedRun<StoredChain>(this, _chains, _worker.World, Settings.MeasureEvery, _plan.HasTarget ? Look : null)
        {
            BeforeLook = Checkpoint,
        }.Run(loop);
        Checkpoint();
        TellWarnings();
        return _pace.Stop;
    }

    public bool GoesOn() => _pace.GoesOn(Checkpoint);

    public bool IsStopDue() => _pace.IsStopDue();

    public void WarmingUp(WarmUpProgress progress)
    {
        if (Leads)
        {
            _observer.WarmingUp(progress);
        }
    }

    public void StoppedWarmingUp(WarmUpReport unfinished) => _worker.World.OnFirst(() => StoredWarmUp.Write(_plan.Folder, unfinished));

    public long BeginSampling(SamplerWishes frozen)
    {
        RunPlan tuned = _plan.With(frozen);
        Checkpoint();
        TellWarnings();
        _worker.World.OnFirst(() =>
        {
            _plan.Folder.WriteInput(tuned.Input);
            StoredWarmUp.Write(_plan.Folder, frozen.Report);
            _observer.WarmedUp(tuned);
        });
        return tuned.MostRows;
    }

    public void Record(StoredChain chain, Row row)
    {
        chain.Append(row);
        if (Settings.SaveEvery > 0 && row.Number % Settings.SaveEvery == 0)
        {
            using Field z = _lattice.Borrow();
            _sampler.Transition.Flow(chain.State, z);
            chain.SaveConfiguration(z, KeptPoint.MeasurementOf(_sampler, chain.State, row));
        }

        if (Leads)
        {
            _observer.Sampled(chain.State.Index, row);
        }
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

        bool IsUnfinished(StoredChain chain) => chain.State.Tuned is not { } tuned || chain.Rows < _plan.With(tuned).MostRows;
        if (_worker.World.Any(_chains.Any(IsUnfinished)))
        {
            _worker.World.OnFirst(_plan.Folder.RemoveResults);
        }
    }

    private long Look(long rows)
    {
        var run = RunData.Load(_plan.Folder.Root);
        var results = RunResults.Of(run with { Chains = [.. run.Chains.Select(chain => chain.Take((int)rows).ToArray())] });
        Outlook outlook = new StoppingRule(_plan.Input.Results.Targets).Look(results.Summary, results.Derived, rows);
        _observer.Looked(rows, outlook);
        return outlook.Goal;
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
