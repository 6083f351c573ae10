using System.Diagnostics;
using System.Net;
using LatticeWV.Lattices;
using LatticeWV.Mpi.Native;
using LatticeWV.Threads;

namespace LatticeWV.Mpi;

/// <summary>Runs a program as one rank of a job: starts MPI if it needs to, lets one rank speak, and ends all ranks together.</summary>
internal static class JobHost
{
    private const int Failure = 1, LaunchError = 2;

    /// <summary>How long a failed rank waits for the others to fail too, before it aborts them.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    /// <summary>Sets <see cref="Job.Current"/>, runs the program and returns the exit code. Call it before anything is printed.</summary>
    /// <param name="program">
    /// Takes standard output and standard error, and returns its exit code. Rank 0 gets the real ones. What another rank writes
    /// as errors is shown only if it fails and rank 0 does not.
    /// </param>
    /// <param name="needsRanks">If not, each process runs it alone, and MPI is not even loaded.</param>
    public static int Run(Func<TextWriter, TextWriter, int> program, bool needsRanks = true)
    {
        if (Launcher.OfThisProcess is not { } launcher)
        {
            return program(Console.Out, Console.Error);
        }

        // Open MPI gives each rank a pseudo-terminal, whose escape codes would reach the log.
        Environment.SetEnvironmentVariable("TERM", "dumb");
        if (!needsRanks || launcher.Size == 1)
        {
            Job.Current = new Job(SoloCommunicator.Instance, launcher);
            bool speaks = launcher.Rank == 0 || launcher.Families is [];
            return speaks ? program(Console.Out, Console.Error) : RunSilently(program, launcher.Rank);
        }

        MpiCommunicator world;
        try
        {
            world = MpiStart.Join(launcher, cause => GiveUp(launcher.Rank, cause));
        }
        catch (BadInputException exception)
        {
            TellAfterRankZero(launcher.Rank, $"error: {exception.Message}\n");
            return LaunchError;
        }

        // The last reduction has a communicator of its own, because a failed rank leaves the others in the middle of anything.
        MpiCommunicator ending = world.Split(0);
        Job.Current = new Job(world, launcher);
        using var held = new StringWriter();
        return End(ending, world.Rank == 0 ? program(Console.Out, Console.Error) : program(TextWriter.Null, held), held.ToString());
    }

    /// <summary>Ends this process from any thread, and without MPI, which may be what hangs. The launcher then ends the rest.</summary>
    public static void Abandon(int rank, string cause)
    {
        TellAfterRankZero(rank, $"error: {cause}\n");
        Environment.Exit(Failure);
    }

    private static int RunSilently(Func<TextWriter, TextWriter, int> program, int rank)
    {
        using var held = new StringWriter();
        int exitCode = program(TextWriter.Null, held);
        if (exitCode != 0)
        {
            TellAfterRankZero(rank, held.ToString());
        }

        return exitCode;
    }

    // With no MPI a rank cannot know whether the others share its fault. Rank 0 speaks first, and the launcher may end the rest.
    private static void TellAfterRankZero(int rank, string held)
    {
        Thread.Sleep(rank == 0 ? TimeSpan.Zero : 2 * Grace);
        Tell(rank, held);
    }

    private static void GiveUp(int rank, string cause)
    {
        Tell(rank, $"error: {cause}\n");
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

    private static string Speaker(int rank) => rank == 0 ? "" : $"rank {rank} on {Dns.GetHostName()}: ";
}
