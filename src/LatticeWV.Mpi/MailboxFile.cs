using System.IO.MemoryMappedFiles;
using LatticeWV.Threads;

namespace LatticeWV.Mpi;

/// <summary>
/// A <see cref="Mailbox"/> in the node's shared memory. Its file is needed only until the reader has mapped it, and disposing deletes it.
/// </summary>
/// <remarks>MPI_Win_allocate_shared would do the same, but it ends the job on an MPI whose one-sided part is missing or broken.</remarks>
internal sealed unsafe class MailboxFile : IDisposable
{
    /// <summary>The environment variable that is "none" if all halos are to go through MPI.</summary>
    public const string Variable = "LATTICEWV_SHARED_MEMORY";

    // A double holds so many values exactly.
    private const long NameRange = 1L << 53;

    private readonly string? _path;

    /// <summary>Makes one that only this user may open.</summary>
    public MailboxFile(int capacity)
    {
        if (OperatingSystem.IsLinux() && IsWanted)
        {
            // With its memory claimed at once, a full /dev/shm is an exception here and not a SIGBUS later.
            var options = new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                PreallocationSize = Mailbox.BytesFor(capacity),
                UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
            };
            _path = PathOf(Name);
            Outbox = TryMap(_path, options, capacity);
        }
    }

    /// <summary>Random, so that a rank on another node finds no such file.</summary>
    public double[] Name { get; } = [Random.Shared.NextInt64(NameRange), Random.Shared.NextInt64(NameRange)];

    /// <summary>Null if there is no shared memory to be had.</summary>
    public Mailbox? Outbox { get; }

    private static bool IsWanted => Environment.GetEnvironmentVariable(Variable) != "none";

    /// <summary>Another rank's mailbox, or null if it is out of reach.</summary>
    public static Mailbox? TryOpen(double[] name, int capacity) =>
        IsWanted ? TryMap(PathOf(name), new FileStreamOptions { Mode = FileMode.Open }, capacity) : null;

    public void Dispose()
    {
        if (File.Exists(_path))
        {
            File.Delete(_path);
        }
    }

    private static string PathOf(double[] name) => $"/dev/shm/latticewv-{(long)name[0]:x}-{(long)name[1]:x}";

    private static Mailbox? TryMap(string path, FileStreamOptions options, int capacity)
    {
        (options.Access, options.Share) = (FileAccess.ReadWrite, FileShare.ReadWrite);
        try
        {
            using var stream = new FileStream(path, options);
            int bytes = Mailbox.BytesFor(capacity);
            using var file = MemoryMappedFile.CreateFromFile(
                stream, mapName: null, bytes, MemoryMappedFileAccess.ReadWrite, HandleInheritability.None, leaveOpen: true);

            // The mapping outlives the file, and ends when the mailbox that holds the view is collected.
            MemoryMappedViewAccessor view = file.CreateViewAccessor();
            return new Mailbox(capacity, (double*)view.SafeMemoryMappedViewHandle.DangerousGetHandle(), owner: view);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
