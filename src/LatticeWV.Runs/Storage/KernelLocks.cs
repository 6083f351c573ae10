namespace LatticeWV.Runs.Storage;

/// <summary>
/// Both kinds of lock on a folder, which end with their process, however that dies. flock also works between threads, but only within a
/// node on GPFS, where fcntl works between nodes. They are on two files, because NFS makes one of the other.
/// </summary>
internal sealed class KernelLocks(FileStream flock, FileStream fcntl) : IDisposable
{
    /// <summary>EWOULDBLOCK on Linux and on macOS, and Windows's sharing and lock violations.</summary>
    private static readonly int[] HeldByAnother = [11, 35, unchecked((int)0x80070020), unchecked((int)0x80070021)];

    /// <summary>Null if another holds either. A lock that the file system does not have counts as taken.</summary>
    public static KernelLocks? TryTake(string folder)
    {
        if (TryOpen(Path.Combine(folder, ".lock"), FileShare.None) is not { } flock)
        {
            return null;
        }

        FileStream? fcntl = null;
        KernelLocks? taken = null;
        try
        {
            fcntl = TryOpen(Path.Combine(folder, ".lock-fcntl"), FileShare.ReadWrite);
            return taken = fcntl is not null && TryLock(fcntl) ? new KernelLocks(flock, fcntl) : null;
        }
        finally
        {
            if (taken is null)
            {
                fcntl?.Dispose();
                flock.Dispose();
            }
        }
    }

    public void Dispose()
    {
        fcntl.Dispose();
        flock.Dispose();
    }

    // FileShare.None is .NET's way to flock.
    private static FileStream? TryOpen(string path, FileShare share)
    {
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, share);
        }
        catch (IOException fault) when (HeldByAnother.Contains(fault.HResult))
        {
            return null;
        }
    }

    private static bool TryLock(FileStream file)
    {
        try
        {
            if (!OperatingSystem.IsMacOS())
            {
                file.Lock(position: 0, length: 1);
            }

            return true;
        }
        catch (IOException fault)
        {
            return !HeldByAnother.Contains(fault.HResult);
        }
        catch (UnauthorizedAccessException)
        {
            return false; // POSIX lets fcntl answer EACCES for a lock that is held.
        }
    }
}
