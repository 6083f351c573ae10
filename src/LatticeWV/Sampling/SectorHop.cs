using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Sampling;

/// <summary>
/// A Metropolis step that adds or removes one winding around any direction. A large field that orders keeps the windings that it
/// happened to have, as trajectories change them only by taking a vortex around the lattice. A <see cref="SectorShift"/> keeps the
/// measure and is proposed as often as its inverse, so the step is exact. Collective.
/// </summary>
/// <param name="surface">The real surface, with the potential that the method samples.</param>
internal sealed class SectorHop(Model model, LatticeAction action, Manifold surface)
{
    private readonly SectorShift[] _shifts =
        [.. SectorShift.Directions(model).Select(direction => new SectorShift(model, action.Lattice, direction))];

    public void Run(Field x, RandomStream random)
    {
        SectorShift shift = _shifts[(int)(_shifts.Length * random.Uniform(0))];
        using Field shifted = action.Lattice.Borrow();
        shift.Apply(x, random.Uniform(1) < 0.5 ? 1 : shift.Count - 1, shifted);
        double riseOfAction = (action.Value(shifted) - action.Value(x)).Real;
        double rise = PotentialAt(shifted) - PotentialAt(x);

        // The potential was fitted in one sector, and may be far too low in another. So the action must agree on which way is up.
        // That holds for a hop just if it holds for the hop back, which keeps the step exact.
        if (rise * riseOfAction >= 0 && random.Uniform(2) < Math.Exp(-rise))
        {
            x.Set(shifted);
        }
    }

    private double PotentialAt(Field x) => surface.MoveTo(x, 0) && double.IsFinite(surface.Potential) ? surface.Potential : double.NaN;
}
