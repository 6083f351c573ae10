using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Solvers;

namespace LatticeWV.Runs.Execution;

/// <summary>Refuses an exact determinant that could never give a result, from the cost that the model states.</summary>
internal static class DeterminantSize
{
    // A hundred trajectories of ten steps, warm-up included, are the least from which anything can be estimated.
    private const int FewestGradients = 1000;

    private const double SecondsInYear = 365.25 * 86_400;

    private static readonly TimeSpan WithoutLimit = TimeSpan.FromDays(1);

    /// <summary>Null unless the model has a Dirac operator that needs a large matrix.</summary>
    public static double? SecondsOfGradient(Model model) => model is LocalModel { Footprint: Footprint.WholeLattice }
        ? WorkEstimate.SecondsPerWork * model.GradientCost * model.Variables
        : null;

    /// <summary>Null if the run can be done.</summary>
    /// <param name="threads">In each rank. Each holds its own matrices.</param>
    /// <param name="memory">Of a rank.</param>
    /// <param name="wallTime">The limit for one invocation, if there is one.</param>
    public static string? Problem(Model model, int threads, double memory, TimeSpan? wallTime)
    {
        if (SecondsOfGradient(model) is not { } seconds)
        {
            return null;
        }

        double bytes = model.ActionBytes;
        string least = FewestGradients * seconds > SecondsInYear ? "over a year"
            : Quantity.Time(TimeSpan.FromSeconds(FewestGradients * seconds));
        (string What, string Remedy)? excess =
            bytes > memory ? ($"the memory, which is {Quantity.Bytes(memory)} a rank", "")
            : bytes > BandShape.MostBytes ? ($"one thread, which can hold {Quantity.Bytes(BandShape.MostBytes)}", "")
            : threads * bytes > memory ? ($"{threads} threads in {Quantity.Bytes(memory)}", $"Use --threads {Math.Floor(memory / bytes)}. ")
            : FewestGradients * seconds > (wallTime ?? WithoutLimit).TotalSeconds
                ? (wallTime is { } limit ? $"run.wall_time = {Quantity.Time(limit)}" : "a day", "Give a longer run.wall_time, if you can. ")
            : null;
        return excess is not var (what, remedy) ? null
            : $"The exact determinant on the {Quantity.Shape(model.Extents)} lattice is too large for {what}.\n"
                + $"  Forecast: {Quantity.Bytes(bytes)} for each thread, and about {Rounded(seconds)} s for a gradient. "
                + $"The shortest useful run has {FewestGradients} of them, and takes {least}.\n"
                + $"  {remedy}The cost is linear in the longest extent, but cubic in the sites across it: make the lattice thinner. "
                + "Or try sampler.method = \"langevin\", which needs no matrix but is not exact.";
    }

    private static string Rounded(double seconds) => seconds is >= 10 and < 1e6 ? $"{seconds:f0}" : $"{seconds:g2}";
}
