using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Methods.Reweighting;

/// <summary>The stage that finds out whether the real surface has separate wells, and what heat joins them.</summary>
internal static class RealSurfaceStarts
{
    // On more variables a heated trajectory is too long, and seldom accepted.
    private const int MostVariablesHeated = 256;

    // A heat counts only if it joins the wells within so few updates.
    private const int PatienceWithHeat = 24;

    // A barrier in Re S is crossed at about twice its height.
    private static readonly double[] Heats = [10, 60, 400, 3000];

    // The least heat that joins the wells may do so only seldom.
    private const double Margin = 2;

    /// <summary>The scales with the starts' report and the heat. It is done once, however often it is asked for.</summary>
    public static Scales Run(TuningContext context, Scales scales)
    {
        if (scales.Starts is not null)
        {
            return scales;
        }

        var real = new RealSurfaceSettings(scales.Stride);
        var trial = new StartsTrial(context, real);
        StartsReport plain = trial.Try(real with { Heat = context.Given.Heat });
        bool mayHeat = plain.Split is not null && context.Given.Heat is null && context.Model.Variables <= MostVariablesHeated;
        foreach (double heat in mayHeat ? Heats : [])
        {
            StartsReport heated = new StartsTrial(context, real) { Patience = PatienceWithHeat }.Try(real with { Heat = heat });
            if (heated.Split is null && heated.Tried >= plain.Tried)
            {
                // The run must still show that it passes between the wells.
                return scales with { Heat = Margin * heat, Starts = heated with { Split = plain.Split } };
            }
        }

        return scales with { Heat = context.Given.Heat, Starts = plain };
    }
}
