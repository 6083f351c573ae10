using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Tuning.Instruments;

/// <summary>Whether ∂S is linear. The action is then quadratic, and has one saddle and no zeros.</summary>
internal sealed class LinearityMeter : Instrument
{
    private const double Rounding = 1e-12;

    // Close enough for a zero to show, and far enough for a weak coupling.
    private const double Near = 0.1, Far = 30;

    private static readonly Reading IsLinear = new("linear");

    public static bool IsQuadratic(Tally tally) => tally[IsLinear].Mean == 1;

    // The second difference of ξ along a line.
    public override void Read(Sighting sighting, Tally tally)
    {
        LatticeAction action = sighting.Sampler.Action;
        using Field direction = action.Lattice.Borrow(), z = action.Lattice.Borrow();
        using Field xi = action.Lattice.Borrow(), secondDifference = action.Lattice.Borrow();
        sighting.Random.FillGaussian(direction);
        secondDifference.Clear();
        foreach ((double distance, double weight) in ((double, double)[])[(Near, 1), ((Near + Far) / 2, -2), (Far, 1)])
        {
            z.Set(distance, direction);
            action.FlowVector(z, xi);
            secondDifference.Add(weight, xi);
        }

        tally.Add(IsLinear, secondDifference.Norm() < Rounding * xi.Norm() ? 1 : 0);
    }
}
