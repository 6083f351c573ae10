using System.Runtime.Intrinsics;

namespace LatticeWV.Models.Local;

/// <summary>The way from one site to another, in steps along each direction.</summary>
internal readonly record struct Offset(Vector256<int> Steps)
{
    public const int MostDirections = 8;

    public int Length => Vector256.Sum(Vector256.Abs(Steps));

    /// <summary>One step of the way, which must not be empty.</summary>
    public Offset FirstStep => Along(FirstDirection, Math.Sign(Steps[FirstDirection]));

    /// <summary>For a single step, its place among a block's <see cref="Lattices.Stencil.Neighbours"/>.</summary>
    public int Leg => 2 * FirstDirection + (Steps[FirstDirection] > 0 ? 0 : 1);

    /// <summary>A seed for random numbers that belong to this offset.</summary>
    public ulong Key
    {
        get
        {
            const ulong Radix = 251;
            ulong key = 0;
            for (int direction = 0; direction < MostDirections; direction++)
            {
                key = Radix * key + (ulong)Steps[direction];
            }

            return key;
        }
    }

    private int FirstDirection => BitOperations.TrailingZeroCount(~Vector256.Equals(Steps, default).ExtractMostSignificantBits());

    public static Offset Along(int direction, int steps) => new(Vector256<int>.Zero.WithElement(direction, steps));

    public static Offset operator +(Offset a, Offset b) => new(a.Steps + b.Steps);

    public static Offset operator -(Offset a, Offset b) => new(a.Steps - b.Steps);

    public static Offset operator -(Offset a) => new(-a.Steps);
}
