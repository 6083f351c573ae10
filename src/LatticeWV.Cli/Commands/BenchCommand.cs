using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;
using LatticeWV.Cli.Bench;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv bench</c>.</summary>
internal static class BenchCommand
{
    private const int DefaultLargest = 512;

    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static Command Create()
    {
        var paper = new Option<bool>("--paper")
        {
            Description = "Repeat the numerical tests of arXiv:2311.10663, and write its five figures with their data.",
        };
        var json = new Option<bool>("--json") { Description = "Print JSON instead of tables." };
        var output = new PathOption("--output", "dir", "With --paper: the folder for the figures.")
        {
            DefaultValueFactory = _ => "paper-figures",
        };
        Option<int?> largest = CountOption.Create(
            "--largest", least: 16, most: 2048, $"Leave out lattices of more than n x n sites; {DefaultLargest} if left out.");
        Option<int?> threads = CountOption.Threads("Threads in each rank; 1 if left out. All ranks and threads share each lattice.");
        var command = new RankCommand("bench", "Measure the speed of this machine; alone, or under mpirun or srun.")
        {
            Options = { paper, json, output, largest, threads },
            VectorBits = _ => VectorWidth.Widest,
        };
        command.SetAction(parsed =>
        {
            (TextWriter results, TextWriter progress) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
            (int side, int threadCount) = (parsed.GetValue(largest) ?? DefaultLargest, parsed.GetValue(threads) ?? 1);
            if (!parsed.GetValue(paper))
            {
                MachineBench? bench = OnWorkers(threadCount, progress, (team, announce) => MachineBench.Measure(side, team, announce));
                void Announce(string what) => progress.WriteLine($"Timing {what}");
                bench = bench is null ? null : bench with { Methods = MachineBench.MeasureMethods(side, Announce) };
                Show(bench, parsed.GetValue(json), results, one => one.Print(results));
                return;
            }

            string folder = parsed.GetRequiredValue(output);
            MakeFolder(folder);
            List<TimedSolve>? solves = OnWorkers(threadCount, progress, (team, announce) => PaperTests.Measure(side, team, announce));
            if (solves is not null)
            {
                var figures = new PaperFigures(solves, folder);
                progress.WriteLine(string.Join('\n', figures.Write().Select(path => $"Wrote {path}.svg and .csv")));
                Show(solves, parsed.GetValue(json), results, _ => figures.Print(results));
            }
        });
        return command.WithExamples(
            "latticewv bench",
            "mpirun -n 2 latticewv bench --largest 256 --json",
            "latticewv bench --paper --output figures");
    }

    // Returns the first worker's result on rank 0, and null on the others.
    private static T? OnWorkers<T>(int threads, TextWriter progress, Func<ICommunicator, Action<string>, T> measure)
        where T : class
    {
        Job job = Job.Current;
        VectorWidth.RequireSame(job.Ranks);
        if (job.CrowdingWarning(threads) is { } crowding)
        {
            progress.WriteLine($"warning: {crowding}");
        }

        T? first = null;
        job.Run(threads, job.Ranks.Size * threads, worker =>
        {
            bool speaks = worker.Team.Rank == 0;
            T result = measure(worker.Team, what => (speaks ? progress : TextWriter.Null).WriteLine($"Timing {what}"));
            if (speaks)
            {
                first = result;
            }
        });
        return first;
    }

    private static void Show<T>(T? result, bool asJson, TextWriter output, Action<T> print)
        where T : class
    {
        if (result is not null && asJson)
        {
            output.WriteLine(JsonSerializer.Serialize(result, Json));
        }
        else if (result is not null)
        {
            print(result);
        }
    }

    private static void MakeFolder(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"--output \"{folder}\" cannot be made: {fault.Message}");
        }
    }
}
