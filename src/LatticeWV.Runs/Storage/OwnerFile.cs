using System.Globalization;
using System.Text;

namespace LatticeWV.Runs.Storage;

/// <summary>The process that has a folder.</summary>
/// <param name="Kernel">Names one boot of one machine, as a host name need not.</param>
/// <param name="Token">Differs each time that a folder is taken.</param>
/// <param name="Beat">Counts up while the process lives.</param>
internal sealed record Owner(int Process, string Host, string Kernel, Guid Token, long Beat)
{
    private const string BootId = "/proc/sys/kernel/random/boot_id";

    private static readonly string ThisKernel = File.Exists(BootId) ? File.ReadAllText(BootId).Trim() : "unknown";

    /// <summary>Only of a process on this machine can that be known at once.</summary>
    public bool HasEnded => Host == Environment.MachineName && Kernel == ThisKernel && !IsAnotherLiveProcess(Process);

    public static Owner ThisProcess() => new(Environment.ProcessId, Environment.MachineName, ThisKernel, Guid.NewGuid(), Beat: 0);

    public override string ToString() => $"process {Process} on {Host}";

    // One that has died but is not reaped yet has no command line.
    private static bool IsAnotherLiveProcess(int id)
    {
        try
        {
            return id != Environment.ProcessId && File.ReadAllText($"/proc/{id}/cmdline") != "";
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return fault is UnauthorizedAccessException;
        }
    }
}

/// <summary>The file .owner of a folder. It is always of the same length and is rewritten in place, so no reader finds it cut.</summary>
internal sealed class OwnerFile(string folder)
{
    private const FileShare Everyone = FileShare.ReadWrite | FileShare.Delete;

    private readonly string _path = Path.Combine(folder, ".owner");

    /// <summary>Since the last beat, by this machine's clock.</summary>
    public TimeSpan Age => DateTime.UtcNow - File.GetLastWriteTimeUtc(_path);

    /// <summary>Null if there is no such file, or it cannot be understood.</summary>
    public Owner? Read()
    {
        try
        {
            // Opening it anew makes an NFS client ask the server.
            using var reader = new StreamReader(new FileStream(_path, FileMode.Open, FileAccess.Read, Everyone));
            return reader.ReadToEnd().Split([' ', '\n']) is ["process", var id, "on", var host, var kernel, var token, var beat, ""]
                ? new Owner(Number<int>(id), host, kernel, Guid.Parse(token), Number<long>(beat))
                : null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or FormatException or OverflowException)
        {
            return null;
        }
    }

    /// <summary>False if the file exists. Of several nodes that try at once, one succeeds, even with no locks.</summary>
    public bool TryCreate(Owner owner)
    {
        try
        {
            Write(owner, FileMode.CreateNew);
            return true;
        }
        catch (IOException fault) when (fault.HResult is 17 or unchecked((int)0x80070050)) // EEXIST, and Windows's like.
        {
            return false;
        }
    }

    public void Write(Owner owner) => Write(owner, FileMode.OpenOrCreate);

    public void Delete() => File.Delete(_path);

    private static T Number<T>(string text)
        where T : IParsable<T> => T.Parse(text, CultureInfo.InvariantCulture);

    private void Write(Owner owner, FileMode mode)
    {
        byte[] text = Encoding.UTF8.GetBytes($"{owner}\n{owner.Kernel} {owner.Token} {owner.Beat:D12}\n");
        using var file = new FileStream(_path, mode, FileAccess.Write, Everyone, bufferSize: 0);
        file.Write(text);
        file.SetLength(text.Length);
    }
}
