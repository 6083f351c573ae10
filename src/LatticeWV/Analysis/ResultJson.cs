using System.Text.Json.Nodes;

namespace LatticeWV.Analysis;

/// <summary>Results as summary.json holds them. What is not known is null.</summary>
internal static class ResultJson
{
    public static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;

    public static JsonObject Of(ComplexEstimate estimate) => new()
    {
        ["re"] = Number(estimate.Re.Value),
        ["re_error"] = Number(estimate.Re.Error),
        ["im"] = Number(estimate.Im.Value),
        ["im_error"] = Number(estimate.Im.Error),
    };

    public static JsonArray Of(Window window) => [Number(window.From), Number(window.To)];

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    public static JsonObject Named(IEnumerable<(string Name, JsonObject Value)> items) =>
        [.. items.Select(item => KeyValuePair.Create(item.Name, (JsonNode?)item.Value))];
}
