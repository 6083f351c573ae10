using System.Runtime.InteropServices;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Cli;

/// <summary>For settings that .NET or the C library read only as a process starts.</summary>
internal static partial class Restart
{
    /// <summary>
    /// Replaces the program by itself, with more environment variables. The process, its streams and what a launcher gave it stay.
    /// Returns only if that cannot be done.
    /// </summary>
    public static void With(params (string Name, string Value)[] variables)
    {
        if (OperatingSystem.IsLinux()
            && Environment.ProcessPath is { } program
            && variables.All(variable => NativeEnvironment.TrySet(variable.Name, variable.Value)))
        {
            _ = Execute(program, [.. File.ReadAllText("/proc/self/cmdline").Split('\0')[..^1], null]);
        }
    }

    [LibraryImport("libc", EntryPoint = "execv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Execute(string program, string?[] arguments);
}
