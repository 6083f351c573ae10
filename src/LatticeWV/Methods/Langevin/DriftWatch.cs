using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin.Quarks;

namespace LatticeWV.Methods.Langevin;

/// <summary>What the drift K did in a series of steps, on the whole lattice.</summary>
/// <param name="Largest">The largest |K| of any coordinate in any step.</param>
/// <param name="Tamed">How often the drift of a coordinate was beyond the limit, and was cut down.</param>
/// <param name="RanAway">Whether the series ended beyond that limit, or with numbers that are not finite.</param>
internal readonly record struct DriftRecord(double Largest, double Tamed, bool RanAway)
{
    /// <summary>Of a solve for the quarks. It ends the series as a runaway.</summary>
    public SolveFailure Failure { get; init; }

    /// <summary>From the start to the end, as an rms over the variables.</summary>
    public double Distance { get; init; }
}

/// <summary>Keeps the largest drift of one worker's coordinates, and tames any that would throw a step off.</summary>
internal sealed class DriftWatch
{
    // A stable step has ε⟨|K|²⟩ < 1, so ten times 1/√ε is far out in the tail.
    private const double LimitInWidths = 10;

    // All are squares.
    private double _limit, _largest, _earlier;
    private long _tamed;

    /// <summary>A drift whose square is no larger needs no taming, and sets no record.</summary>
    public Vector<double> Harmless => new(Math.Min(_largest, _limit));

    public static double LimitOf(double step) => LimitInWidths / Math.Sqrt(step);

    public void Start(double step) => (_limit, _largest, _earlier, _tamed) = (Math.Pow(LimitOf(step), 2), 0, 0, 0);

    /// <summary>The last step begins, by which the series is judged.</summary>
    public void BeginLastStep() => (_earlier, _largest) = (_largest, 0);

    /// <summary>Takes note of a drift. One beyond the limit is cut down to the size of the noise, and so followed in small steps.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public unsafe void Tame(ComplexLanes* drift)
    {
        Vector<double> squares = drift->SquareModulus;
        for (int lane = 0; lane < SiteLayout.Lanes; lane++)
        {
            double square = double.IsNaN(squares[lane]) ? double.PositiveInfinity : squares[lane];
            _largest = Math.Max(_largest, square);
            if (square > _limit)
            {
                double factor = Math.Sqrt(_limit / square) / LimitInWidths;
                ((double*)drift)[lane] *= factor;
                ((double*)drift)[lane + SiteLayout.Lanes] *= factor;
                _tamed++;
            }
        }
    }

    /// <summary>The same for so many drifts in a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Tame(ComplexLanes* drifts, nint count)
    {
        Vector<double> harmless = Harmless;
        for (ComplexLanes* drift = drifts, end = drifts + count; drift < end; drift++)
        {
            if (!Vector.LessThanOrEqualAll(drift->SquareModulus, harmless))
            {
                Tame(drift);
                harmless = Harmless;
            }
        }
    }

    /// <summary>Collective.</summary>
    public DriftRecord Finish(ICommunicator team)
    {
        Span<double> largest = [Math.Max(_earlier, _largest), _largest];
        team.Max(largest);
        double tamed = largest[0] > _limit ? team.Sum(_tamed) : 0;
        bool ranAway = largest[1] > _limit || double.IsInfinity(largest[0]);
        return new DriftRecord(Math.Sqrt(Math.Min(largest[0], double.MaxValue)), tamed, ranAway);
    }
}
