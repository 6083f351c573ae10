using System.Runtime.InteropServices;

namespace LatticeWV.Runs.Storage;

/// <summary>Changes that outlast a crash of the machine. A file is written as a draft, synced, and only then given its name.</summary>
internal static partial class Durable
{
    private const string DraftEnding = ".tmp";

    private const int Interrupted = 4;

    /// <summary>What a file system that cannot sync answers: EINVAL, ENOSYS and ENOTSUP.</summary>
    private static readonly int[] CannotSync = OperatingSystem.IsLinux() ? [22, 38, 95] : [22, 78, 45];

    /// <summary>A name that no file has had, since an NFS client remembers which file a name meant.</summary>
    public static string NewDraftOf(string path) => $"{path}.{Random.Shared.GetHexString(12, lowercase: true)}{DraftEnding}";

    /// <summary>Removes the drafts that a killed process left of the files that match the pattern.</summary>
    public static void RemoveDrafts(string folder, string pattern)
    {
        if (Directory.Exists(folder))
        {
            Array.ForEach(Directory.GetFiles(folder, $"{pattern}*{DraftEnding}"), File.Delete);
        }
    }

    /// <summary>
    /// Returns when what the stream has written is on the disk. A network file system may report a full quota only here, and only to the
    /// descriptor that wrote. .NET's own Flush(true) drops that error.
    /// </summary>
    /// <exception cref="IOException">Some of it may be lost.</exception>
    public static void Sync(FileStream written)
    {
        written.Flush(flushToDisk: OperatingSystem.IsWindows());
        if (!OperatingSystem.IsWindows())
        {
            Sync((int)written.SafeFileHandle.DangerousGetHandle(), written.Name);
        }
    }

    /// <summary>Gives a synced file the name in one step, and syncs the folder, which holds the name.</summary>
    public static void Rename(string from, string to)
    {
        File.Move(from, to, overwrite: true);

        // .NET cannot open a folder.
        string folder = Path.GetDirectoryName(Path.GetFullPath(to))!;
        if (!OperatingSystem.IsWindows() && Open(folder, flags: 0) is >= 0 and int descriptor)
        {
            try
            {
                Sync(descriptor, folder);
            }
            finally
            {
                _ = Close(descriptor);
            }
        }
    }

    private static void Sync(int descriptor, string path)
    {
        int error;
        do
        {
            error = FileSync(descriptor) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }
        while (error == Interrupted);

        if (error != 0 && !CannotSync.Contains(error))
        {
            throw new IOException($"{Marshal.GetPInvokeErrorMessage(error)} : '{path}'", error);
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
