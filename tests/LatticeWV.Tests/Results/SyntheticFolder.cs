using LatticeWV.Cli;
using LatticeWV.Lattices;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tests.Analysis;

namespace LatticeWV.Tests.Results;

/// <summary>A temporary run folder that holds the rows of a <see cref="SyntheticRun"/>.</summary>
internal sealed class SyntheticFolder : IDisposable
{
    public SyntheticFolder(SyntheticRun run, int slices = 4, bool complete = true, string name = "latticewv-")
    {
        Folder = new RunFolder(Directory.CreateTempSubdirectory(name).FullName);
        string text = $"""
            [model]
            name = "complex-scalar"
            extents = [{slices}]
            mass = 1
            lambda = 1
            mu = 0.5

            [run]
            chains = {run.Lengths.Length}
            seed = {run.Seed}
            """;
        RunInput input = InputFile.Parse(text) with { Sampler = run.Settings };
        File.WriteAllText(Folder.Input, InputFile.Write(input));
        Run = run with { Observables = input.Model.Observables };
        Lattice lattice = input.Model.CreateLattice(SoloCommunicator.Instance, [1]);
        foreach ((int chain, List<Row> rows) in Run.Chains().Index())
        {
            Directory.CreateDirectory(Folder.Chain(chain).Root);
            using var writer = new RowWriter(Folder.Chain(chain), RowFormat.Of(input));
            rows.ForEach(writer.Append);
            var position = new ChainPosition(rows.Count, writer.Sync());
            Checkpoints.Write(Folder.Chain(chain), new ChainState(chain, lattice), position, input, Assert.Fail);
        }

        if (complete)
        {
            File.WriteAllText(Folder.Complete, "");
        }
    }

    public RunFolder Folder { get; }

    public SyntheticRun Run { get; }

    /// <summary>Runs a command line in this process.</summary>
    public static (int ExitCode, string Output, string Error) Invoke(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return (Program.Run(Program.Create(), arguments, output, error), output.ToString(), error.ToString());
    }

    public void Dispose() => Directory.Delete(Folder.Root, recursive: true);
}
