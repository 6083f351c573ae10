using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Tuning.Starts;

/// <summary>Looks for regions that a method's chain cannot reach, by starting other chains there.</summary>
internal static class DispersedStarts
{
    public const string Name = "comparing dispersed starts";

    /// <summary>A barrier that is passed more seldom than in so many updates needs a remedy.</summary>
    public const int Patience = 96;

    /// <summary>Two starts that join at once take about so many of the method's trajectories, with the chain's own.</summary>
    public const int FewestTrajectories = 60;

    // A run.warmup below this asks for speed. Its starts are put off until the run is long enough for a verdict.
    private const int ShortestWarmUp = 25;

    // After the fewest starts, more are tried until they have taken this share of the run's work.
    private const double Share = 0.02;

    public static bool ArePutOff(SamplerWishes given, WarmUpBudget budget) => given.Starts is null && budget.Trajectories < ShortestWarmUp;

    /// <summary>Tries the plan's settings as they are. It tries at least as many starts as it took to show an earlier split.</summary>
    /// <param name="isDeformed">Whether they sample anything but the real surface.</param>
    public static StartsReport Try(Plan plan, bool isDeformed, int patience = Patience)
    {
        if (plan.Given.Starts == 0)
        {
            return new StartsReport(Tried: 0, Split: null);
        }

        plan = plan with { Stage = Name, WorkLimit = double.PositiveInfinity };
        var home = new Home(plan);

        // Where a quantity is conserved there are sectors, and few starts fall into another.
        bool hasSectors = !plan.Model.IsEntire && Meeting.IsConserving(home.Path(Home.Shortest));
        int most = plan.Given.Starts ?? (hasSectors ? 2 : 1) * Dispersal.Kinds, tried = 0;
        int fewest = plan.Given.Starts is not null || hasSectors
            ? most
            : Math.Max(StartsReport.Fewest, plan.Starts is { Split: not null } earlier ? earlier.Tried : 0);
        double limit = plan.Rounds.Work + Share * plan.Budget.Work;
        for (int first = 0, count; first < most && (tried < fewest || plan.Rounds.Work < limit); first += count)
        {
            count = Math.Min(plan.Budget.Chains, most - first);
            Plan strays = plan.On($"{plan.Branch}/start");
            new Dispersal(first, count, home.Size).Run(strays, isDeformed, isGradual: tried < first);
            (int followed, Split? split) = Follow(strays, home, count, patience, mustMove: isDeformed);
            tried += followed;
            if (split is not null)
            {
                return new StartsReport(tried, split);
            }
        }

        return new StartsReport(tried, Split: null);
    }

    // Returns how many starts came to an end that means something.
    private static (int Followed, Split? Split) Follow(Plan strays, Home home, int count, int patience, bool mustMove)
    {
        Dictionary<int, List<double[]>> paths = Enumerable.Range(0, count).ToDictionary(chain => chain, _ => new List<double[]>());
        int joined = 0;
        for (int made = 0, more; paths.Count > 0; made += more)
        {
            more = Math.Min(Math.Max(made, 2 * Meeting.LookEvery), patience - made);
            Tally tally = strays.Rounds.Run(strays.Walk(more, new LandmarkMeter()) with { Chains = paths.Keys.Max() + 1 });
            IReadOnlyList<double[]> atHome = home.Path(2 * (made + more));
            foreach ((int chain, List<double[]> path) in paths.ToList())
            {
                path.AddRange(LandmarkMeter.PathOf(tally, chain));
                bool isLost = path.Count < made + more || (mustMove && Meeting.IsStuck(path));
                if (isLost || Meeting.Apart(atHome, path) is not var (landmark, there, here))
                {
                    paths.Remove(chain);
                    joined += isLost ? 0 : 1;
                }
                else if (path.Count >= patience)
                {
                    string column = Landmarks.Of(strays.Model.Observables)[landmark].Name;
                    return (joined + paths.Count, new Split(column, Round.Tidy(there), Round.Tidy(here)));
                }
            }
        }

        return (joined, null);
    }

    /// <summary>The path of chain 0, or of the first two if they share the work. It is made as long as the starts need.</summary>
    private sealed class Home(Plan plan)
    {
        public const int Shortest = 32;

        private readonly int _chains = Math.Min(2, plan.Budget.Chains);
        private Tally _seen = new();

        public double Size => Seen(Shortest)[LandmarkMeter.Size].Mean;

        public IReadOnlyList<double[]> Path(int points) =>
            [.. Enumerable.Range(0, _chains).SelectMany(chain => LandmarkMeter.PathOf(Seen(points), chain))];

        private Tally Seen(int points)
        {
            int missing = (points - (int)_seen[MotionReadings.Sweeps].Count) / _chains;
            Round more = plan.Walk(missing, new LandmarkMeter()) with { Chains = _chains };
            return missing <= 0 ? _seen : _seen = Tally.Total(_seen, plan.Run(more));
        }
    }
}
