using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;

namespace LatticeWV.Cli.Progress;

/// <summary>What the start of a run, and a dry run, show.</summary>
internal static class PlanText
{
    public static IEnumerable<string> Lines(RunPlan plan)
    {
        (RunInput input, Layout layout) = (plan.Input, plan.Layout);
        (string Key, string Value)[] entries = [.. InputFile.Entries(input)];
        yield return Program.NameAndVersion;
        yield return Line("model", Section("model", entries));
        yield return Line("lattice", $"{Words.Shape(input.Model.Extents)}, {Words.Count(input.Model.Variables, "variable")}");
        yield return Line("layout", $"{Words.Count(layout.Ranks, "rank")} of {Words.Count(layout.Threads, "thread")}; {Chains(layout)}");
        yield return Line("memory", $"about {Words.Bytes(plan.BytesPerRank)} per rank, besides the runtime's own");
        yield return Line("MPI", plan.Mpi ?? "not loaded");
        yield return Line("SIMD", Vector.IsHardwareAccelerated ? $"{Vector<double>.Count} doubles ({8 * Vector<byte>.Count} bits)" : "none");
        yield return Line("sampler", Section("sampler", entries));
        yield return Line("run", Section("run", InputFile.Entries(input with { Run = input.Run with { Trajectories = plan.Trajectories } })));
        yield return Line("output", plan.Folder.Root + (plan.Resumed is null ? "" : ", resuming from its checkpoints"));
    }

    /// <summary>What warm-up has added to the settings.</summary>
    public static IEnumerable<string> Tuned(RunInput given, RunInput used) =>
        Section("sampler", InputFile.Entries(used).Except(InputFile.Entries(given))) is { Length: > 0 } tuned ? [Line("tuned", tuned)] : [];

    private static string Line(string name, string text) => $"{name,-9}{text}";

    private static string Section(string name, IEnumerable<(string Key, string Value)> entries) => string.Join(", ",
        entries.Where(entry => entry.Key.StartsWith(name + ".", StringComparison.Ordinal)).Select(entry => $"{entry.Key[(name.Length + 1)..]} = {entry.Value}"));

    private static string Chains(Layout layout)
    {
        string turns = layout.Chains > layout.Teams ? $", {layout.Teams} at a time" : "";
        string team = layout.TeamSize == 1 ? "on 1 worker"
            : $"on {layout.TeamSize} workers, grid = [{string.Join(", ", layout.Decomposition.Grid)}], largest part {Words.Shape(layout.Decomposition.BoxOf(0).Size)}";
        return $"{Words.Count(layout.Chains, "chain")}{turns}{(layout.Chains > 1 ? ", each" : "")} {team}";
    }
}
