using System.Globalization;
using System.Reflection;
using LatticeWV.Lattices;
using LatticeWV.Mpi;

namespace LatticeWV.Tests.Processes;

/// <summary>
/// Runs a static method of the tests on real ranks, by starting this assembly as a program. The method may assert: a failure on
/// any worker ends the job with exit code 1. Call <see cref="Outcome.Succeeded"/> on the result.
/// </summary>
internal static class RankHost
{
    public static Outcome OnRanks(this Launch launch, Action<ICommunicator> method, int threads = 1) => launch.Host(method, "", threads);

    public static Outcome OnRanks(this Launch launch, Action<ICommunicator, string> method, string argument, int threads = 1) =>
        launch.Host(method, argument, threads);

    /// <summary>For a method that runs its own workers.</summary>
    public static Outcome AsJob(this Launch launch, Action<Job, string> method, string argument = "") => launch.Host(method, argument, 0);

    private static string Self => Path.ChangeExtension(typeof(RankHost).Assembly.Location, null);

    private static Outcome Host(this Launch launch, Delegate method, string argument, int threads) => method.Method.IsStatic
        ? launch.RunProgram(Self, $"{method.Method.MetadataToken}", $"{threads}", argument)
        : throw new ArgumentException("Only a static method, not a lambda, can be found again in another process.", nameof(method));

    private static int Main(string[] arguments) => JobHost.Run((_, error) =>
    {
        MethodBase method = typeof(RankHost).Module.ResolveMethod(int.Parse(arguments[0], CultureInfo.InvariantCulture))!;
        int threads = int.Parse(arguments[1], CultureInfo.InvariantCulture);
        void Call(object first)
        {
            object[] offered = [first, arguments[2]];
            method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, offered[..method.GetParameters().Length], null);
        }

        try
        {
            if (threads == 0)
            {
                Call(Job.Current);
            }
            else
            {
                Job.Current.Run(threads, Job.Current.Ranks.Size * threads, worker => Call(worker.Team));
            }

            return 0;
        }
        catch (Exception exception)
        {
            error.WriteLine($"error: {exception}");
            return 1;
        }
    });
}
