using System.Text.Json.Serialization;
using LatticeWV.Geometries;

namespace LatticeWV.Sampling;

/// <summary>sampler.metric: "auto", "identity", or the coefficients of <see cref="Metric.Root"/>.</summary>
/// <param name="Root">Null to have it tuned.</param>
internal sealed record MetricWish(IReadOnlyList<double>? Root)
{
    public static MetricWish Auto { get; } = new(Root: null);

    public static MetricWish Identity { get; } = new(Metric.Identity.Root);

    [JsonIgnore]
    public bool IsIdentity => Root is [1];

    /// <summary>The metric that is spelled out, if any is.</summary>
    public static Metric? Of(SamplerWishes wishes) => wishes.Metric?.Root is { } root ? new Metric(root, wishes.MetricWeights) : null;

    /// <summary>Frozen wishes have a flow time, and so mean the identity if they leave the metric out.</summary>
    public static SamplerWishes SpellOut(Metric metric, SamplerWishes given) => metric.IsIdentity
        ? given with { Metric = given.Metric is null ? null : Identity }
        : given with { Metric = new MetricWish(metric.Root), MetricWeights = metric.Weights };
}
