using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Tuning;

/// <summary>
/// Chooses the value of a <see cref="FreeParameter"/> for which autocorrelation time/|average phase|², the cost of an error bar,
/// is least. The phase is measured on the real surface. The time is the model's own word, as a short run would get it wrong
/// just where it matters: a trapped chain looks quick.
/// </summary>
internal static class FreeParameterStage
{
    // Enough to resolve an average phase of about 0.15.
    private const int Trajectories = 400;
    private const double Share = 0.02;

    // Noise alone seldom raises the cost by this factor, so the least one has been passed.
    private const double ClearlyDearer = 1.5;

    /// <param name="realSurface">Plain HMC that works at the model's present value.</param>
    public static double Choose(TuningContext context, FreeParameter parameter, TunedSettings realSurface)
    {
        if (context.Model.IsReal)
        {
            return parameter.Candidates[0];
        }

        // If no phase stands out of the noise, the mildest is the best hope.
        (double best, double leastCost) = (parameter.Candidates[^1], double.PositiveInfinity);
        foreach (double value in parameter.Candidates)
        {
            context.Rounds.Use(parameter.Fix(value));
            var round = new Round($"choosing {parameter.Name}: {value}", realSurface, [new PhaseMeter()], Share)
            {
                IsThermalisation = true,
                AtLeast = Trajectories,
            };
            (double variance, bool isResolved) = PhaseMeter.Variance(context.Rounds.Run(round), context.Model.IsEntire);
            double cost = parameter.Trapping(value) * Math.Exp(variance);
            if (!isResolved)
            {
                // A phase that stood out at a harsher value was noise.
                (best, leastCost) = (parameter.Candidates[^1], double.PositiveInfinity);
            }
            else if (cost < leastCost)
            {
                (best, leastCost) = (value, cost);
            }
            else if (cost > ClearlyDearer * leastCost)
            {
                break;
            }
        }

        return best;
    }
}
