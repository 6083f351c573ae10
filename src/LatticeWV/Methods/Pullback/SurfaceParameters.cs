using LatticeWV.Geometries;
using LatticeWV.Models;
using LatticeWV.Tuning;
using MathNet.Numerics;

namespace LatticeWV.Methods.Pullback;

/// <summary>The numbers θ by which warm-up moves the flowed surface. Each changes a factor of the guide, or the metric.</summary>
/// <param name="movesMetric">Whether the metric's shape is among them.</param>
internal sealed class SurfaceParameters(Model model, PullbackSettings settings, bool movesMetric)
{
    // A round of some hundred rows cannot tell more apart. Any further terms move with the last.
    private const int MostTermsApart = 8;

    private readonly int _terms = Math.Min(model.TermCount, MostTermsApart);

    public int Count => OfGuide + OfMetric;

    private int OfGuide => Guide.CountFor(model) / model.TermCount * _terms;

    // The stiffest modes keep their rate: the guide can scale all rates together.
    private int OfMetric => movesMetric ? settings.Metric.Root.Count - 1 : 0;

    public PullbackSettings Moved(IReadOnlyList<double> theta)
    {
        double Factor(double old, int i) => old + theta[i / model.TermCount * _terms + Math.Min(i % model.TermCount, _terms - 1)];
        var guide = new Guide([.. settings.Schedule.Guide.SpelledOut(model).Factors.Select(Factor).Select(Round.Precise)]);
        double[] ofMetric = [.. theta.Skip(OfGuide)];
        return settings with
        {
            Schedule = settings.Schedule with { Guide = guide },
            Metric = ofMetric.Any(change => change != 0) ? Reshaped(settings.Metric, ofMetric) : settings.Metric,
        };
    }

    // Bernstein's polynomials are bumps that add up to 1. So each θ changes L(u) near one value of u, and the degree stays.
    private static Metric Reshaped(Metric metric, double[] theta)
    {
        int degree = theta.Length;
        Polynomial rising = new(0.5, 0.5), falling = new(0.5, -0.5), root = new(metric.Root);
        for (int j = 1; j <= degree; j++)
        {
            Polynomial bump = Enumerable.Range(0, degree).Select(i => i < j ? rising : falling).Aggregate((a, b) => a * b);
            root += bump * (theta[j - 1] * SpecialFunctions.Binomial(degree, j) * metric.RootAt(2.0 * j / degree - 1));
        }

        Metric reshaped = metric with { Root = [.. root.Coefficients.Select(Round.Precise)] };
        return reshaped.IsPositive ? reshaped : metric;
    }
}
