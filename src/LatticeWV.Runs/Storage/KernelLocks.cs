using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace LatticeWV.Runs.Storage;

/// <summary>
/// Both kinds of lock on a folder, which end with their process, however that dies. flock also works between threads, but only within a
/// node on GPFS, where fcntl works between nodes. They are on two files, because NFS and Lustre make one of the other.
/// </summary>
internal sealed partial class KernelLocks(FileStream flock, FileStream fcntl) : IDisposable
{
    // Linux's O_WRONLY, O_CREAT and O_CLOEXEC, and the permissions that the umask then narrows.
    private const int WriteOnly = 0x1, Create = 0x40, CloseOnExec = 0x80000, EveryoneReadsAndWrites = 0b110_110_110;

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
            fcntl = TryOpenWithoutFlock(Path.Combine(folder, ".lock-fcntl"));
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

    // .NET takes a shared flock on every file that it opens. On Lustre that would keep out even this process's own fcntl lock.
    private static FileStream? TryOpenWithoutFlock(string path)
    {
        if (!OperatingSystem.IsLinux())
        {
            return TryOpen(path, FileShare.ReadWrite);
        }

        return Open(path, WriteOnly | Create | CloseOnExec, EveryoneReadsAndWrites) is >= 0 and int descriptor
            ? new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Write)
            : throw new IOException($"{Marshal.GetLastPInvokeErrorMessage()} : '{path}'");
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

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Open(string path, int flags, int permissions);
}
