using LatticeWV.Models;

namespace LatticeWV.Sampling.Tuning;

/// <summary>
/// Finds out whether many trajectories on the real surface are cheaper than a few flowed ones. An action that is no stencil
/// makes this likely, as each of its flowed steps needs the whole Jacobian.
/// </summary>
internal static class RealSurfaceTrial
{
    // Up to here any method is quick, and a flowed trajectory tells more, unless it can run into the poles of the observables.
    private const int MostVariablesAlwaysFlowed = 16;

    // An independent flowed sample costs at least this many real ones for each variable, as measured for the Stephanov model.
    private const double PricePerVariable = 500;

    // A run with this many rows for each 1/⟨exp iθ⟩² knows its average phase to about 4%.
    private const double RowsPerPenalty = 400;

    private const int MostTrajectories = 100_000;

    /// <summary>The rows that a chain of reweighting would need, or null if the flow may be cheaper.</summary>
    public static long? RowsNeeded(Model model, Rounds rounds, Scales scales)
    {
        if (model.Footprint == Footprint.Local || (model.IsEntire && model.Variables <= MostVariablesAlwaysFlowed))
        {
            return null;
        }

        // At the price of about one flowed sample, this resolves any phase for which the real surface wins.
        double flowedPrice = PricePerVariable * model.Variables;
        var round = new Round("trying the real surface", scales.Settings, Watch.RealPhase, Share: 0.1)
        {
            IsThermalisation = true,
            AtLeast = (int)Math.Min(flowedPrice, MostTrajectories),
        };
        (double variance, bool isResolved) = Survey.PhaseVarianceOf(rounds.Run(round), model.IsEntire);
        return isResolved && (1 + variance) * Math.Exp(variance) < flowedPrice ? (long)Round.Tidy(RowsPerPenalty * Math.Exp(variance)) : null;
    }
}
