using System.CommandLine;
using System.Diagnostics;
using LatticeWV.Cli.Progress;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv run</c>.</summary>
internal static class RunCommand
{
    private const int MostRanks = 1 << 20;

    public static Command Create()
    {
        var input = new InputOptions();
        var output = new PathOption(
            "--output", "dir", "The folder for the results; NAME.run for NAME.toml if left out. A run in it is continued.");
        Option<int?> threads = CountOption.Threads(
            "Threads in each rank. Left out: up to every core, and under a launcher 1, or the rank's share of SLURM's CPUs.");
        var dryRun = new Option<bool>("--dry-run") { Description = "Show the layout, the memory and warm-up's plan, and run nothing." };
        Option<int?> ranks = CountOption.Create("--ranks", 1, MostRanks, "With --dry-run: plan for this many ranks, without MPI.");
        string Folder(ParseResult parsed) =>
            parsed.GetValue(output) ?? Path.GetFileNameWithoutExtension(parsed.GetRequiredValue(input.File)) + ".run";

        var command = new RankCommand("run", "Sample a model and print its estimates; alone, or under mpirun or srun.")
        {
            Arguments = { input.File },
            Options = { input.Sets, output, threads, dryRun, ranks },
            AloneWith = ranks,
            SavesResults = true,
            VectorBits = parsed => VectorWidth.Choose(
                parsed.GetRequiredValue(input.File),
                [parsed.GetValue(input.Sets) ?? []],
                begun: new RunFolder(Folder(parsed)) is { Exists: true } folder ? folder : null,
                workers: (Launcher.OfThisProcess?.Size ?? 1) * (parsed.GetValue(threads) ?? 1)),
        };
        command.SetAction(parsed =>
        {
            // First of all, so that a signal during the start-up is a clean stop too.
            using var signals = new StopSignals();
            string folder = Folder(parsed);
            if (parsed.GetValue(ranks) is not null && !parsed.GetValue(dryRun))
            {
                throw new BadInputException("--ranks goes with --dry-run. To run on N ranks: mpirun -n N latticewv run ...");
            }

            if (string.IsNullOrWhiteSpace(folder))
            {
                throw new BadInputException("--output is empty: it must name a folder.");
            }

            var clock = Stopwatch.StartNew();
            var request = new RunRequest(input.Read(parsed), folder)
            {
                Threads = parsed.GetValue(threads),
                Stop = signals.Token,
            };
            if (parsed.GetValue(dryRun))
            {
                var plan = RunPlan.Make(request, parsed.GetValue(ranks));
                parsed.InvocationConfiguration.Output.WriteLine(string.Join('\n', PlanText.Lines(plan).Concat(PlanText.WarmUp(plan))));
            }
            else
            {
                Run(request, clock, parsed.InvocationConfiguration);
            }
        });
        return command.WithExamples(
            "latticewv run input.toml --output results",
            "mpirun -n 4 latticewv run input.toml --set model.mu=1.0 --set run.wall_time=2h",
            "latticewv run input.toml --dry-run --ranks 256");
    }

    private static void Run(RunRequest request, Stopwatch clock, InvocationConfiguration console)
    {
        // A start-up that has taken most of the time must not keep the run from ever getting on.
        if (clock.Elapsed > request.Input.Run.WallTime / 2)
        {
            clock.Restart();
        }

        using RunReporter? reporter = request.Job.Ranks.Rank == 0 ? new RunReporter(console.Error, clock) : null;
        RunOutcome outcome = Runner.Run(request with { Observer = reporter ?? request.Observer, Clock = clock });
        reporter?.Finish(outcome);
        if (outcome.Results is { } results)
        {
            ResultsText.Print(results, console.Output, console.Error);
        }
    }
}
