using System.Runtime.CompilerServices;

namespace LatticeWV.Threads;

/// <summary>
/// Doubles that one thread posts for others, in rounds numbered from 1. Odd and even rounds have a slot each, so no reader
/// need acknowledge: whoever posts round n + 2 has seen its readers' round n + 1, which they posted after reading round n.
/// </summary>
internal sealed unsafe class Mailbox
{
    /// <summary>Two cache lines, in doubles: processors fetch them in pairs.</summary>
    private const int Line = 16;

    private readonly double[] _storage;
    private readonly double* _even;
    private readonly int _slotLength;

    public Mailbox(int capacity)
    {
        _slotLength = (capacity + Line) / Line * Line;
        _storage = GC.AllocateArray<double>(2 * _slotLength + Line, pinned: true);
        double* start = (double*)Unsafe.AsPointer(ref _storage[0]);
        _even = start + (-(long)start / sizeof(double) & (Line - 1));
    }

    // A slot begins with its round, so a short message and the news of it travel in one cache line.
    public void Post(long round, ReadOnlySpan<double> values)
    {
        values.CopyTo(new Span<double>(Slot(round) + 1, _slotLength - 1));
        Volatile.Write(ref *(long*)Slot(round), round);
    }

    public bool Holds(long round) => Volatile.Read(ref *(long*)Slot(round)) >= round;

    public ReadOnlySpan<double> Read(long round, int count) => new(Slot(round) + 1, count);

    private double* Slot(long round) => _even + (round & 1) * _slotLength;
}
