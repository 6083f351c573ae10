using LatticeWV.Tuning;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Ridge regression of the last entry of some rows on the others, from their moments. Each batch of rows has a constant of its own.
/// </summary>
internal static class Regression
{
    // The ridges that are tried, for regressors of unit length. They are nearly collinear, and the signal is in their differences.
    private const int LeastExponent = -10, GreatestExponent = 1;

    // Successive rows are correlated, so each parameter counts as this many (compare Kim and Gu, 2004).
    private const double Inflation = 1.5;

    // A regressor that varies by less than this part of the largest one is constant but for rounding.
    private const double Rounding = 1e-12;

    /// <summary>Shrinks the slopes towards a prior, as far as generalised cross-validation asks (Golub et al., 1979).</summary>
    /// <returns>The slopes, and the variance that they leave. That is NaN if the rows are too few.</returns>
    public static (double[] Slopes, double Variance) Fit(IReadOnlyList<Scatter> batches, double[] prior)
    {
        int count = prior.Length;
        double freedom = batches.Sum(batch => batch.Count - 1);
        Matrix<double> Products(Scatter batch) => CreateMatrix.Dense(count + 1, count + 1, batch.Products);
        Matrix<double> scatter = batches.Select(Products).Aggregate((a, b) => a + b);
        double largest = Enumerable.Range(0, count).Select(i => Math.Abs(batches[0].Mean[i])).DefaultIfEmpty().Max();
        bool Varies(int i) => scatter[i, i] > freedom * Math.Pow(Rounding * largest, 2);
        Column scale = Column.Build.Dense(count, i => Varies(i) ? 1 / Math.Sqrt(scatter[i, i]) : 0);

        // What the prior leaves unexplained is y − X·prior.
        Column leftOver = Column.Build.Dense([.. prior.Select(slope => -slope), 1]);
        Column overlaps = (scatter * leftOver).SubVector(0, count).PointwiseMultiply(scale);
        double unexplained = leftOver * scatter * leftOver;
        Evd<double> modes = scatter.SubMatrix(0, count, 0, count).PointwiseMultiply(scale.OuterProduct(scale)).Evd(Symmetricity.Symmetric);
        Column strengths = modes.D.Diagonal().PointwiseMaximum(0), along = overlaps * modes.EigenVectors;

        double Residual(double ridge)
        {
            Column change = along.PointwiseDivide(strengths + ridge);
            return unexplained - 2 * (change * along) + change * change.PointwiseMultiply(strengths);
        }

        double Spare(double ridge) => freedom - Inflation * strengths.PointwiseDivide(strengths + ridge).Sum();
        double Score(double ridge) => Spare(ridge) > 1 ? Residual(ridge) / Math.Pow(Spare(ridge), 2) : double.PositiveInfinity;

        IEnumerable<int> exponents = Enumerable.Range(LeastExponent, GreatestExponent - LeastExponent + 1);
        double best = exponents.Select(power => Math.Pow(10, power)).MinBy(Score);
        Column correction = (modes.EigenVectors * along.PointwiseDivide(strengths + best)).PointwiseMultiply(scale);
        return double.IsFinite(Score(best))
            ? ([.. Column.Build.Dense(prior) + correction], Residual(best) / Spare(best))
            : (prior, double.NaN);
    }
}
