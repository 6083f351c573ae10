using LatticeWV.Sampling;
using MathNet.Numerics.Statistics;

namespace LatticeWV.Tuning.Starts;

/// <summary>Follows a start, the stray, beside a copy of the chain, the home, until it has joined it or has had its chance to.</summary>
/// <remarks>
/// It has joined in a landmark once the median of its latest half lies between the home's first and ninth deciles. That takes a few
/// updates where all is well, so only a suspect costs much.
/// </remarks>
/// <param name="action">The index of Re S among the landmarks.</param>
internal sealed class Meeting(Walker home, Walker stray, int action, Func<Update, bool> hasTime)
{
    private const int FirstLook = 8, LookEvery = 4, FewestAtHome = 16;
    private const double Decile = 0.1, Rounding = 1e-9;

    // A region whose Re S is higher by this much, and by so many errors more, has no weight to speak of.
    private const double NegligibleRise = 10, ErrorsOfRise = 3;

    // A walker that moves in fewer of its updates is stuck, which says nothing about regions.
    private const double LeastMoveRate = 0.1;

    // One that is still warming up leaves less than this of its gap from its first half to its second.
    private const double ShareOfGapLeft = 0.8;

    private List<int>? _apart;

    /// <summary>Whether it lasted long enough to mean anything.</summary>
    public bool IsConclusive { get; private set; }

    /// <summary>Returns the first landmark in which the stray stayed apart, with both medians. Null if there is none.</summary>
    /// <param name="patience">The most updates.</param>
    /// <param name="mustMove">Whether a stray that hardly moves is given up.</param>
    public (int Landmark, double Home, double Stray)? Run(int patience, bool mustMove)
    {
        stray.Forget();
        while (stray.Path.Count < patience && StepBoth())
        {
            if (stray.Path.Count >= FirstLook && stray.Path.Count % LookEvery == 0 && (HasJoined() || IsNegligible()))
            {
                IsConclusive = !(mustMove && IsStuck(home));
                return null;
            }

            if (mustMove && IsStuck(stray))
            {
                return null;
            }
        }

        // Short of time, even a brief disagreement is passed on, for the run itself to answer, unless it is still fading.
        IsConclusive = stray.Path.Count >= patience || (stray.Path.Count >= FewestAtHome && _apart?.All(IsClosingIn) != true);
        return IsConclusive && _apart is [int landmark, ..]
            ? (landmark, home.Trace(landmark).Quantiles(0.5)[0], StrayMedian(landmark))
            : null;
    }

    private static bool IsStuck(Walker walker) => walker.Path.Count >= FewestAtHome && walker.Moves < LeastMoveRate * walker.Path.Count;

    private bool StepBoth()
    {
        while (home.Path.Count < Math.Max(FewestAtHome, stray.Path.Count + 1))
        {
            if (!hasTime(home.Step()))
            {
                return false;
            }
        }

        return hasTime(stray.Step());
    }

    private bool HasJoined()
    {
        double rounding = Rounding * home.Path[^1].Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        bool IsApart(int landmark) => home.Trace(landmark).Quantiles(Decile, 1 - Decile) is [double low, double high]
            && StrayMedian(landmark) is var median && (median < low - rounding || median > high + rounding);
        _apart = [.. (_apart ?? Enumerable.Range(0, home.Path[0].Length)).Where(IsApart)];
        return _apart.Count == 0;
    }

    private bool IsClosingIn(int landmark)
    {
        double target = home.Trace(landmark).Quantiles(0.5)[0];
        double earlier = stray.Trace(landmark).Chains[0].Take(stray.Path.Count / 2).Median();
        return Math.Abs(StrayMedian(landmark) - target) < ShareOfGapLeft * Math.Abs(earlier - target);
    }

    private bool IsNegligible()
    {
        double[] atHome = home.Trace(action).Chains[0];
        double error = atHome.StandardDeviation() / Math.Sqrt(stray.Path.Count / 2.0);
        return stray.Path.Count >= FewestAtHome && !(StrayMedian(action) - atHome.Median() < NegligibleRise + ErrorsOfRise * error);
    }

    private double StrayMedian(int landmark) => stray.Trace(landmark, from: stray.Path.Count / 2).Quantiles(0.5)[0];
}
