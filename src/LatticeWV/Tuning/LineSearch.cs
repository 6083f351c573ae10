namespace LatticeWV.Tuning;

/// <summary>
/// Keeps the steps of a <see cref="SurfaceFit"/> from running wild. Its Hessian knows only the region that the chain is in, so among
/// several wells or sectors a step can overshoot by far. The slopes at both ends of a step tell whether it has led downhill.
/// </summary>
/// <param name="Trust">The part of Newton's step that is taken.</param>
internal sealed record LineSearch(double Trust)
{
    // Steps this short follow noise, or pass to and fro between the best surfaces of two sectors.
    private const double LeastTrust = 0.15;

    /// <summary>What to add to the parameters.</summary>
    public double[] Move { get; private init; } = [];

    /// <summary>Whether that takes back a part of the last step.</summary>
    public bool IsRetreating { get; private init; }

    public bool IsOver { get; private init; }

    // From the last point that was found good to the one that is being tried, and the fall that its slope promised.
    private double[] Step { get; init; } = [];

    private double Promise { get; init; }

    /// <param name="descent">Minus the gradient where the last move has led.</param>
    /// <param name="newton">Newton's step from there.</param>
    /// <param name="isSettled">Whether that promises no more than noise would.</param>
    public LineSearch Next(double[] descent, double[] newton, bool isSettled)
    {
        double fall = Dot(descent, Step);
        if (fall < -Promise && Promise > 0)
        {
            // Back to where the secant has no slope.
            double part = Promise / (Promise - fall), less = Trust / 2;
            double[] Along(double share) => Array.ConvertAll(Step, entry => share * entry);
            bool givesUp = less < LeastTrust;
            return new LineSearch(less)
            {
                Move = Along(givesUp ? -1 : part - 1),
                Step = Along(part),
                Promise = part * Promise,
                IsRetreating = true,
                IsOver = givesUp,
            };
        }

        double trust = fall < -Promise / 2 ? Trust / 1.5 : Trust;
        double[] step = Array.ConvertAll(newton, entry => trust * entry);
        return new LineSearch(trust) { Move = step, Step = step, Promise = Dot(descent, step), IsOver = isSettled || trust < LeastTrust };
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
}
