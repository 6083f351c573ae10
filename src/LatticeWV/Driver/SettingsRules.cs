using LatticeWV.Geometries;
using LatticeWV.Methods;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Driver;

/// <summary>What must hold between the wishes for the sampler, and between them and the model.</summary>
internal static class SettingsRules
{
    /// <summary>Everything that is wrong, by the key within [sampler]. A cause reads on from the key's name.</summary>
    public static IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes)
    {
        SamplingMethod method = MethodCatalogue.Of(wishes);
        foreach ((string Key, string Cause) problem in method.AllProblems(model, wishes))
        {
            yield return problem;
        }

        if (wishes.FlowTime is { } times && (method.FlowTimeProblem(times) ?? OrderProblem(times)) is { } shape)
        {
            yield return ("flow_time", shape);
        }

        if (model.NeedsFlow && RealSurfaceProblem(wishes) is { } real)
        {
            yield return (real.Key, $"{real.Rule}, because this model's real surface cannot be sampled");
        }

        if (wishes.Window is { } window && (window.Count != 2 || OrderProblem(window) is not null))
        {
            yield return ("window", "must be [from, to], with from below to");
        }

        if (MetricProblem(model, wishes) is { } metric)
        {
            yield return metric;
        }

        if (wishes.SplitIn is { } column && !Landmarks.Of(model.Observables).Any(landmark => landmark.Name == column))
        {
            yield return ("split_in", "must be winding, action_re, or an observable's name with _re or _im");
        }

        if (wishes is { SplitIn: not null, SplitBetween: not { Count: 2 } } or { SplitIn: null, SplitBetween: not null })
        {
            yield return ("split_between", "must be two values of the column that split_in names");
        }

        if (wishes.AsksForDense && SamplingMethod.DenseProblem(model) is { } size)
        {
            yield return (wishes.Solver == Solver.Dense ? "solver" : "phase", size);
        }
    }

    private static (string Key, string Rule)? RealSurfaceProblem(SamplerWishes wishes) => wishes switch
    {
        { Method: Method.Reweighting } => ("method", "cannot be reweighting"),
        { FlowTime: [<= 0, ..] } => ("flow_time", "must be above 0"),
        { FlowTime: [double t0, ..], D0: { } depth } when depth >= t0 => ("d0", "must be less than the lowest flow time"),
        { FlowTime: null, D0: not null } => ("d0", "needs a flow_time that keeps the wall above 0"),
        _ => null,
    };

    private static (string Key, string Cause)? MetricProblem(Model model, SamplerWishes wishes) => MetricWish.Of(wishes) switch
    {
        { Root.Count: > Metric.HighestDegree + 1 } => ("metric", $"can have at most {Metric.HighestDegree + 1} coefficients"),
        { IsIdentity: false } when !MetricStage.Suits(model) =>
            ("metric", "must be \"identity\" here: it needs a local action on flat variables"),
        { IsPositive: false } => ("metric", "must be a polynomial that is above zero from -1 to 1"),
        _ when wishes.MetricWeights is { Count: int count } && count != model.Extents.Count =>
            ("metric_weights", $"must have one number for each of the lattice's {model.Extents.Count} directions"),
        _ => null,
    };

    private static string? OrderProblem(IReadOnlyList<double> times) =>
        times.Zip(times.Skip(1)).All(pair => pair.First < pair.Second) ? null : "must rise from each time to the next";
}
