using System.Text.Json;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Deployment;

/// <summary>The main job in a few seconds, to show that a way of installing or starting the program works.</summary>
internal static class SmallJob
{
    public const int Trajectories = 40;

    /// <summary>Writes the input and returns its path.</summary>
    public static string Input(TempFolder folder) => folder.Write("input.toml", $"""
        [model]
        name = "complex-scalar"
        extents = [4, 4]
        mass = 1.0
        lambda = 1.0
        mu = 0.5

        [sampler]
        method = "gt-hmc"
        flow_time = 0.02
        step_size = 0.1
        steps = 4

        [run]
        trajectories = {Trajectories}
        warmup = 0
        chains = 1
        save_every = {Trajectories}
        """);

    public static void AssertDone(string output)
    {
        using var summary = JsonDocument.Parse(File.ReadAllText(Path.Combine(output, "summary.json")));
        Assert.That(summary.RootElement.GetProperty("complete").GetBoolean());
        Assert.That(summary.RootElement.GetProperty("trajectories").GetInt32(), Is.EqualTo(Trajectories));
        Assert.That(summary.RootElement.GetProperty("acceptance").GetDouble(), Is.GreaterThan(0.5));
        Assert.That(summary.RootElement.GetProperty("observables").GetProperty("phi2").GetProperty("re").GetDouble(), Is.Positive);
        Assert.That(Path.Combine(output, "chain-0", "configs", $"{Trajectories:D8}.h5"), Does.Exist);
    }
}
