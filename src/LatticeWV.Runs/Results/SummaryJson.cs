using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Sampling;
using static LatticeWV.Analysis.ResultJson;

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
        var json = new JsonObject
        {
            ["format_version"] = FormatVersion,
            ["complete"] = results.Run.Complete,
            ["verdict"] = Wording.Of(results.Verdict),
            ["method"] = results.Method,
            ["exact"] = results.IsExact,
            ["runs"] = results.Runs,
            ["chains"] = results.Run.Chains.Count,
            ["trajectories"] = results.TrajectoriesPerChain,
            ["total_trajectories"] = summary.Trajectories,
            ["seconds"] = Number(summary.Seconds),
            ["window"] = results.Window is { } window ? ResultJson.Of(window) : null,
            ["measurements"] = results.Measurements,
            ["effective_samples"] = Number(summary.EffectiveSamples),
            ["acceptance"] = Number(summary.Motion.Acceptance),
            ["average_phase"] = ResultJson.Of(summary.AveragePhase),
            ["observables"] = Named(summary.Observables.Select(one => (one.Name, Of(one)))),
            ["derived"] = Named(results.Derived.Quantities.Select(one => (one.Name, Of(one)))),
            ["effective_masses"] = Named(results.Derived.Masses.Select(masses => (masses.Name, Of(masses)))),
            ["weight_tail_index"] = Number(summary.WeightTail.Index.Value),
            ["identity"] = summary.Identity is { } identity ? ResultJson.Of(identity) : null,
            ["starts"] = results.Run.Input.Sampler.Starts ?? 0,
            ["hmc"] = Of(summary.Motion),
            ["embedded_hmc"] = summary.Embedded is { } embedded ? Of(embedded) : null,
            // Every summary has these keys. The method that ran fills in its own.
            ["worldvolume"] = null,
            ["tempering"] = null,
            ["pullback"] = null,
            ["langevin"] = null,
            ["flow_error"] = Number(summary.Accuracy.FlowError.Value),
            ["phase_error"] = Number(summary.Accuracy.PhaseError.Value),
            ["spectral_angle"] = Number(summary.Accuracy.SpectralAngle),
            ["warnings"] = List(results.Warnings, warning => warning.ToString()),
            ["diagnostics"] = List(results.Warnings, warning => new JsonObject
            {
                ["code"] = warning.Code,
                ["finding"] = warning.Finding,
                ["consequence"] = warning.Consequence,
                ["remedy"] = warning.Remedy,
            }),
        };
        summary.Review.AddTo(json);
        return json.ToJsonString(Style) + "\n";
    }

    private static JsonObject Of(ObservableEstimate estimate)
    {
        JsonObject json = ResultJson.Of(new ComplexEstimate(estimate.Re, estimate.Im));
        json["tau_int"] = Number(estimate.Re.TauInt);
        json["re_jackknife_error"] = Number(estimate.Jackknife.Re.Error);
        json["im_jackknife_error"] = Number(estimate.Jackknife.Im.Error);
        json["tail_index"] = Number(estimate.Tail.Index.Value);
        json["plain"] = estimate.Plain is { } plain ? ResultJson.Of(plain) : null;
        return json;
    }

    private static JsonObject Of(EffectiveMasses masses) => new()
    {
        ["cosh"] = List(masses.Cosh, mass => Number(mass.Value)),
        ["cosh_error"] = List(masses.Cosh, mass => Number(mass.Error)),
        ["log"] = List(masses.Log, mass => Number(mass.Value)),
        ["log_error"] = List(masses.Log, mass => Number(mass.Error)),
    };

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
}
