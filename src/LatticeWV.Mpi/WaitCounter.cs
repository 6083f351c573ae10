namespace LatticeWV.Mpi;

/// <summary>Lets another thread see whether a rank is stuck in one wait for other ranks. Only the rank's first thread waits.</summary>
internal sealed class WaitCounter
{
    // Odd during a wait.
    private long _beginningsAndEnds;

    /// <summary>A number that no other wait has, or null while the rank works.</summary>
    public long? Current => Volatile.Read(ref _beginningsAndEnds) is var count && long.IsOddInteger(count) ? count : null;

    /// <summary>Dispose the result when the wait is over. Waits do not nest.</summary>
    public Wait Begin()
    {
        Count();
        return new Wait(this);
    }

    private void Count() => Volatile.Write(ref _beginningsAndEnds, _beginningsAndEnds + 1);

    public readonly ref struct Wait(WaitCounter counter)
    {
        public void Dispose() => counter.Count();
    }
}
