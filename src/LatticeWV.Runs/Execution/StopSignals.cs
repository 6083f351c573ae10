using System.Runtime.InteropServices;

namespace LatticeWV.Runs.Execution;

/// <summary>
/// Turns the signals of terminals and batch systems into a request to stop, for as long as it lives. A second Ctrl-C ends the process at
/// once. .NET leaves alone a signal that the process was started to ignore, as by nohup.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    private const PosixSignal CpuTimeLimit = (PosixSignal)24;

    private static readonly PosixSignal User1 = (PosixSignal)(OperatingSystem.IsLinux() ? 10 : 30);
    private static readonly PosixSignal User2 = (PosixSignal)(OperatingSystem.IsLinux() ? 12 : 31);

    private readonly CancellationTokenSource _stop = new();
    private readonly PosixSignalRegistration[] _registrations;
    private int _interrupts;

    public StopSignals()
    {
        PosixSignal[] unixOnly = OperatingSystem.IsWindows() ? [] : [User1, User2, CpuTimeLimit];
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, .. unixOnly];
        _registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, Receive));
    }

    public CancellationToken Token => _stop.Token;

    // The source is left to the collector, because a handler may still be running.
    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    private void Receive(PosixSignalContext context)
    {
        context.Cancel = context.Signal != PosixSignal.SIGINT || Interlocked.Increment(ref _interrupts) == 1;
        _stop.Cancel();
    }
}
