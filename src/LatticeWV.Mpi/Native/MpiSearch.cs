using System.Runtime.InteropServices;

namespace LatticeWV.Mpi.Native;

/// <summary>Finds the MPI libraries that may suit a launcher.</summary>
internal static class MpiSearch
{
    private const string Variable = MpiLibrary.Variable;

    /// <summary>At most one of each family, the likelier first. Each is loaded only when it is asked for.</summary>
    /// <exception cref="BadInputException">There is none.</exception>
    public static IEnumerable<MpiLibrary> For(Launcher launcher)
    {
        // UCX's signal handlers would turn the runtime's own use of SIGSEGV into a crash, and undo nohup.
        NativeEnvironment.SetDefault("UCX_ERROR_SIGNALS", "");
        NativeEnvironment.SetDefault("UCX_DEBUG_SIGNO", "0");
        return Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? [LoadNamed(path)] : LoadUsual(launcher);
    }

    /// <summary>The families, with that of the earliest folder first.</summary>
    public static IEnumerable<MpiFamily> ModuleFirst(MpiFamily[] families, string[] folders) =>
        families.OrderBy(family => folders.TakeWhile(folder => !family.IsIn(folder)).Count());

    private static MpiLibrary Bind(nint library, MpiFamily family) =>
        family.Tag == MpiFamily.OpenMpi.Tag ? new OpenMpiLibrary(library) : new MpichLibrary(library);

    private static MpiLibrary LoadNamed(string path)
    {
        try
        {
            nint library = NativeLibrary.Load(path);
            string cause = MpiFamily.HasStandardAbi(library, path)
                ? "has the standard ABI of MPI 5, which LatticeWV cannot use.\n  Name the libmpi.so.12 or libmpi.so.40 of the same MPI."
                : "is not an MPI library: it has no MPI_Init_thread.";
            return Bind(library, MpiFamily.Of(library, path) ?? throw new BadInputException($"{Variable}={path} {cause}"));
        }
        catch (Exception exception) when (exception is DllNotFoundException or BadImageFormatException)
        {
            throw new BadInputException($"{Variable}={path} cannot be loaded.\n  {exception.Message.TrimEnd().Split('\n')[^1]}");
        }
    }

    private static IEnumerable<MpiLibrary> LoadUsual(Launcher launcher)
    {
        bool found = false;
        string[] folders = LibraryFolders.OfThisProcess.OfMpi;
        foreach (MpiFamily family in ModuleFirst(launcher.Families, folders))
        {
            IEnumerable<string> names = LibraryFolders.Candidates(folders, family.Libraries);
            if (names.Select(name => TryLoad(name, family)).FirstOrDefault(library => library != 0) is not 0 and var library)
            {
                found = true;
                yield return Bind(library, family);
            }
        }

        if (!found)
        {
            throw NoneFor(launcher);
        }
    }

    private static nint TryLoad(string name, MpiFamily family) =>
        NativeLibrary.TryLoad(name, out nint library) && MpiFamily.Of(library, name)?.Tag == family.Tag ? library : 0;

    private static BadInputException NoneFor(Launcher launcher)
    {
        if (launcher.Families is not [var likeliest, ..])
        {
            return new BadInputException(
                $"srun started {launcher.Size} tasks with no way for MPI to join them, so each would run alone and write the same files.\n"
                + "  Use srun --mpi=pmix or --mpi=pmi2, whichever your MPI was built for; srun --mpi=list shows what the site has.\n"
                + $"  Or name your site's library in {Variable}. If the tasks are meant to run alone, set {Variable}=none.");
        }

        string families = string.Join(" or ", launcher.Families.Select(family => family.Name));
        string names = string.Join(", ", launcher.Families.SelectMany(family => family.Libraries).Distinct());
        return new BadInputException(
            $"{launcher.Name} started this program, but the {families} library was not found as {names}.\n"
            + $"  Load your MPI module, install the Debian package {likeliest.Package}, or set {Variable} to the library's path.");
    }
}
