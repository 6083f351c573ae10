using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace LatticeWV.Threads;

/// <summary>
/// Doubles that one worker posts for others, in rounds numbered from 1. Odd and even rounds have a slot each, so no reader
/// need acknowledge: whoever posts round n + 2 has seen its readers' round n + 1, which they posted after reading round n.
/// </summary>
internal sealed unsafe class Mailbox
{
    /// <summary>Two cache lines, in doubles: processors fetch them in pairs.</summary>
    private const int Line = 16;

    private const int LongMessage = 32 * Line;

    /// <summary>Longer waits are for a file or another chain, not for a sweep, and are slept through.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(20);

    private readonly double* _even;
    private readonly int _slotLength, _header;

    public Mailbox(int capacity)
        : this(capacity, GC.AllocateArray<double>(BytesFor(capacity) / sizeof(double), pinned: true))
    {
    }

    /// <param name="start">Of <see cref="BytesFor"/> zeros, which stay in place as long as their owner lives.</param>
    public Mailbox(int capacity, double* start, object owner)
    {
        (_slotLength, _header, Owner) = (SlotLength(capacity), HeaderOf(capacity), owner);
        _even = start + (-(long)start / sizeof(double) & (Line - 1));
    }

    private Mailbox(int capacity, double[] pinned)
        : this(capacity, (double*)Unsafe.AsPointer(ref pinned[0]), pinned)
    {
    }

    private object Owner { get; }

    public static int BytesFor(int capacity) => (2 * SlotLength(capacity) + Line) * sizeof(double);

    public void Post(long round, ReadOnlySpan<double> values)
    {
        values.CopyTo(new Span<double>(Values(round), _slotLength - _header));
        Volatile.Write(ref *(long*)Slot(round), round);
    }

    /// <summary>Returns when the given round has been posted.</summary>
    /// <param name="spins">How often to look before giving the core away.</param>
    /// <param name="whileIdle">Is called between the looks after that.</param>
    public void Await(long round, int spins, Action whileIdle)
    {
        for (int spin = 0; spin < spins && !Holds(round); spin++)
        {
            Thread.SpinWait(1);
        }

        if (!Holds(round))
        {
            AwaitIdly(round, whileIdle);
        }
    }

    public ReadOnlySpan<double> Read(long round, int count) => new(Values(round), count);

    public double* Values(long round) => Slot(round) + _header;

    // A slot begins with its round, so a short message and the news of it travel in one cache line. A long one is aligned instead.
    private static int HeaderOf(int capacity) => capacity < LongMessage ? 1 : Line;

    private static int SlotLength(int capacity) => (HeaderOf(capacity) + capacity + Line - 1) / Line * Line;

    private bool Holds(long round) => Volatile.Read(ref *(long*)Slot(round)) >= round;

    private void AwaitIdly(long round, Action whileIdle)
    {
        for (long start = Stopwatch.GetTimestamp(); !Holds(round);)
        {
            whileIdle();
            if (Stopwatch.GetElapsedTime(start) < Patience)
            {
                Thread.Yield();
            }
            else
            {
                Thread.Sleep(1);
            }
        }
    }

    private double* Slot(long round) => _even + (round & 1) * _slotLength;
}
