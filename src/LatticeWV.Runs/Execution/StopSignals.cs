using System.Runtime.InteropServices;

namespace LatticeWV.Runs.Execution;

/// <summary>Turns SIGUSR1, SIGTERM and Ctrl-C into a request to stop, for as long as it lives. A second Ctrl-C ends the process at once.</summary>
internal sealed class StopSignals : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly PosixSignalRegistration[] _registrations;
    private int _interrupts;

    public StopSignals()
    {
        PosixSignal[] user1 = OperatingSystem.IsWindows() ? [] : [(PosixSignal)(OperatingSystem.IsLinux() ? 10 : 30)];
        _registrations = [.. user1.Concat([PosixSignal.SIGINT, PosixSignal.SIGTERM]).Select(signal => PosixSignalRegistration.Create(signal, Receive))];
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
