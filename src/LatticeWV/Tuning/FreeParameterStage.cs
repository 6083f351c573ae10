using LatticeWV.Models;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Tuning;

/// <summary>
/// Chooses the value of a <see cref="FreeParameter"/> for which autocorrelation time/|average phase|², the cost of an error bar,
/// is least. The phase is measured on the real surface. The time is the model's own word, as a short run would get it wrong
/// just where it matters: a trapped chain looks quick.
/// </summary>
internal static class FreeParameterStage
{
    // Enough to resolve an average phase of about 0.3.
    private const int Samples = 96;

    // Noise alone can make so many candidates in a row look dearer.
    private const int MostDearer = 1;

    /// <param name="plan">Thermalised at the model's provisional value.</param>
    public static double Choose(Plan plan, FreeParameter parameter)
    {
        // From the mildest phase, which is the best hope if none stands out of the noise.
        List<(double Value, double Variance)> seen = [];
        double best = parameter.Candidates[plan.Model.IsReal ? 0 : ^1];
        foreach (double value in plan.Model.IsReal ? [] : parameter.Candidates.Reverse())
        {
            plan = plan with { Model = parameter.Fix(value), Stage = $"choosing {parameter.Name}: {value}" };
            (plan, Tally tally) = plan.Sample(plan.AtLeast(Samples), settling: 4, new PhaseMeter());
            (double variance, bool isResolved) = PhaseMeter.Variance(tally, plan.Model.IsEntire);

            // σ² rises along the candidates, so a greater one before was the noise of a slow chain.
            variance = isResolved ? variance : double.PositiveInfinity;
            seen = [.. seen.Select(one => (one.Value, Math.Min(one.Variance, variance))), (value, variance)];
            best = seen.MinBy(one => parameter.Trapping(one.Value) * Math.Exp(one.Variance)).Value;
            if (seen.Count(one => one.Value > best) > MostDearer)
            {
                break;
            }
        }

        return best;
    }
}
