using LatticeWV.Runs.Execution;
using LatticeWV.Tuning;

namespace LatticeWV.Tests.Execution;

/// <summary>Stops a run after so many moves of warm-up.</summary>
internal sealed class Interrupter(int after) : RunObserver, IDisposable
{
    private readonly CancellationTokenSource _stop = new();

    public int Seen { get; private set; }

    public CancellationToken Token => _stop.Token;

    public override void WarmingUp(WarmUpProgress progress)
    {
        if (++Seen >= after)
        {
            _stop.Cancel();
        }
    }

    public void Dispose() => _stop.Dispose();
}
