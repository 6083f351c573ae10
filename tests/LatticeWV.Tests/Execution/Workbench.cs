using System.Globalization;
using System.Text.Json;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Execution;

/// <summary>An input in a folder of its own, with what is needed to run it as a user would and to look at the outcome.</summary>
internal sealed class Workbench(string input) : IDisposable
{
    /// <summary>Nothing is left to tune.</summary>
    public const string Thimble = """
        [model]
        name = "complex-scalar"
        extents = [4, 3]
        mass = 1.0
        lambda = 1.0
        mu = 0.5

        [sampler]
        method = "gt-hmc"
        flow_time = 0.02
        flow_steps = 1
        step_size = 0.1
        steps = 4

        [run]
        chains = 1
        warmup = 0
        trajectories = 10
        """;

    /// <summary>Everything but the method and its flow times is tuned.</summary>
    public const string Tuned = """
        [model]
        name = "complex-scalar"
        extents = [4]
        mass = 1.0
        lambda = 1.0
        mu = 0.8

        [sampler]
        method = "wv-hmc"
        flow_time = [0.0, 0.1]

        [run]
        chains = 1
        warmup = 40
        trajectories = 30
        """;

    public const string Endless = "run.trajectories=1000000000";

    public TempFolder Folder { get; } = new();

    public RunFolder this[string output] => new(Folder[output]);

    /// <param name="options">Each an option of the command, or else a key to set.</param>
    public RunningProcess Start(Launch launch, string output, params string[] options)
    {
        IEnumerable<string> words = options.SelectMany(option => option.StartsWith('-') ? option.Split(' ') : ["--set", option]);
        return launch.In(Folder.Root).Start(["run", Folder.Write("given.toml", input), "--output", output, .. words]);
    }

    public Outcome Run(Launch launch, string output, params string[] options)
    {
        using RunningProcess process = Start(launch, output, options);
        return process.Wait();
    }

    public Outcome Run(string output, params string[] options) => Run(Launch.Alone, output, options);

    /// <summary>A run in the tests' own process, which is quicker, to set the scene or to compare with.</summary>
    public void RunHere(string output, params string[] sets) =>
        Runner.Run(new RunRequest(InputFile.Parse(input, sets: sets), Folder[output]) { Threads = 1 });

    /// <summary>The lines of measurements.csv below its header, without the seconds, which no two runs share.</summary>
    public string[] Rows(string output, int chain = 0) =>
    [
        .. from line in AppendOnlyFile.Lines(this[output].Chain(chain).Measurements).Skip(1)
           select string.Join(',', line.Split(',').Where((_, column) => column != 4)),
    ];

    public JsonElement Summary(string output) => JsonElement.Parse(File.ReadAllText(this[output].Summary));

    public bool IsComplete(string output)
    {
        bool complete = Summary(output).GetProperty("complete").GetBoolean();
        Assert.That(File.Exists(this[output].Complete), Is.EqualTo(complete));
        return complete;
    }

    /// <summary>Every file that a run has made, with its bytes.</summary>
    public Dictionary<string, byte[]> Files(string output) => Directory.GetFiles(Folder[output], "*", SearchOption.AllDirectories)
        .Where(path => !Path.GetFileName(path).StartsWith('.'))
        .ToDictionary(path => Path.GetRelativePath(Folder[output], path), File.ReadAllBytes);

    /// <summary>The flow times, decisions, ΔH, weights, actions and observables, for comparing to rounding.</summary>
    public double[] Numbers(string output, int chain = 0)
    {
        int physics = Array.IndexOf(File.ReadLines(this[output].Chain(chain).Measurements).First().Split(','), "flow_error") - 1;
        IEnumerable<string> cells = Rows(output, chain).SelectMany(row => row.Split(',').Take(physics));
        return [.. cells.Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
    }

    public void Dispose() => Folder.Dispose();
}
