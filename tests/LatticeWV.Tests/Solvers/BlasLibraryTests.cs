using System.Runtime.InteropServices;
using LatticeWV.Solvers;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Solvers;

/// <summary>The builds of OpenBLAS that clusters have. Those that are not installed are played by what they say of themselves.</summary>
internal sealed unsafe class BlasLibraryTests
{
    private const int Serial = 0, Pthreads = 1, OpenMp = 2;

    private static readonly string[] Dense = ["model.extents=[8, 8]", "sampler.solver=dense", "run.trajectories=1"];

    [ThreadStatic]
    private static int _openMpThreads;

    private static int _threading;
    private static nint _configuration;

    [TestCase(Serial, 1)]
    [TestCase(Pthreads, 3)]
    public void No_more_threads_are_inside_than_the_build_and_the_memory_allow(int threading, int allowed)
    {
        BlasLibrary library = Bind(threading, seats: 3).Library!;
        int inside = 0;
        using var leave = new ManualResetEventSlim();
        Thread[] threads = [.. Enumerable.Range(0, allowed + 1).Select(_ => new Thread(() =>
        {
            using BlasLibrary.Seat seat = library.Enter();
            Interlocked.Increment(ref inside);
            leave.Wait();
        }))];

        Array.ForEach(threads, thread => thread.Start());
        SpinWait.SpinUntil(
            () => Volatile.Read(ref inside) >= allowed && threads.All(thread => thread.ThreadState == ThreadState.WaitSleepJoin),
            TimeSpan.FromMinutes(1));
        int together = inside;
        leave.Set();
        Array.ForEach(threads, thread => thread.Join());

        Assert.That((together, inside), Is.EqualTo((allowed, allowed + 1)));
    }

    [Test]
    public void Each_thread_that_enters_an_OpenMP_build_turns_its_own_team_off()
    {
        BlasLibrary library = Bind(OpenMp).Library!;
        int seen = 0;
        var thread = new Thread(() =>
        {
            using BlasLibrary.Seat seat = library.Enter();
            seen = _openMpThreads;
        });

        thread.Start();
        thread.Join();

        Assert.That(seen, Is.EqualTo(1));
    }

    [Test]
    public void A_build_with_64_bit_integers_is_not_used() =>
        Assert.That(Bind(Pthreads, options: "USE64BITINT").Fault, Does.Contain("64-bit integers"));

    [TestCase("libopenblas.so.O", "cannot be loaded")]
    [TestCase("libm.so.6", "is not an OpenBLAS")]
    public void A_named_library_that_cannot_be_used_is_refused_before_anything_is_written(string name, string cause)
    {
        using var bench = new Workbench(Workbench.Thimble);

        Outcome outcome = bench.Run(Launch.Alone.With(BlasLibrary.Variable, name), "out");

        Assert.That(outcome.Exited(2).Error, Does.Contain($"{BlasLibrary.Variable}={name} {cause}"));
        Assert.That(bench["out"].Root, Does.Not.Exist);
    }

    [TestCase("", @"BLAS +OpenBLAS 0\.\d")]
    [TestCase("ulimit -v 1500000;", @"BLAS +(managed code .*ulimit -v|OpenBLAS .* threads at a time)")]
    public void A_run_says_which_BLAS_it_uses_and_ends(string limit, string told)
    {
        using var bench = new Workbench(Workbench.Thimble);

        Outcome outcome = bench.Run(Launch.Alone.InShell($"{limit} exec \"$@\""), "out", [.. Dense, "run.chains=4", "--threads 4"]);

        Assert.That(outcome.Succeeded().Error, Does.Match(told));
    }

    private static (BlasLibrary? Library, string? Fault) Bind(int threading, int seats = 1, string options = "")
    {
        Marshal.FreeCoTaskMem(_configuration);
        (_threading, _configuration) = (threading, Marshal.StringToCoTaskMemUTF8($"OpenBLAS 0.3.21 {options} DYNAMIC_ARCH Haswell"));
        var exports = new Dictionary<string, nint>
        {
            ["openblas_get_config"] = (nint)(delegate* unmanaged<nint>)&Configuration,
            ["openblas_get_parallel"] = (nint)(delegate* unmanaged<int>)&Threading,
            ["openblas_set_num_threads"] = (nint)(delegate* unmanaged<int, void>)&SetThreads,
            ["omp_set_num_threads"] = (nint)(delegate* unmanaged<int, void>)&SetThreads,
        };
        return BlasLibrary.Bind(exports.GetValueOrDefault, routines: [], seats);
    }

    [UnmanagedCallersOnly]
    private static nint Configuration() => _configuration;

    [UnmanagedCallersOnly]
    private static int Threading() => _threading;

    [UnmanagedCallersOnly]
    private static void SetThreads(int count) => _openMpThreads = count;
}
