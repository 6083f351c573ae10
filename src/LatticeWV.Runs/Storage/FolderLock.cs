using System.Diagnostics;

namespace LatticeWV.Runs.Storage;

/// <summary>How often an owner shows that it lives, and after what silence it counts as dead.</summary>
internal sealed record Heartbeat(TimeSpan Every, TimeSpan Silence)
{
    public static Heartbeat Usual { get; } = new(TimeSpan.FromSeconds(5), TimeSpan.FromSeconds(30));
}

/// <summary>
/// Keeps a second run out of a folder: by the kernel's locks, and by a heartbeat where those do not reach other nodes. An owner that was
/// taken for dead, as a suspended job may be, finds another's name in the folder and ends.
/// </summary>
internal sealed class FolderLock : IDisposable
{
    /// <summary>The ranks of a killed job outlive their launcher by a second or two.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <summary>The clocks of a cluster's nodes and file servers are taken to agree within this.</summary>
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(5);

    private readonly string _folder;
    private readonly Heartbeat _heartbeat;
    private readonly OwnerFile _file;
    private readonly KernelLocks _locks;
    private readonly Owner _self = Owner.ThisProcess();
    private readonly Stopwatch _sinceConfirmed = Stopwatch.StartNew();
    private readonly TaskCompletionSource _released = new();
    private Task _beating = Task.CompletedTask;

    private FolderLock(string folder, Heartbeat heartbeat, Action<FolderLock> claim)
    {
        (_folder, _heartbeat, _file) = (folder, heartbeat, new OwnerFile(folder));
        Directory.CreateDirectory(folder);
        _locks = TakeKernelLocks();
        try
        {
            claim(this);
        }
        catch
        {
            _locks.Dispose();
            throw;
        }
    }

    /// <summary>The folder of a run or of a scan.</summary>
    /// <param name="tell">Hears if this is going to take a while.</param>
    /// <exception cref="BadInputException">The folder is in use.</exception>
    public static FolderLock Take(string folder, Action<string> tell, Heartbeat? heartbeat = null) =>
        new(folder, heartbeat ?? Heartbeat.Usual, own => own.ClaimAndBeat(tell));

    /// <summary>A chain's folder, which the heartbeat of its run covers. A job of many chains would otherwise flood the server.</summary>
    /// <exception cref="BadInputException">The folder is in use.</exception>
    public static FolderLock TakeWithinRun(string folder) => new(folder, Heartbeat.Usual, own => own._file.Write(own._self));

    /// <summary>Whether a run may be writing to the folder, as far as can be told without waiting.</summary>
    public static bool MayBeInUse(string folder)
    {
        var file = new OwnerFile(folder);
        return file.Read() is { } owner
            && (owner.Process == Environment.ProcessId || !owner.HasEnded)
            && file.Age < Heartbeat.Usual.Silence + ClockSkew;
    }

    /// <exception cref="RunFailedException">Another run has taken the folder, and nothing more may be written.</exception>
    public void Confirm()
    {
        if (Usurper() is { } other)
        {
            throw new RunFailedException($"Another run ({other}) has taken over {_folder}, so this one ends without writing more.");
        }

        _sinceConfirmed.Restart();
    }

    /// <summary>As <see cref="Confirm"/>, but cheap enough for each row. Nobody takes over in less than a beat.</summary>
    public void ConfirmIfDue()
    {
        if (_sinceConfirmed.Elapsed >= _heartbeat.Every)
        {
            Confirm();
        }
    }

    public void Dispose()
    {
        _released.TrySetResult();
        _beating.Wait();
        if (_file.Read()?.Token == _self.Token)
        {
            Attempt(_file.Delete);
        }

        _locks.Dispose();
    }

    // The run's own writes meet the same fault, and report it.
    private static void Attempt(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
        }
    }

    private KernelLocks TakeKernelLocks()
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Patience; Thread.Sleep(100))
        {
            if (KernelLocks.TryTake(_folder) is { } locks)
            {
                return locks;
            }
        }

        throw InUse(_file.Read());
    }

    private void ClaimAndBeat(Action<string> tell)
    {
        if (!_file.TryCreate(_self))
        {
            TakeOver(tell);
        }

        // On a thread of its own, which nothing else can hold up.
        _beating = Task.Factory.StartNew(Beat, TaskCreationOptions.LongRunning);
    }

    private void TakeOver(Action<string> tell)
    {
        TimeSpan moment = _heartbeat.Every / 10;
        Owner? last = _file.Read();
        if (last is null)
        {
            Thread.Sleep(moment); // Another run may have created the file, and be about to fill it.
            last = _file.Read();
        }

        if (last is { HasEnded: false } && _file.Age < _heartbeat.Silence + ClockSkew)
        {
            tell($"{_folder} was in use by {last}. Waiting up to {_heartbeat.Silence.TotalSeconds:0} s to see whether that still runs.");
            AwaitSilence(last, moment);
        }

        _file.Write(_self);
        if (last is { HasEnded: false })
        {
            Thread.Sleep(moment); // Of two runs that have both waited, the later to write wins.
        }

        if (Usurper() is { } other)
        {
            throw InUse(other);
        }
    }

    private void AwaitSilence(Owner last, TimeSpan moment)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < _heartbeat.Silence; Thread.Sleep(moment))
        {
            if (_file.Read() is { } now && now != last)
            {
                throw InUse(now);
            }
        }
    }

    private void Beat()
    {
        for (long beat = 1; !_released.Task.Wait(_heartbeat.Every) && Usurper() is null; beat++)
        {
            Attempt(() => _file.Write(_self with { Beat = beat }));
        }
    }

    private Owner? Usurper() => _file.Read() is { } owner && owner.Token != _self.Token ? owner : null;

    private BadInputException InUse(Owner? owner) =>
        new($"{_folder} is in use by another run{(owner is null ? "" : $" ({owner})")}. Stop that one, or choose another --output.");
}
