using System.Diagnostics;
using System.Globalization;
using LatticeWV.Models;

namespace LatticeWV.Runs.Input;

/// <summary>Tries a user's model on a thread of its own, so that an endless loop in it can be refused.</summary>
internal static class FirstCall
{
    /// <summary>The environment variable that gives a model longer.</summary>
    public const string Variable = "LATTICEWV_MODEL_SECONDS";

    // A model that needs this long for one configuration could not be sampled. A large lattice has its couplings to work out.
    private const double UsualSeconds = 20, SecondsPerVariable = 1e-5;

    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(0.1);

    /// <inheritdoc cref="ModelRules.Problem"/>
    public static string? Problem(Model model)
    {
        if (model.IsBuiltIn)
        {
            return ModelRules.Problem(model);
        }

        double variables = 0;
        Task<string?> trial = Task.Factory.StartNew(Try, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        (var clock, TimeSpan busyBefore) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        while (Task.WaitAny([trial], LookEvery) < 0)
        {
            // Time spent waiting for a processor does not count.
            double seconds = Math.Min(clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - busyBefore).TotalSeconds);
            double allowed = GivenSeconds() ?? UsualSeconds + SecondsPerVariable * Volatile.Read(ref variables);
            if (seconds > allowed)
            {
                return $"its code has not returned from one configuration in {allowed:F0} seconds. Look for a loop that never ends. "
                    + $"If it does need longer, set {Variable} to the seconds that it may take";
            }
        }

        return trial.GetAwaiter().GetResult();

        string? Try()
        {
            Volatile.Write(ref variables, model.Extents?.Aggregate((double)model.Components, (count, extent) => count * extent) ?? 0);
            return ModelRules.Problem(model);
        }
    }

    private static double? GivenSeconds() =>
        double.TryParse(Environment.GetEnvironmentVariable(Variable), CultureInfo.InvariantCulture, out double seconds) ? seconds : null;
}
