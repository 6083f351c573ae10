namespace LatticeWV.Checking;

/// <summary>
/// How far a derivative is from its finite differences. The best step counts: long ones suffer from truncation, short ones from
/// rounding, and a wrong derivative fails at all of them.
/// </summary>
/// <param name="Size">The least relative error at any step.</param>
/// <param name="IsCertain">Whether it is large, and the same at two steps, as neither truncation nor rounding would be.</param>
internal readonly record struct Discrepancy(double Size, bool IsCertain)
{
    private const double LeastCertainSize = 1e-4, Agreement = 1e-3;

    private static readonly double[] Steps = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

    /// <param name="negligible">An error below this ends the search.</param>
    public static Discrepancy Of(Func<double, double> errorAtStep, double negligible)
    {
        double least = double.PositiveInfinity, previous = double.NaN;
        bool isSteady = false;
        foreach (double step in Steps.TakeWhile(_ => least > negligible))
        {
            double error = errorAtStep(step);
            isSteady |= Math.Abs(error - previous) < Agreement * error && error < 2 * least;
            (least, previous) = (double.MinNumber(least, error), error);
        }

        return new Discrepancy(least, isSteady && least > LeastCertainSize);
    }

    public static Discrepancy Worse(Discrepancy a, Discrepancy b) => (a.IsCertain, a.Size).CompareTo((b.IsCertain, b.Size)) >= 0 ? a : b;
}
