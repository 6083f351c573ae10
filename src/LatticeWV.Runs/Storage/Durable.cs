using System.Runtime.InteropServices;

namespace LatticeWV.Runs.Storage;

/// <summary>Changes that outlast a crash of the machine.</summary>
internal static partial class Durable
{
    /// <summary>Syncs a file, gives it the name in one step, and syncs the folder, which holds the name.</summary>
    public static void Rename(string from, string to)
    {
        using (var stream = new FileStream(from, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            stream.Flush(flushToDisk: true);
        }

        File.Move(from, to, overwrite: true);

        // .NET cannot open a folder. Some file systems cannot sync one, and keep the name safe by other means.
        if (!OperatingSystem.IsWindows() && Open(Path.GetDirectoryName(Path.GetFullPath(to))!, flags: 0) is >= 0 and int folder)
        {
            _ = Sync(folder);
            _ = Close(folder);
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
