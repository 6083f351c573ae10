using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Threads;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>A run within this process that keeps its rows in lists. Each core takes whole chains.</summary>
internal sealed class RunInMemory(int chainCount, int trajectories, CancellationToken cancellation) : IRunHost<RunInMemory.Chain>
{
    private readonly List<Row>[] _rows = [.. Enumerable.Range(0, chainCount).Select(_ => new List<Row>())];
    private SamplerWishes? _frozen;
    private ThreadGroup? _threads;

    /// <summary>Puts a new chain where it is to begin.</summary>
    public Action<ChainState>? Start { get; init; }

    public int SaveEvery { get; init; }

    /// <summary>By chain.</summary>
    public List<KeptPoint>[] Points { get; } = [.. Enumerable.Range(0, chainCount).Select(_ => new List<KeptPoint>())];

    /// <summary>If given, it judges the settings and the rows so far, and returns how many each chain should have.</summary>
    public Func<SamplerWishes, List<Row>[], long>? Look { get; init; }

    /// <summary>Returns the settings that warm-up froze, and the rows of each chain.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public (SamplerWishes Frozen, List<Row>[] Rows) Run(Model model, SamplerWishes given, WarmUpBudget budget, ulong seed)
    {
        int workers = Math.Min(chainCount, Environment.ProcessorCount);
        _threads = new ThreadGroup(workers, crowded: false);
        ThreadCommunicator[] world = ThreadCommunicator.Group(_threads, SoloCommunicator.Instance, workers);
        _threads.Run(worker =>
        {
            var sampler = new Sampler(model, model.CreateLattice(), seed);
            IEnumerable<int> own = Enumerable.Range(0, chainCount).Where(index => index % workers == worker);
            Chain[] chains = [.. own.Select(index => new Chain(sampler, sampler.NewChain(index), _rows[index]))];
            Array.ForEach(chains, chain => Start?.Invoke(chain.State));
            var loop = new RunLoop(sampler, world[worker], given, budget, measureEvery: 1);
            Func<long, long>? look = Look is null ? null : _ => Look(_frozen!, _rows);
            new TargetedRun<Chain>(this, chains, world[worker], measureEvery: 1, look).Run(loop);
        });
        cancellation.ThrowIfCancellationRequested();
        return (_frozen.Tuned(), _rows);
    }

    public bool GoesOn()
    {
        _threads?.EndIfAnotherFailed();
        return !cancellation.IsCancellationRequested;
    }

    public bool IsStopDue() => !GoesOn();

    public void WarmingUp(WarmUpProgress progress)
    {
    }

    public void StoppedWarmingUp(WarmUpReport unfinished)
    {
    }

    public long BeginSampling(SamplerWishes frozen)
    {
        _frozen = frozen;
        return trajectories;
    }

    public void Record(Chain chain, Row row)
    {
        chain.Kept.Add(row);
        if (SaveEvery > 0 && row.Number % SaveEvery == 0)
        {
            Points[chain.State.Index].Add(KeptPoint.Of(chain.Sampler, chain.State, row));
        }
    }

    internal sealed record Chain(Sampler Sampler, ChainState State, List<Row> Kept) : IRunningChain
    {
        public long Rows => Kept.Count;
    }
}
