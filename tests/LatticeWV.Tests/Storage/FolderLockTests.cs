using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Storage;

/// <summary>Another node is played by what it would leave in the folder when the kernel's locks do not reach it.</summary>
[Parallelizable, FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class FolderLockTests : IDisposable
{
    private static readonly Heartbeat Quick = new(TimeSpan.FromMilliseconds(20), TimeSpan.FromMilliseconds(200));
    private static readonly Heartbeat Patient = Quick with { Silence = TimeSpan.FromMinutes(1) };
    private static readonly Owner Elsewhere = new(7, "node12", "another-kernel", Guid.NewGuid(), Beat: 0);

    private readonly TempFolder _folder = new();
    private readonly List<string> _told = [];

    private OwnerFile Owner => new(_folder.Root);

    public void Dispose() => _folder.Dispose();

    [Test]
    public void A_beating_owner_on_another_node_keeps_the_folder()
    {
        Owner.Write(Elsewhere);

        Assert.That(
            () => FolderLock.Take(_folder.Root, _ => Owner.Write(Elsewhere with { Beat = 1 }), Patient),
            Throws.TypeOf<BadInputException>().With.Message.Contains("in use by another run (process 7 on node12)"));
        Assert.That(Owner.Read(), Is.EqualTo(Elsewhere with { Beat = 1 }));
    }

    [Test]
    public void A_silent_owner_on_another_node_is_waited_for_and_replaced()
    {
        Owner.Write(Elsewhere);

        using FolderLock taken = FolderLock.Take(_folder.Root, _told.Add, Quick);

        Assert.That(_told, Has.One.Contains("process 7 on node12"));
        Assert.That(Owner.Read().Process, Is.EqualTo(Environment.ProcessId));
    }

    [Test]
    public void Nobody_waits_for_an_owner_that_is_long_silent_or_dead_on_this_node_or_of_format_1([Range(0, 2)] int kind)
    {
        Owner.Write(kind == 0 ? Elsewhere : Runs.Storage.Owner.ThisProcess() with { Process = int.MaxValue });
        if (kind == 0)
        {
            File.SetLastWriteTimeUtc(_folder[".owner"], DateTime.UtcNow.AddHours(-1));
        }
        else if (kind == 2)
        {
            _folder.Write(".owner", "process 7 on node12\n");
        }

        using FolderLock taken = FolderLock.Take(_folder.Root, _told.Add, Patient);

        Assert.That(_told, Is.Empty);
        Assert.That(Owner.Read().Process, Is.EqualTo(Environment.ProcessId));
    }

    [Test]
    public void An_owner_beats_and_then_leaves_no_claim()
    {
        using (FolderLock.Take(_folder.Root, _told.Add, Quick))
        {
            Assert.That(SpinWait.SpinUntil(() => Owner.Read()?.Beat > 1, Patient.Silence));
        }

        Assert.That(Owner.Read(), Is.Null);
    }

    [Test]
    public void An_owner_that_was_taken_for_dead_ends_and_leaves_the_new_claim()
    {
        using (FolderLock own = FolderLock.TakeWithinRun(_folder.Root))
        {
            own.Confirm();
            Owner.Write(Elsewhere);
            Assert.That(own.Confirm, Throws.TypeOf<RunFailedException>().With.Message.Contains("(process 7 on node12) has taken over"));
        }

        Assert.That(Owner.Read(), Is.EqualTo(Elsewhere));
    }

    [Test]
    public void Other_processes_meet_both_kinds_of_lock_until_they_are_released()
    {
        const string Probe = """
            import fcntl, sys
            for lock, name in (fcntl.flock, '.lock'), (fcntl.lockf, '.lock-fcntl'):
                try: lock(file := open(sys.argv[1] + '/' + name, 'a'), fcntl.LOCK_EX | fcntl.LOCK_NB); print('free')
                except BlockingIOError: print('held')
            """;
        using (FolderLock.Take(_folder.Root, _told.Add))
        {
            Assert.That(KernelLocks.TryTake(_folder.Root), Is.Null);
            Assert.That(Launch.Python(Probe, _folder.Root), Is.EqualTo("held\nheld"));
        }

        Assert.That(Launch.Python(Probe, _folder.Root), Is.EqualTo("free\nfree"));
    }

    // On Lustre an flock and an fcntl lock of one file conflict, even within a process.
    [Test]
    public void No_file_has_both_kinds_of_lock()
    {
        const string Probe = """
            import fcntl, sys
            for lock, name in (fcntl.lockf, '.lock'), (fcntl.flock, '.lock-fcntl'):
                lock(file := open(sys.argv[1] + '/' + name, 'a'), fcntl.LOCK_EX | fcntl.LOCK_NB); print('free')
            """;
        using FolderLock taken = FolderLock.Take(_folder.Root, _told.Add);

        Assert.That(Launch.Python(Probe, _folder.Root), Is.EqualTo("free\nfree"));
    }

    [Test]
    public void An_fcntl_lock_alone_keeps_a_run_out()
    {
        const string Hold = "import fcntl, sys; fcntl.lockf(f := open(sys.argv[1], 'a'), fcntl.LOCK_EX); print(flush=True); input()";
        using RunningProcess other = Launch.Alone.StartProgram("/usr/bin/python3", "-c", Hold, _folder[".lock-fcntl"]);
        other.WaitUntil(() => other.Output != "");

        Assert.That(KernelLocks.TryTake(_folder.Root), Is.Null);
    }

    [Test]
    public void No_draft_has_the_name_of_an_earlier_one() =>
        Assert.That(Enumerable.Range(0, 100).Select(_ => Durable.NewDraftOf("checkpoint.h5")), Is.Unique);
}
