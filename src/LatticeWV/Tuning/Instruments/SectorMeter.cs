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
    private static readonly Reading Sector = new("sector"), Modulus = new("own_weight"), Neighbours = new("neighbours_weight");

    private SectorShift? _shift;

    /// <summary>The weight of both neighbours together. Their phases are left out, so that it errs high.</summary>
    public static double WeightOfNeighbours(Tally tally) => tally[Neighbours].Sum / tally[Modulus].Sum is > 0 and var weight ? weight : 0;

    public static bool HasMoved(Tally tally) => tally[Sector].Variance > 0;

    public override void Read(Sighting sighting, Tally tally)
    {
        Sampler sampler = sighting.Sampler;
        _shift ??= new SectorShift(sampler.Model, sampler.Lattice);
        using Field shifted = sampler.Lattice.Borrow();
        double weight = sighting.Measured.Weight.Magnitude, action = sighting.Measured.Action.Real, ratio = 0;
        foreach (int turns in (ReadOnlySpan<int>)[1, _shift.Count - 1])
        {
            _shift.Apply(sighting.Z, turns, shifted);
            ratio += Math.Min(1, Math.Exp(action - sampler.Action.Value(shifted).Real));
        }

        tally.Add(Sector, Winding.Of(sampler, sighting.Z));
        tally.Add(Modulus, weight);
        tally.Add(Neighbours, weight * ratio);
    }
}
