using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Execution;

/// <summary>What a run may use.</summary>
/// <param name="Threads">In each rank.</param>
/// <param name="ThreadsGiven">Whether the user asked for that many. Otherwise the run may use fewer.</param>
/// <param name="Launched">Whether mpirun or srun started the ranks.</param>
internal sealed record Resources(int Ranks, int Threads, bool ThreadsGiven, bool Launched);

/// <summary>
/// Who does what. Each thread of each rank is a worker. The workers form equal teams, each of which shares one lattice
/// and runs its chains in turn.
/// </summary>
internal sealed record Layout(int Ranks, int Threads, int Chains, Decomposition Decomposition)
{
    /// <summary>Below this many sites a worker, independent chains give more samples than a shared lattice.</summary>
    private const int SitesWorthAWorker = 2048;

    /// <summary>The same with a metric, which exchanges halos several times a sweep.</summary>
    private const int SitesWorthAWorkerWithMetric = 16384;

    /// <summary>Waiting for neighbours in a sweep takes about as long as this many sites.</summary>
    private const int SitesPerExchange = 256;

    private const int MostWorkers = 1 << 22;

    public int TeamSize => Decomposition.Workers;

    public int Teams => Ranks * Threads / TeamSize;

    /// <summary>The time for one sweep of every chain, in sites.</summary>
    private double Cost => ChainsOf(0).Count() * CostOfOneChain;

    private double CostOfOneChain => Decomposition.BoxOf(0).Volume + Decomposition.HaloSites() + (TeamSize > 1 ? SitesPerExchange : 0);

    /// <summary>The fastest layout. The number of chains is settled first, so that a resumed run, which knows it, gets the same.</summary>
    /// <exception cref="BadInputException">There is none.</exception>
    public static Layout Choose(Model model, int? chains, int[]? grid, Resources resources, SamplerWishes? wishes = null)
    {
        bool canDecompose = MethodCatalogue.CanDecompose(model, wishes ?? new SamplerWishes());
        bool mayHaveMetric = wishes is { MayHaveMetric: true } && MethodCatalogue.Of(wishes).StartsFromHmc;
        if ((long)resources.Ranks * resources.Threads > MostWorkers)
        {
            throw new BadInputException(
                $"{resources.Ranks} ranks of {resources.Threads} threads are too many: a run can have at most {MostWorkers} workers.");
        }

        grid = canDecompose ? grid : [.. model.Extents.Select(_ => 1)];
        int count = chains ?? DefaultChains(model, grid, resources, mayHaveMetric ? SitesWorthAWorkerWithMetric : SitesWorthAWorker);
        IEnumerable<Layout> withNoIdleTeam = Candidates(model, count, grid, resources).Where(layout => layout.Teams <= count);
        return withNoIdleTeam.MinBy(layout => (layout.Cost, layout.Threads))
            ?? throw new BadInputException(WhyNone(model, canDecompose, count, grid, resources));
    }

    /// <summary>Team 0 has the most.</summary>
    public IEnumerable<int> ChainsOf(int team) => Enumerable.Range(0, Chains).Where(chain => chain % Teams == team);

    private static int DefaultChains(Model model, int[]? grid, Resources resources, int sitesWorthAWorker)
    {
        if (grid is not null)
        {
            return Candidates(model, 1, grid, resources).Select(layout => layout.Teams).DefaultIfEmpty(1).Max();
        }

        long sites = Box.VolumeOf(model.Extents);
        int teamSize = Divisors(resources.Threads).Last(size => size == 1 || sites / size >= sitesWorthAWorker);
        return resources.Launched ? 1 : resources.Threads / teamSize;
    }

    private static IEnumerable<Layout> Candidates(Model model, int chains, int[]? grid, Resources resources) =>
        from threads in resources.ThreadsGiven ? [resources.Threads] : Enumerable.Range(1, resources.Threads)
        from size in Divisors(resources.Ranks * threads)
        where threads % size == 0 || size % threads == 0 // A team lies within a rank, or is made of whole ranks.
        let parts = grid ?? Decomposition.ChooseGrid([.. model.Extents], size)
        where parts is not null && Box.VolumeOf(parts) == size
        select new Layout(resources.Ranks, threads, chains, new Decomposition([.. model.Extents], parts));

    private static IEnumerable<int> Divisors(int number) => Enumerable.Range(1, (int)Math.Sqrt(number))
        .Where(small => number % small == 0)
        .SelectMany(small => new[] { small, number / small })
        .Distinct()
        .Order();

    private static string WhyNone(Model model, bool canDecompose, int chains, int[]? grid, Resources resources)
    {
        int threads = resources.ThreadsGiven ? resources.Threads : 1, workers = resources.Ranks * threads;
        string have = Quantity.Count(resources.Ranks, "rank") + (threads == 1 ? "" : $" of {threads} threads");
        string chainCount = Quantity.Count(chains, "chain");
        if (!canDecompose)
        {
            return "This model cannot be decomposed, because its action is not a nearest-neighbour stencil: "
                + "each worker runs whole chains.\n"
                + $"  The run has {chainCount} for {have}. Use at most {Workers(chains)}, or leave run.chains out of a new run.";
        }

        if (grid is null)
        {
            int fewer = Enumerable.Range(1, (int)Math.Min(workers, chains * Box.VolumeOf(model.Extents))).Last(CanShare);
            return $"The {Quantity.Shape(model.Extents)} lattice cannot be cut for {have} and {chainCount}: "
                + "each worker needs at least one site in each direction.\n"
                + $"  Use {Workers(fewer)}, or set run.chains = {workers} in a new run.";
        }

        long size = Box.VolumeOf(grid);
        string asked = $"parallel.grid = [{string.Join(", ", grid)}] takes {Workers(size)} a chain";
        return workers % size == 0 && workers / size > chains
            ? $"{asked}, so {chainCount} would leave some of {have} idle.\n"
                + $"  Use {Workers(chains * size)}, or leave the grid out."
            : $"{asked}, which does not fit {have}.\n"
                + $"  Leave the grid out, or start a multiple of {size} ranks, or one process with --threads {size}.";

        static string Workers(long count) => Quantity.Count(count, "worker");

        bool CanShare(int count) =>
            Divisors(count).Any(teams => teams <= chains && Decomposition.ChooseGrid([.. model.Extents], count / teams) is not null);
    }
}
