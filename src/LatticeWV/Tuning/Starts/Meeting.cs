using MathNet.Numerics.Statistics;

namespace LatticeWV.Tuning.Starts;

/// <summary>Holds the path of a start, the stray, against the chain's, the home. A point lists the landmarks, with Re S last.</summary>
/// <remarks>
/// It has joined in a landmark once the median of its latest half has been between the home's first and ninth deciles. That takes a few
/// updates where all is well, so only a suspect costs much.
/// </remarks>
internal static class Meeting
{
    /// <summary>It is looked at after every so many updates, from twice as many on.</summary>
    public const int LookEvery = 4;

    // A region has no weight to speak of if its Re S is higher by this much, and by what its entropy could make up for. That grows
    // with the variables, as the variance of Re S does: half of that allows each to be 30% wider.
    private const double NegligibleRise = 10;

    // A quantity that varies by less than this share of itself is conserved.
    private const double Constant = 1e-6;

    /// <summary>The first landmark in which the stray has stayed apart, with both medians. Null if it joined, or has no weight.</summary>
    public static (int Landmark, double Home, double Stray)? Apart(IReadOnlyList<double[]> home, IReadOnlyList<double[]> stray)
    {
        double rounding = 1e-7 * home[^1].Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        double[] AtHome(int landmark) => [.. home.Select(point => point[landmark])];
        double Median(int landmark, int length) => stray.Take((length / 2)..length).Select(point => point[landmark]).Median();
        bool IsApart(int landmark)
        {
            (double low, double high) = (AtHome(landmark).Quantile(0.1) - rounding, AtHome(landmark).Quantile(0.9) + rounding);
            return Enumerable.Range(2, stray.Count / LookEvery - 1)
                .Select(look => Median(landmark, look * LookEvery))
                .All(median => median < low || median > high);
        }

        int action = home[0].Length - 1, first = Enumerable.Range(0, action + 1).FirstOrDefault(IsApart, -1);
        double rise = Median(action, stray.Count) - AtHome(action).Median();
        bool isNegligible = stray.Count > 2 * LookEvery && !(rise < NegligibleRise + AtHome(action).Variance() / 2);
        return first < 0 || isNegligible ? null : (first, AtHome(first).Median(), Median(first, stray.Count));
    }

    /// <summary>Whether an observable keeps one value other than 0, as a particle number does in a cold sector.</summary>
    public static bool IsConserving(IReadOnlyList<double[]> home) => Enumerable.Range(1, home[0].Length - 2)
        .Select(landmark => home.Select(point => point[landmark]).ToArray())
        .Any(values => values.InterquartileRange() < Constant * Math.Abs(values.Median()) && Math.Abs(values.Median()) > Constant);

    /// <summary>Whether it moved in under a tenth of its updates, which says nothing about regions.</summary>
    public static bool IsStuck(IReadOnlyList<double[]> path) =>
        path.Count > 2 * LookEvery && path.Zip(path.Skip(1)).Count(pair => pair.First[^1] != pair.Second[^1]) < 0.1 * path.Count;
}
