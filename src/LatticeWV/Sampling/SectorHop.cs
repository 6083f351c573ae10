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
internal sealed class SectorHop(Model model, Lattice lattice, Manifold surface)
{
    private readonly SectorShift[] _shifts = [.. SectorShift.Directions(model).Select(one => new SectorShift(model, lattice, one))];

    public void Run(Field x, RandomStream random)
    {
        SectorShift shift = _shifts[(int)(_shifts.Length * random.Uniform(0))];
        using Field shifted = lattice.Borrow();
        shift.Apply(x, random.Uniform(1) < 0.5 ? 1 : shift.Count - 1, shifted);
        double rise = PotentialAt(shifted) - PotentialAt(x);
        if (random.Uniform(2) < Math.Exp(-rise))
        {
            x.Set(shifted);
        }
    }

    private double PotentialAt(Field x) => surface.MoveTo(x, 0) && double.IsFinite(surface.Potential) ? surface.Potential : double.NaN;
}
