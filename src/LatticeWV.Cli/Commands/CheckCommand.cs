using System.CommandLine;
using LatticeWV.Checking;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv check</c>.</summary>
internal static class CheckCommand
{
    // The tests take some hundred thousand sweeps.
    private const double MostSecondsOfGradient = 0.02;

    public static Command Create()
    {
        var input = new InputOptions();
        var command = new Command("check", "Test a model's derivatives, and the flow and the integrator on it.") { input.File, input.Sets };
        command.SetAction(parsed => Check(input.Read(parsed), parsed.InvocationConfiguration.Output));
        return command.WithExamples("latticewv check input.toml", "latticewv check input.toml --set model.extents=[4,4]");
    }

    private static int Check(RunInput input, TextWriter output)
    {
        RefuseIfTooLarge(input.Model, input.Sampler);
        List<Finding> failures = [];
        IEnumerable<Finding> OfMethods(TrialPoint point) => MethodCatalogue.All.SelectMany(method => method.Check(point, input.Sampler));
        foreach (Finding finding in ModelCheck.Run(input.Model, input.Sampler, input.Run.Seed, OfMethods))
        {
            output.WriteLine($"{(finding.Passed ? "ok" : "FAILED"),-8}{finding.Name,-27}{finding.Measured}");
            failures.AddRange(finding.Passed ? [] : [finding]);
        }

        if (failures is not [var first, ..])
        {
            output.WriteLine("\nAll tests passed.");
            return ExitCode.Success;
        }

        // A fault makes the later tests fail too, so the first is the one to mend.
        output.WriteLine($"\n{Quantity.Count(failures.Count, "test")} failed. Start with the first, {first.Name}:\n{first.Advice}");
        return ExitCode.ProblemFound;
    }

    private static void RefuseIfTooLarge(Model model, SamplerWishes given)
    {
        var whole = Decomposition.Whole([.. model.Extents]);
        double needed = WorkEstimate.RattleBytes(model, whole, TrialPoint.SettingsFor(model, given), movesInTime: true, needsDense: false);
        string? cause = needed > Job.Current.MemoryPerRank ? $"one process and about {Quantity.Bytes(needed)} of memory"
            : DeterminantSize.SecondsOfGradient(model) > MostSecondsOfGradient ? "hours, with an exact determinant"
            : null;
        if (cause is not null)
        {
            throw new BadInputException(
                $"The {Quantity.Shape(model.Extents)} lattice is too large to check: that takes {cause}.\n"
                + "  A small lattice shows the same faults: make it smaller with --set.");
        }
    }
}
