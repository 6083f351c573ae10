using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace LatticeWV.Tests.Processes;

/// <summary>How a process ended.</summary>
public sealed record Outcome(int ExitCode, string Output, string Error)
{
    /// <summary>Fails the test, showing all that was printed, unless the exit code is 0.</summary>
    public Outcome Succeeded() => Exited(0);

    public Outcome Exited(int exitCode)
    {
        Assert.That(ExitCode, Is.EqualTo(exitCode), $"{Output}\n{Error}");
        return this;
    }
}

/// <summary>Numbered as on Linux.</summary>
public enum Signal
{
    HangUp = 1,
    Interrupt = 2,
    Kill = 9,
    User1 = 10,
    User2 = 12,
    Terminate = 15,
    CpuTimeLimit = 24,
}

/// <summary>A process that a test started. Disposing of it kills it, with its ranks.</summary>
public sealed partial class RunningProcess : IDisposable
{
    private readonly Process _process;
    private readonly TimeSpan _timeout;
    private readonly StringBuilder _output = new();
    private readonly StringBuilder _error = new();
    private readonly Task _reading;

    // A shell starts a background job with Ctrl-C ignored, as nohup does SIGHUP, and every process of these tests would inherit that.
    static RunningProcess()
    {
        string ignored = File.ReadLines("/proc/self/status").Single(line => line.StartsWith("SigIgn:", StringComparison.Ordinal))[7..];
        ulong mask = ulong.Parse(ignored, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        foreach (Signal signal in Enum.GetValues<Signal>().Where(signal => (mask >> ((int)signal - 1) & 1) != 0))
        {
            SetHandler(signal, 0);
        }
    }

    public RunningProcess(ProcessStartInfo start, TimeSpan timeout)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        (_process, _timeout) = (Process.Start(start)!, timeout);
        _reading = Task.WhenAll(Collect(_process.StandardOutput, _output), Collect(_process.StandardError, _error));
    }

    public bool HasExited => _process.HasExited;

    /// <summary>What it has printed so far.</summary>
    public string Output => Text(_output);

    public string Error => Text(_error);

    /// <summary>The processes that it has started and that still run: a launcher's daemons and ranks.</summary>
    public IReadOnlyList<int> Descendants => [.. DescendantsOf(_process.Id)];

    public Outcome Wait()
    {
        if (!_process.WaitForExit(_timeout) || !_reading.Wait(_timeout))
        {
            Assert.Fail($"{_process.StartInfo.FileName} still ran after {_timeout}.\n{Output}\n{Error}");
        }

        return new Outcome(_process.ExitCode, Output, Error);
    }

    /// <summary>Fails the test if the process ends or times out first.</summary>
    public void WaitUntil(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(10))
        {
            if ((HasExited || clock.Elapsed > _timeout) && !condition())
            {
                Assert.Fail($"What the test waited for did not happen.\n{Output}\n{Error}");
            }
        }
    }

    /// <summary>Signals the process itself, which under MPI is the launcher.</summary>
    public void Send(Signal signal) => _ = HasExited ? 0 : SendSignal(_process.Id, signal);

    /// <summary>kill -9 for the process and all its ranks. Returns when they are gone.</summary>
    public void Kill()
    {
        // Ranks hold no pipe of ours, and may outlive their launcher by a moment.
        IReadOnlyList<int> descendants = HasExited ? [] : Descendants;
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        SpinWait.SpinUntil(() => descendants.All(id => Read($"/proc/{id}/cmdline") == ""), _timeout);
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private static IEnumerable<int> DescendantsOf(int ancestor)
    {
        // The parent is the second field after the name, which is in brackets.
        ILookup<int, int> children = Directory.EnumerateDirectories("/proc")
            .Where(folder => char.IsAsciiDigit(folder[^1]))
            .Select(folder => Read($"{folder}/stat"))
            .Where(stat => stat != "")
            .ToLookup(stat => Number(stat[stat.LastIndexOf(')')..].Split(' ')[2]), stat => Number(stat.Split(' ')[0]));
        IEnumerable<int> Below(int parent) => children[parent].SelectMany(child => Below(child).Prepend(child));
        return Below(ancestor);
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (IOException)
        {
            return "";
        }
    }

    private static Task Collect(StreamReader reader, StringBuilder text) => Task.Factory.StartNew(
        () =>
        {
            char[] buffer = new char[4096];
            while (reader.Read(buffer) is > 0 and int count)
            {
                lock (text)
                {
                    text.Append(buffer, 0, count);
                }
            }
        },
        TaskCreationOptions.LongRunning);

    private static string Text(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int SendSignal(int process, Signal signal);

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint SetHandler(Signal signal, nint handler);
}
