using LatticeWV.Driver;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Solvers;

namespace LatticeWV.Cli.Progress;

/// <summary>What the start of a run, and a dry run, show.</summary>
internal static class PlanText
{
    private const int Width = 70;

    public static IEnumerable<string> Lines(RunPlan plan)
    {
        (RunInput input, Layout layout) = (plan.Input, plan.Layout);
        RunInput shown = input with { Run = input.Run with { Trajectories = plan.Trajectories } };
        var tables = InputFile.Entries(shown).ToLookup(entry => entry.Key.Split('.')[0]);
        return
        [
            Program.NameAndVersion,
            .. Section("model", tables["model"]),
            Line("lattice", $"{Quantity.Shape(input.Model.Extents)}, {Quantity.Count(input.Model.Dimension, "variable")}"),
            Line("layout", $"{Quantity.Count(layout.Ranks, "rank")} of {Quantity.Count(layout.Threads, "thread")}; {Chains(layout)}"),
            Line("memory", $"about {Quantity.Bytes(plan.BytesPerRank)} per rank, besides the runtime's own"),
            Line("MPI", plan.Mpi ?? "not loaded"),
            Line("BLAS", OpenBlas.Describe(layout.Threads)),
            Line("SIMD", Vector.IsHardwareAccelerated ? $"{Vector<double>.Count} doubles ({8 * Vector<byte>.Count} bits)" : "none"),
            .. Section("sampler", tables["sampler"]),
            .. Section("run", tables["run"]),
            Line("output", plan.Folder.Root + (plan.Resumed is null ? "" : ", resuming from its checkpoints")),
        ];
    }

    /// <summary>What warm-up has added to the settings.</summary>
    public static IEnumerable<string> Tuned(RunInput given, RunInput used) =>
    [
        .. used.Sampler.Report is { Methods.Count: > 1 } report ? Titled("methods", WhyChosen(report.Methods)) : [],
        .. Section("tuned", InputFile.Entries(used).Except(InputFile.Entries(given))),
    ];

    /// <summary>What warm-up is going to do, with a forecast from counted work.</summary>
    public static IEnumerable<string> WarmUp(RunPlan plan) =>
        Titled("warm-up", WarmUpForecast.Lines(plan.Input.Model, plan.Input.Sampler, plan.Layout.Chains));

    // Those that cannot take the model are left to warm-up.json.
    private static IEnumerable<string> WhyChosen(IEnumerable<MethodReport> methods) =>
        from method in methods
        where method.Standing != Standing.Unsuited
        orderby method.Standing
        select $"{Wording.Of(method.Method)} ({Wording.Of(method.Standing).Replace('-', ' ')}): {method.Reason}";

    private static IEnumerable<string> Titled(string name, IEnumerable<string> lines) =>
        lines.Select((text, number) => Line(number == 0 ? name : "", text));

    private static string Line(string name, string text) => $"{name,-9}{text}";

    /// <summary>Entries without their table's name, as many on a line as fit.</summary>
    private static IEnumerable<string> Section(string name, IEnumerable<(string Key, string Value)> entries)
    {
        List<string> lines = [];
        foreach ((string key, string value) in entries)
        {
            bool isLongFit = name == "tuned" && value is ['[', ..] && value.Length > Width;
            string setting = $"{key.Split('.', 2)[1]} = {(isLongFit ? "[...]" : value)}";
            if (lines.Count > 0 && lines[^1].Length + setting.Length + 2 <= Width)
            {
                lines[^1] += ", " + setting;
            }
            else
            {
                lines.Add(setting);
            }
        }

        return Titled(name, lines);
    }

    private static string Chains(Layout layout)
    {
        string turns = layout.Chains > layout.Teams ? $", {layout.Teams} at a time" : "";
        string team = layout.TeamSize == 1 ? "on 1 worker"
            : $"on {layout.TeamSize} workers, grid = [{string.Join(", ", layout.Decomposition.Grid)}], "
                + $"largest part {Quantity.Shape(layout.Decomposition.BoxOf(0).Size)}";
        return $"{Quantity.Count(layout.Chains, "chain")}{turns}{(layout.Chains > 1 ? ", each" : "")} {team}";
    }
}
