using System.Diagnostics;
using LatticeWV.Lattices;

namespace LatticeWV.Cli.Bench;

/// <summary>Times the work of a team. Collective.</summary>
internal static class Clock
{
    /// <summary>The seconds that the slowest worker takes, from a common start.</summary>
    public static double Time(this ICommunicator team, Action work)
    {
        team.Max(0);
        long start = Stopwatch.GetTimestamp();
        work();
        return team.Max(Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    /// <summary>The median time of some work, which is repeated for about half a second.</summary>
    public static double TypicalTime(this ICommunicator team, Action work)
    {
        List<double> times = [];
        for (double spent = 0; spent < 0.5 && times.Count < 1000; spent += times[^1])
        {
            times.Add(team.Time(work));
        }

        return times.Order().ElementAt((times.Count - 1) / 2);
    }

    public static void Repeat(int times, Action work)
    {
        for (int i = 0; i < times; i++)
        {
            work();
        }
    }
}
