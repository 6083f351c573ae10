using LatticeWV.Models;

namespace LatticeWV.Runs.Execution;

/// <summary>Refuses an exact determinant that could never give a result, from the cost that the model states.</summary>
internal static class DeterminantSize
{
    // A hundred trajectories of ten steps, warm-up included, are the least from which anything can be estimated.
    private const int FewestGradients = 1000;

    private const double SecondsPerUnitOfWork = 1e-9, SecondsInYear = 365.25 * 86_400;

    private static readonly TimeSpan WithoutLimit = TimeSpan.FromDays(1);

    /// <summary>Null if the run can be done.</summary>
    /// <param name="threads">In each rank. Each holds its own matrices.</param>
    /// <param name="memory">Of a rank.</param>
    /// <param name="wallTime">The limit for one invocation, if there is one.</param>
    public static string? Problem(Model model, int threads, double memory, TimeSpan? wallTime)
    {
        if (model is not LocalModel { Footprint: Footprint.WholeLattice })
        {
            return null;
        }

        double bytes = model.ActionBytes, seconds = SecondsPerUnitOfWork * model.GradientCost * model.Variables;
        string least = FewestGradients * seconds > SecondsInYear ? "over a year"
            : Quantity.Time(TimeSpan.FromSeconds(FewestGradients * seconds));
        (string What, string Remedy)? excess =
            bytes > memory ? ($"the memory, which is {Quantity.Bytes(memory)} a rank", "")
            : threads * bytes > memory ? ($"{threads} threads in {Quantity.Bytes(memory)}", $"Use --threads {Math.Floor(memory / bytes)}. ")
            : FewestGradients * seconds > (wallTime ?? WithoutLimit).TotalSeconds
                ? (wallTime is { } limit ? $"run.wall_time = {Quantity.Time(limit)}" : "a day", "Give a longer run.wall_time, if you can. ")
            : null;
        return excess is not var (what, remedy) ? null
            : $"The exact determinant on the {Quantity.Shape(model.Extents)} lattice is too large for {what}.\n"
                + $"  Forecast: {Quantity.Bytes(bytes)} for each thread, and {seconds:g2} s for a gradient; "
                + $"the shortest useful run has {FewestGradients} of them, and takes {least}.\n"
                + $"  {remedy}The cost is linear in the longest extent, but cubic in the sites across it: make the lattice thinner. "
                + "Or try sampler.method = \"langevin\", which needs no matrix but is not exact.";
    }
}
