using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>Steepest descent of Re S on the real surface, which needs no scale and no step size. Collective.</summary>
internal static class Descent
{
    private const int MostSteps = 100;

    // Of |x|. Longer steps would leap from one well to another.
    private const double LongestStep = 0.25;

    // A step that gains less than this for each variable has reached the region of thermal fluctuations.
    private const double ThermalGain = 1e-3;

    /// <summary>Moves x downhill, towards the foot of the well that it is in.</summary>
    public static void Run(LatticeAction action, Field x)
    {
        using Field slope = x.Lattice.Borrow(), next = x.Lattice.Borrow();
        double height = action.Value(x).Real, length = double.PositiveInfinity;
        for (int step = 0, idle = 0; step < MostSteps && idle < 3; step++)
        {
            action.FlowVector(x, slope);
            slope.SetRealPart(slope);
            length = Math.Min(length, LongestStep * x.Norm());
            next.SetSum([1, -length / slope.Norm()], [x, slope]);
            double lower = action.Value(next).Real, gain = height - lower;
            if (gain > 0 && double.IsFinite(gain))
            {
                x.Set(next);
                (height, length) = (lower, 1.5 * length);
                idle = gain < ThermalGain * x.Lattice.Variables ? idle + 1 : 0;
            }
            else
            {
                length /= 3;
            }
        }
    }
}
