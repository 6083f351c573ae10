using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using LatticeWV.Analysis;

namespace LatticeWV.Runs.Results;

/// <summary>summary.json, which docs/results.md describes. Its keys are a promise. What is not known is null.</summary>
internal static class SummaryJson
{
    private const int FormatVersion = 1;

    private static readonly JsonSerializerOptions Style = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Of(RunResults results)
    {
        Summary summary = results.Summary;
        return new JsonObject
        {
            ["format_version"] = FormatVersion,
            ["complete"] = results.Run.Complete,
            ["verdict"] = RunResults.Kebab(summary.Verdict),
            ["method"] = results.Method,
            ["chains"] = results.Run.Chains.Count,
            ["trajectories"] = results.TrajectoriesPerChain,
            ["total_trajectories"] = summary.Trajectories,
            ["seconds"] = Number(summary.Seconds),
            ["window"] = results.Window is { } window ? Of(window) : null,
            ["measurements"] = summary.History.Ensemble.Count,
            ["effective_samples"] = Number(summary.EffectiveSamples),
            ["acceptance"] = Number(summary.Motion.Acceptance),
            ["average_phase"] = Of(summary.AveragePhase),
            ["observables"] = Named(summary.Observables.Select(one => (one.Name, Of(one)))),
            ["hmc"] = Of(summary.Motion),
            ["embedded_hmc"] = summary.Embedded is { } embedded ? Of(embedded) : null,
            ["worldvolume"] = summary.Worldvolume is { } worldvolume ? Of(worldvolume) : null,
            ["tempering"] = summary.Tempering is { } tempering
                ? new JsonObject { ["swap_rate"] = Number(tempering.SwapRate), ["round_trips"] = tempering.RoundTrips }
                : null,
            ["flow_error"] = Number(summary.Accuracy.FlowError.Value),
            ["phase_error"] = Number(summary.Accuracy.PhaseError.Value),
            ["spectral_angle"] = Number(summary.Accuracy.SpectralAngle),
            ["warnings"] = List(summary.Warnings, warning => warning.ToString()),
            ["diagnostics"] = List(summary.Warnings, warning => new JsonObject
            {
                ["code"] = RunResults.Kebab(warning.Problem),
                ["finding"] = warning.Finding,
                ["consequence"] = warning.Consequence,
                ["remedy"] = warning.Remedy,
            }),
        }.ToJsonString(Style) + "\n";
    }

    private static JsonObject Of(ComplexEstimate estimate) => new()
    {
        ["re"] = Number(estimate.Re.Value),
        ["re_error"] = Number(estimate.Re.Error),
        ["im"] = Number(estimate.Im.Value),
        ["im_error"] = Number(estimate.Im.Error),
    };

    private static JsonObject Of(ObservableEstimate estimate)
    {
        JsonObject json = Of(new ComplexEstimate(estimate.Re, estimate.Im));
        json["tau_int"] = Number(estimate.Re.TauInt);
        json["re_jackknife_error"] = Number(estimate.Jackknife.Re.Error);
        json["im_jackknife_error"] = Number(estimate.Jackknife.Im.Error);
        return json;
    }

    private static JsonObject Of(Motion motion) => new()
    {
        ["acceptance"] = Number(motion.Acceptance),
        ["exp_minus_delta_h"] = Number(motion.Creutz.Value),
        ["exp_minus_delta_h_error"] = Number(motion.Creutz.Error),
        ["steps"] = motion.Steps.Tried,
        ["diverged"] = motion.Steps.Diverged,
        ["unconverged"] = motion.Steps.Unconverged,
        ["irreversible"] = motion.Steps.Irreversible,
        ["bounced"] = motion.Steps.Bounced,
    };

    private static JsonObject Of(FlowTimeProfile worldvolume) => new()
    {
        ["flow_time"] = Of(worldvolume.Range),
        ["tau_int"] = Number(worldvolume.FlowTime.TauInt),
        ["crossings"] = List(worldvolume.Crossings, count => count),
        ["slices"] = List(worldvolume.Slices, slice => new JsonObject
        {
            ["flow_time"] = Of(slice.Range),
            ["measurements"] = slice.Measurements,
            ["share"] = Number(slice.Share.Value),
            ["share_error"] = Number(slice.Share.Error),
            ["expected_share"] = Number(slice.ExpectedShare),
            ["average_phase"] = Of(slice.AveragePhase),
            ["observables"] = Named(slice.Observables.Select(one => (one.Name, Of(one.Estimate)))),
        }),
    };

    private static JsonArray Of(Window window) => [Number(window.From), Number(window.To)];

    private static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    private static JsonObject Named(IEnumerable<(string Name, JsonObject Value)> items) =>
        [.. items.Select(item => KeyValuePair.Create(item.Name, (JsonNode?)item.Value))];
}
