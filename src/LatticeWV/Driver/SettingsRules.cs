using LatticeWV.Methods;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Driver;

/// <summary>What must hold between the wishes for the sampler, and between them and the model.</summary>
internal static class SettingsRules
{
    /// <summary>Everything that is wrong, by the key within [sampler]. A cause reads on from the key's name.</summary>
    public static IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        SamplingMethod method = MethodCatalogue.Of(wishes);
        foreach ((string Key, string Cause) problem in method.Problems(model, wishes))
        {
            yield return problem;
        }

        if (wishes.FlowTime is { } times && (method.FlowTimeProblem(times) ?? OrderProblem(times)) is { } shape)
        {
            yield return ("flow_time", shape);
        }

        if (wishes.Window is { } window && (window.Count != 2 || OrderProblem(window) is not null))
        {
            yield return ("window", "must be [from, to], with from below to");
        }

        if (wishes.AsksForDense && SamplingMethod.DenseProblem(model) is { } size)
        {
            yield return (wishes.Solver == Solver.Dense ? "solver" : "phase", size);
        }
    }

    private static string? OrderProblem(IReadOnlyList<double> times) =>
        times.Zip(times.Skip(1)).All(pair => pair.First < pair.Second) ? null : "must rise from each time to the next";
}
