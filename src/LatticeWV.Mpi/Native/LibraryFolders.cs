namespace LatticeWV.Mpi.Native;

/// <summary>
/// Where to look for a library before the system does. A module puts its folder on LD_LIBRARY_PATH, but Spack and conda put only
/// programs on the PATH, and their libraries lie beside those.
/// </summary>
/// <param name="launcher">The program of MPI that started this process, if one did.</param>
internal sealed class LibraryFolders(Func<string, string?> environment, string? launcher)
{
    /// <summary>How the launchers of the MPIs, and their daemons on other nodes, begin their names.</summary>
    private static readonly string[] LauncherNames = ["mpirun", "mpiexec", "mpispawn", "orte", "prte", "hydra_"];

    /// <summary>From the folder of a program. The last is Intel MPI's.</summary>
    private static readonly string[] Beside = ["../lib", "../lib64", "../lib/release"];

    public static LibraryFolders OfThisProcess => new(
        Environment.GetEnvironmentVariable,
        ProcessTree.AncestorsOf(Environment.ProcessId).Select(ProcessTree.ProgramOf).FirstOrDefault(IsLauncher));

    /// <summary>The likeliest first.</summary>
    public string[] OfMpi => Folders([launcher, .. OnPath("mpirun", "mpiexec").Where(MaySuitLauncher)]);

    public string[] OfHdf5 => [.. OfMpi.Union(Folders([.. OnPath("h5pcc", "h5dump")]))];

    /// <summary>The files of these names in the folders, and then the bare names, which the system looks for.</summary>
    public static IEnumerable<string> Candidates(string[] folders, string[] names) =>
        folders.SelectMany(folder => names.Select(name => Path.Join(folder, name))).Where(File.Exists).Concat(names);

    private static bool IsLauncher(string? program) =>
        LauncherNames.Any(name => Path.GetFileName(program)?.StartsWith(name, StringComparison.Ordinal) == true);

    private static bool IsOfSystem(string? program) => program?.Split('/') is ["", "usr", "bin" or "lib" or "libexec", ..];

    private static string Followed(string program) => File.ResolveLinkTarget(program, returnFinalTarget: true)?.FullName ?? program;

    // The system's launcher goes with the system's library, whichever other MPI the PATH leads to.
    private bool MaySuitLauncher(string program) => !IsOfSystem(launcher) || IsOfSystem(Followed(program));

    private string[] Folders(string?[] programs)
    {
        IEnumerable<string> beside =
            from program in programs.OfType<string>()
            from folder in Beside
            select Path.GetFullPath(Path.Join(Path.GetDirectoryName(program), folder));
        return [.. Listed("LD_LIBRARY_PATH").Union(beside)];
    }

    // The first on the PATH, and where it leads if it is a link, as in a view of Spack's.
    private string[] OnPath(params string[] names) =>
        Listed("PATH").SelectMany(folder => names.Select(name => Path.Join(folder, name))).FirstOrDefault(File.Exists) is { } program
            ? [program, Followed(program)]
            : [];

    private string[] Listed(string variable) => environment(variable)?.Split(':', StringSplitOptions.RemoveEmptyEntries) ?? [];
}
