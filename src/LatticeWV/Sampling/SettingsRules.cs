using LatticeWV.Flows;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>What must hold between the sampler's settings, and between them and the model.</summary>
internal static class SettingsRules
{
    /// <summary>Everything that is wrong, by the key within [sampler]. A cause reads on from the key's name.</summary>
    public static IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerSettings settings)
    {
        Method method = MethodImplied(settings);
        IReadOnlyList<double>? times = settings.FlowTime;
        if (method == Method.WvHmc && model.IsReal)
        {
            yield return ("method", "cannot be wv-hmc for a real action: the flow stays in the real surface, so the lapse is zero and "
                + "there is no worldvolume. There is no sign problem either: use method = \"auto\" and leave out flow_time");
        }

        string? shape = (method, times) switch
        {
            (_, null) => null,
            (Method.Reweighting, not [0]) => "must be 0 or left out for reweighting, which samples the real surface",
            (Method.GtHmc, not [_]) => "must be one number for gt-hmc",
            (Method.WvHmc, not [_, _]) => "must be [T0, T1] for wv-hmc",
            (Method.Tlt, { Count: < 2 or > 1000 }) => "must be [T0, T1] or a ladder of up to 1000 times for tlt",
            _ => Rises(times) ? null : "must rise from each time to the next",
        };
        if (shape is not null)
        {
            yield return ("flow_time", shape);
        }

        if (settings.Window is { } window && (window.Count != 2 || !Rises(window)))
        {
            yield return ("window", "must be [from, to], with from below to");
        }
        else if (method == Method.WvHmc && settings is { Window: [double from, double to], FlowTime: [double t0, double t1] } && (to <= t0 || from >= t1))
        {
            yield return ("window", "must overlap flow_time, or no configuration would enter the estimates");
        }

        string? dense = settings.Solver == Solver.Dense ? "solver" : settings.Phase == PhaseMethod.Dense ? "phase" : method == Method.Tlt ? "method" : null;
        if (dense is not null && model.Variables > DenseJacobian.MostVariables)
        {
            yield return (dense, $"needs the dense Jacobian, which is limited to {DenseJacobian.MostVariables} variables; this lattice has {model.Variables}");
        }
    }

    /// <summary>The method given, or else the one that the shape of flow_time asks for. Auto if neither says.</summary>
    public static Method MethodImplied(SamplerSettings settings) => settings.Method != Method.Auto ? settings.Method : settings.FlowTime switch
    {
        null => Method.Auto,
        [0] => Method.Reweighting,
        [_] => Method.GtHmc,
        [_, _] => Method.WvHmc,
        _ => Method.Tlt,
    };

    private static bool Rises(IReadOnlyList<double> values) => values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
}
