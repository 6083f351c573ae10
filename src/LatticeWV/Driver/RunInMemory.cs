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
            Chain[] chains = [.. own.Select(index => new Chain(sampler.NewChain(index), _rows[index]))];
            new RunLoop(sampler, world[worker], given, budget, measureEvery: 1).Run(chains, this);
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

    public void Record(Chain chain, Row row) => chain.Kept.Add(row);

    internal sealed record Chain(ChainState State, List<Row> Kept) : IRunningChain
    {
        public long Rows => Kept.Count;
    }
}
