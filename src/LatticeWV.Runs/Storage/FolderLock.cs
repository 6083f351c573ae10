namespace LatticeWV.Runs.Storage;

/// <summary>
/// Keeps a second run out of a folder. The lock is the kernel's (flock), so it ends with its process, however that dies.
/// </summary>
internal sealed class FolderLock : IDisposable
{
    /// <summary>The ranks of a killed job outlive their launcher by a second or two.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly string _folder;
    private readonly FileStream _held;

    /// <exception cref="BadInputException">The folder is in use.</exception>
    public FolderLock(string folder)
    {
        _folder = folder;
        Directory.CreateDirectory(folder);
        for (long deadline = Environment.TickCount64 + (long)Patience.TotalMilliseconds; (_held = TryLock()!) is null; Thread.Sleep(100))
        {
            if (Environment.TickCount64 > deadline)
            {
                string owner = File.Exists(OwnerFile) ? $" ({File.ReadAllText(OwnerFile).Trim()})" : "";
                throw new BadInputException($"{folder} is in use by another run{owner}. Stop that one, or choose another --output.");
            }
        }

        File.WriteAllText(OwnerFile, $"process {Environment.ProcessId} on {Environment.MachineName}\n");
    }

    /// <summary>False on a file system that has no locks, such as Lustre mounted without flock.</summary>
    public bool Works
    {
        get
        {
            using FileStream? second = TryLock();
            return second is null;
        }
    }

    // Apart from the lock itself, which nobody else can open.
    private string OwnerFile => Path.Combine(_folder, ".owner");

    public void Dispose() => _held.Dispose();

    private FileStream? TryLock()
    {
        try
        {
            return new FileStream(Path.Combine(_folder, ".lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException fault) when (fault.HResult is 11 or 35 or unchecked((int)0x80070020)) // EWOULDBLOCK on Linux and macOS, and Windows's sharing violation.
        {
            return null;
        }
    }
}
