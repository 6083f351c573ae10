using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Tuning.Instruments;

/// <summary>
/// The weight of the sectors next to the chain's own. A <see cref="SectorShift"/> τ keeps the measure and leads to the next sector,
/// so that one has the weight ⟨exp(S(z) − S(τz))⟩, relative to that of a chain which never leaves its own.
/// </summary>
internal sealed class SectorMeter : Instrument
{
    private static readonly Reading Sector = new("sector"), Sums = new("sector_weights");

    private SectorShift? _shift;

    /// <summary>The weight of both neighbours together. Where the phase leaves only noise, that without the phases bounds it.</summary>
    public static double WeightOfNeighbours(Tally tally) =>
        MemoryMarshal.Cast<double, Complex>(tally.SumOf(Sums)) is [var own, var up, var down, var moduli]
        && Math.Min((up.Magnitude + down.Magnitude) / own.Magnitude, moduli.Imaginary / moduli.Real) is > 0 and var weight
            ? weight
            : 0;

    public static bool HasMoved(Tally tally) => tally[Sector].Variance > 0;

    public override void Read(Sighting sighting, Tally tally)
    {
        _shift ??= new SectorShift(sighting.Sampler.Model, sighting.Sampler.Lattice);
        (Complex own, Complex up, Complex down) = (sighting.Measured.Weight, Shifted(sighting, 1), Shifted(sighting, _shift.Count - 1));
        Complex[] weights = [own, up, down, new(own.Magnitude, up.Magnitude + down.Magnitude)];
        tally.Accumulate(Sums, weights.All(Complex.IsFinite) ? MemoryMarshal.Cast<Complex, double>(weights) : []);
        tally.Add(Sector, Winding.Of(sighting.Sampler, sighting.Z));
    }

    // No row counts for more than its own weight, since a few would otherwise rule the mean.
    private Complex Shifted(Sighting sighting, int turns)
    {
        using Field shifted = sighting.Sampler.Lattice.Borrow();
        _shift.Tuned().Apply(sighting.Z, turns, shifted);
        Complex gain = sighting.Measured.Action - sighting.Sampler.Action.Value(shifted);
        return sighting.Measured.Weight * Complex.FromPolarCoordinates(Math.Exp(Math.Min(0, gain.Real)), gain.Imaginary);
    }
}
