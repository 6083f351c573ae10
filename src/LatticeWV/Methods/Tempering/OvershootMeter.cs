using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Tempering;

/// <summary>Finds out whether a ladder goes on far above a surface that has a good phase, and is cut by zeros of exp(−S) there.</summary>
/// <remarks>
/// A thimble next to a zero is several times stiffer than the main one. The x that flow to it form a sheet that thins as exp(−λt), so
/// swaps into it are as much rarer than the average for which the rungs are spaced, and RATTLE's steps fail within it. The top replica
/// then goes thousands of updates without it.
/// </remarks>
/// <param name="curvature">Its inverse is the time in which a typical mode flows.</param>
internal sealed class OvershootMeter(IReadOnlyList<double> ladder, double curvature) : Instrument
{
    // σ² of an average phase of 0.8, beyond which a longer flow has little to gain.
    private const double GoodPhaseVariance = 0.45;

    // At a distance r from a zero of order k, |ξ| = k/r and |Hξ| = |ξ|³/k. Where a polynomial's |ξ| is large, |Hξ| is far smaller.
    private const double LeastForceRatio = 2, HighestOrder = 8;

    private const double FewestSightings = 5;

    private static readonly Reading NearZero = new("near_zero"), LowerTime = new("lower_time");

    /// <summary>Why a ladder cannot end at this time, or null.</summary>
    public static string? Objection(Tally tally, double top) =>
        tally[NearZero].Count >= FewestSightings && PhaseMeter.Variance(tally, isEntire: false) is ( < GoodPhaseVariance, true)
            ? $"tlt would be wrong with a ladder up to t = {top}. Its upper surfaces are cut by zeros of exp(-S), and the thimbles beside "
                + "those grow too thin for a replica to enter.\n"
                + $"  End sampler.flow_time at {tally[LowerTime].Mean:g2}, where the average phase is above 0.8 already, or leave it out."
            : null;

    public override void Read(Sighting sighting, Tally tally)
    {
        Frame frame = sighting.Dynamics.Frame;
        int lower = sighting.Sampler.Model.IsEntire ? -1 : ladder.Count(t => (ladder[^1] - t) * curvature > 1) - 1;
        for (int rung = lower; rung > 0 && rung < ladder.Count && frame.Trace(sighting.Chain.Replicas[rung], ladder[rung]); rung++)
        {
            if (rung == lower)
            {
                PhaseMeter.Note(sighting.Dynamics.LogDeterminant().Imaginary - frame.Action.Value(frame.Here.Z).Imaginary, error: 0, tally);
                tally.Add(LowerTime, ladder[rung]);
            }

            tally.Add(NearZero, IsNearZero(frame) ? 1 : double.NaN);
        }
    }

    private bool IsNearZero(Frame frame)
    {
        using Field change = frame.Xi.Lattice.Borrow();
        frame.Flow.Field.Derivative(frame.Here.Z, frame.Xi, change);
        double force = frame.Xi.Norm();
        return force * force > LeastForceRatio * curvature * change.Lattice.Variables && HighestOrder * change.Norm() > Math.Pow(force, 3);
    }
}
