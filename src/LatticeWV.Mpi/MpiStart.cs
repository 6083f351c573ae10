using System.Globalization;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Mpi;

/// <summary>Brings together the ranks that a launcher started.</summary>
internal static class MpiStart
{
    /// <summary>The environment variable for the seconds that the ranks may take to find each other, or may stall.</summary>
    public const string TimeoutVariable = "LATTICEWV_MPI_TIMEOUT";

    private const int UsualSeconds = 300, MostSeconds = 86400;

    /// <exception cref="BadInputException">The variable is not a number of seconds.</exception>
    public static TimeSpan Patience => TimeSpan.FromSeconds(TimeoutSeconds());

    /// <summary>Returns all ranks, through the first library that sees them.</summary>
    /// <param name="giveUp">Is told why, on another thread, if they take too long. It must end the process.</param>
    /// <exception cref="BadInputException">No library sees them.</exception>
    public static MpiCommunicator Join(Launcher launcher, Action<string> giveUp)
    {
        List<string> failures = [];
        foreach (MpiLibrary library in MpiSearch.For(launcher))
        {
            string late = $"The ranks did not find each other in {Patience.TotalSeconds} s. "
                + $"One may have failed to start, or the launcher ({launcher.Name}) may not match {library.Version}.\n"
                + $"  If the job is only slow to start, raise {TimeoutVariable}.";
            using (new Timer(_ => giveUp(late), null, Patience, Timeout.InfiniteTimeSpan))
            {
                library.Start();
            }

            var world = new MpiCommunicator(library, library.World);
            if (launcher.Matches(world.Size))
            {
                return world;
            }

            failures.Add($"{library.Version} sees {world.Size}");
            library.Finish();
        }

        throw new BadInputException(
            $"The launcher and the MPI library do not match: {launcher.Name} started {(object?)launcher.Size ?? "several"} ranks, "
            + $"but {string.Join(" and ", failures)}.\n"
            + "  Use that library's own launcher, or the srun --mpi= that it was built for, "
            + $"or set {MpiLibrary.Variable} to the launcher's library.");
    }

    private static int TimeoutSeconds()
    {
        if (Environment.GetEnvironmentVariable(TimeoutVariable) is not { Length: > 0 } given)
        {
            return UsualSeconds;
        }

        return int.TryParse(given, CultureInfo.InvariantCulture, out int seconds) && seconds is > 0 and <= MostSeconds
            ? seconds
            : throw new BadInputException($"{TimeoutVariable}={given} is not a whole number of seconds from 1 to {MostSeconds}.");
    }
}
