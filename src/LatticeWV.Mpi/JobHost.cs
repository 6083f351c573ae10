using System.Diagnostics;
using System.Globalization;
using LatticeWV.Lattices;
using LatticeWV.Mpi.Native;
using LatticeWV.Threads;

namespace LatticeWV.Mpi;

/// <summary>Runs a program as one rank of a job: starts MPI if a launcher asks for it, lets one rank speak, and ends all ranks together.</summary>
internal static class JobHost
{
    /// <summary>The environment variable for the seconds that the ranks may take to find each other.</summary>
    public const string TimeoutVariable = "LATTICEWV_MPI_TIMEOUT";

    private const int LaunchError = 2;

    /// <summary>How long a failed rank waits for the others to fail too, before it aborts them.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    /// <summary>Sets <see cref="Job.Current"/>, runs the program and returns the exit code. Call it before the console is used.</summary>
    /// <param name="program">
    /// Takes standard output and standard error, and returns its exit code. Rank 0 gets the real ones. What another rank writes
    /// as errors is shown only if it fails and rank 0 does not.
    /// </param>
    public static int Run(Func<TextWriter, TextWriter, int> program)
    {
        if (Launcher.Detect(Environment.GetEnvironmentVariable) is not { } launcher)
        {
            return program(Console.Out, Console.Error);
        }

        // Open MPI gives each rank a pseudo-terminal, whose escape codes would reach the log.
        Environment.SetEnvironmentVariable("TERM", "dumb");
        if (launcher.Size == 1)
        {
            Job.Current = new Job(SoloCommunicator.Instance, launched: true);
            return program(Console.Out, Console.Error);
        }

        MpiCommunicator world;
        try
        {
            world = Join(launcher);
        }
        catch (BadInputException exception)
        {
            // With no MPI a rank cannot know whether the others share its fault. Rank 0 speaks first, and the launcher may end the rest.
            Thread.Sleep(launcher.Rank == 0 ? TimeSpan.Zero : 2 * Grace);
            Console.Error.WriteLine($"error: {Speaker(launcher.Rank)}{exception.Message}");
            return LaunchError;
        }

        // The last reduction has a communicator of its own, because a failed rank leaves the others in the middle of anything.
        MpiCommunicator ending = world.Split(0);
        Job.Current = new Job(world, launched: true);
        using var held = new StringWriter();
        return End(ending, world.Rank == 0 ? program(Console.Out, Console.Error) : program(TextWriter.Null, held), held.ToString());
    }

    private static MpiCommunicator Join(Launcher launcher)
    {
        MpiLibrary library = MpiLibrary.Load(launcher);
        int seconds = Environment.GetEnvironmentVariable(TimeoutVariable) is not { Length: > 0 } given ? 300
            : int.TryParse(given, CultureInfo.InvariantCulture, out int number) && number is > 0 and <= 86400 ? number
            : throw new BadInputException($"{TimeoutVariable}={given} is not a whole number of seconds from 1 to 86400.");
        using (new Timer(_ => GiveUp(launcher, library, seconds), null, TimeSpan.FromSeconds(seconds), Timeout.InfiniteTimeSpan))
        {
            library.Start();
        }

        var world = new MpiCommunicator(library, library.World);
        if (launcher.Size is not { } started || started == world.Size)
        {
            return world;
        }

        library.Finish();
        throw new BadInputException(
            $"The launcher and the MPI library do not match: {launcher.Name} started {started} ranks, but {library.Version} sees {world.Size}.\n"
            + $"  Use that library's own launcher (srun needs --mpi=pmix for Open MPI and --mpi=pmi2 for MPICH), or set {MpiLibrary.Variable} to the launcher's library.");
    }

    private static void GiveUp(Launcher launcher, MpiLibrary library, int seconds)
    {
        Console.Error.WriteLine(
            $"error: {Speaker(launcher.Rank)}The ranks did not find each other in {seconds} s. One may have failed to start, or {launcher.Name} may not match "
            + $"{library.Version}.\n  If the job is only slow to start, raise {TimeoutVariable}.");
        Environment.Exit(LaunchError);
    }

    // A rank that finalizes alone hangs the job, so all finalize or a failed one aborts.
    private static unsafe int End(MpiCommunicator ranks, int exitCode, string held)
    {
        MpiLibrary library = ranks.Library;
        double* worst = stackalloc double[] { exitCode, exitCode == 0 ? -ranks.Size : -ranks.Rank };
        nint request = library.StartReduce(ranks.Handle, worst, 2, Reduction.Max);

        // Lower ranks give up sooner, so that a failure which a team shares is seldom told twice.
        TimeSpan patience = Grace * (1 + Math.Log2(1 + ranks.Rank));
        for (var clock = Stopwatch.StartNew(); !library.IsDone(request); Thread.Sleep(1))
        {
            if (exitCode != 0 && clock.Elapsed > patience)
            {
                Tell(ranks.Rank, held);
                Thread.Sleep(Grace / 10); // A launcher drops the output that it has not forwarded yet.
                library.Abort(exitCode);
            }
        }

        if (-worst[1] == ranks.Rank)
        {
            Tell(ranks.Rank, held);
        }

        library.Finish();
        return (int)worst[0];
    }

    private static void Tell(int rank, string held) =>
        Console.Error.Write(held.Replace("error: ", $"error: {Speaker(rank)}", StringComparison.Ordinal));

    private static string Speaker(int rank) => rank == 0 ? "" : $"rank {rank} on {Environment.MachineName}: ";
}
