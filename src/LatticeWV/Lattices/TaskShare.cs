using System.Diagnostics;

namespace LatticeWV.Lattices;

/// <summary>A long task that belongs to <see cref="TaskShare.SideWorker"/>.</summary>
/// <param name="Cost">In proportion to its time, and roughly in the unit of the other tasks.</param>
internal sealed record SideJob(double Cost, Action Run);

/// <summary>Deals out independent tasks so that the workers end together. Collective.</summary>
/// <remarks>With a side job the deal follows the clock, so no result may depend on who did which task.</remarks>
internal sealed class TaskShare(ICommunicator workers)
{
    // What a deal still counts for in the next one. A core's speed drifts within seconds when it shares its processor.
    private const double Memory = 0.7;

    // For each worker, and then for the side jobs.
    private readonly double[] _costs = new double[workers.Size + 1], _seconds = new double[workers.Size + 1];

    /// <summary>Not the first, which has the files to write.</summary>
    public static int SideWorker(ICommunicator workers) => workers.Size - 1;

    /// <summary>The worker of each task. Each goes in turn to whoever would finish it soonest, so the dearest should come first.</summary>
    /// <param name="paces">Each worker's time for a unit of cost.</param>
    /// <param name="delay">The time that the last worker needs for something else.</param>
    public static int[] Deal(IEnumerable<double> costs, IReadOnlyList<double> paces, double delay)
    {
        double[] ends = new double[paces.Count];
        ends[^1] = delay;
        return [.. costs.Select(Take)];

        int Take(double cost)
        {
            int soonest = Enumerable.Range(0, ends.Length).MinBy(worker => ends[worker] + cost * paces[worker]);
            ends[soonest] += cost * paces[soonest];
            return soonest;
        }
    }

    /// <summary>Runs this worker's part of the tasks, which are numbered like their costs.</summary>
    public void Run(double[] costs, Action<int> task, SideJob? side)
    {
        double[] paces = [.. Enumerable.Range(0, _costs.Length).Select(slot => side is null ? 1 : PaceOf(slot))];
        int[] owners = Deal(costs, paces[..^1], delay: paces[^1] * side?.Cost ?? 0);
        double[] seconds = new double[_seconds.Length];
        foreach (int own in Enumerable.Range(0, owners.Length).Where(index => owners[index] == workers.Rank))
        {
            seconds[workers.Rank] += SecondsOf(() => task(own));
        }

        if (side is not null)
        {
            seconds[^1] = workers.Rank == SideWorker(workers) ? SecondsOf(side.Run) : 0;
            workers.Sum(seconds);
            Learn(seconds, slot => slot == workers.Size ? side.Cost : costs.Where((_, index) => owners[index] == slot).Sum());
        }
    }

    private static double SecondsOf(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    // One unit of cost at the mean pace is added, so that a worker which got nothing for being slow is tried again.
    private double PaceOf(int slot)
    {
        double mean = _seconds.Sum() > 0 ? _seconds.Sum() / _costs.Sum() : 1;
        return (_seconds[slot] + mean) / (_costs[slot] + 1);
    }

    private void Learn(double[] seconds, Func<int, double> costOf)
    {
        for (int slot = 0; slot < seconds.Length; slot++)
        {
            _seconds[slot] = Memory * _seconds[slot] + seconds[slot];
            _costs[slot] = Memory * _costs[slot] + costOf(slot);
        }
    }
}
