using System.Runtime.InteropServices;

namespace LatticeWV.Mpi.Native;

/// <summary>Finds the MPI libraries that may suit a launcher.</summary>
internal static partial class MpiSearch
{
    private const string Variable = MpiLibrary.Variable;

    /// <summary>At most one of each family, the likelier first. Each is loaded only when it is asked for.</summary>
    /// <exception cref="BadInputException">There is none.</exception>
    public static IEnumerable<MpiLibrary> For(Launcher launcher)
    {
        // UCX's signal handlers would turn the runtime's own use of SIGSEGV into a crash, and undo nohup.
        _ = SetNativeVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        _ = SetNativeVariable("UCX_DEBUG_SIGNO", "0", overwrite: 0);
        IEnumerable<nint> libraries = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path
            ? [LoadNamed(path)]
            : LoadUsual(launcher);
        return libraries.Select(Bind);
    }

    /// <summary>The families, with that of a loaded module first.</summary>
    /// <param name="libraryPath">LD_LIBRARY_PATH.</param>
    public static IEnumerable<MpiFamily> ModuleFirst(MpiFamily[] families, string? libraryPath)
    {
        string[] folders = libraryPath?.Split(':', StringSplitOptions.RemoveEmptyEntries) ?? [];
        return families.OrderBy(family => folders.TakeWhile(folder => !family.IsIn(folder)).Count());
    }

    private static MpiLibrary Bind(nint library) =>
        MpiFamily.Of(library) == MpiFamily.OpenMpi ? new OpenMpiLibrary(library) : new MpichLibrary(library);

    private static nint LoadNamed(string path)
    {
        try
        {
            nint library = NativeLibrary.Load(path);
            return MpiFamily.Of(library) is not null
                ? library
                : throw new BadInputException($"{Variable}={path} is not an MPI library: it has no MPI_Init_thread.");
        }
        catch (Exception exception) when (exception is DllNotFoundException or BadImageFormatException)
        {
            throw new BadInputException($"{Variable}={path} cannot be loaded.\n  {exception.Message.TrimEnd().Split('\n')[^1]}");
        }
    }

    private static IEnumerable<nint> LoadUsual(Launcher launcher)
    {
        bool found = false;
        foreach (MpiFamily family in ModuleFirst(launcher.Families, Environment.GetEnvironmentVariable("LD_LIBRARY_PATH")))
        {
            if (family.Libraries.Select(name => TryLoad(name, family)).FirstOrDefault(library => library != 0) is not 0 and var library)
            {
                found = true;
                yield return library;
            }
        }

        if (!found)
        {
            throw NoneFor(launcher);
        }
    }

    private static nint TryLoad(string name, MpiFamily family) =>
        NativeLibrary.TryLoad(name, out nint library) && MpiFamily.Of(library)?.Tag == family.Tag ? library : 0;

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

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetNativeVariable(string name, string value, int overwrite);
}
