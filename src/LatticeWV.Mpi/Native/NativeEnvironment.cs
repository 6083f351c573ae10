using System.Runtime.InteropServices;

namespace LatticeWV.Mpi.Native;

/// <summary>The environment that native libraries see. .NET changes only a copy of its own.</summary>
internal static partial class NativeEnvironment
{
    public static bool TrySet(string name, string value) => SetVariable(name, value, overwrite: 1) == 0;

    /// <summary>Leaves a value that the user has given.</summary>
    public static void SetDefault(string name, string value) => _ = SetVariable(name, value, overwrite: 0);

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
