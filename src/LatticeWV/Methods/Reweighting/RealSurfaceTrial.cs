using LatticeWV.Models;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Reweighting;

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

    // A wrong choice costs more than this part of warm-up.
    private const double Share = 0.1;
    private const int MostTrajectories = 100_000;

    /// <summary>The rows that a chain of reweighting would need, or null if the flow may be cheaper.</summary>
    public static long? RowsNeeded(TuningContext context, Scales scales)
    {
        Model model = context.Model;
        if (model.Footprint == Footprint.Local || (model.IsEntire && model.Variables <= MostVariablesAlwaysFlowed))
        {
            return null;
        }

        // At the price of about one flowed sample, this resolves any phase for which the real surface wins.
        double flowedPrice = PricePerVariable * model.Variables;
        var round = new Round("trying the real surface", new RealSurfaceSettings(scales.Stride), [new PhaseMeter()], Share)
        {
            IsThermalisation = true,
            AtLeast = (int)Math.Min(flowedPrice, MostTrajectories),
        };
        (double variance, bool isResolved) = PhaseMeter.Variance(context.Rounds.Run(round), model.IsEntire);
        bool isCheaper = isResolved && (1 + variance) * Math.Exp(variance) < flowedPrice;
        return isCheaper ? (long)Round.Tidy(RowsPerPenalty * Math.Exp(variance)) : null;
    }
}
