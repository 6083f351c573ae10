using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Tuning.Starts;

/// <summary>Records each chain's path, as its <see cref="Landmarks"/>, and the size of its variables.</summary>
internal sealed class LandmarkMeter : Instrument
{
    private static readonly string[] WindingColumn = [MonitorColumns.Winding];
    private static readonly Reading Path = new("path");

    public static Reading Size { get; } = new("size");

    public static IReadOnlyList<double[]> PathOf(Tally tally, int chain) => tally.RecordsOf(Path[chain]);

    public static double[] At(Sighting sighting)
    {
        Sampler sampler = sighting.Sampler;
        Complex weight = sampler.Transition.WeightWithWalls(sighting.Chain);
        var measured = new Measurement(weight, sampler.Action.Value(sighting.Z), sampler.Observe(sighting.Z), 0, 0, 0)
        {
            Extras = new Extras(WindingColumn, [Winding.Of(sampler, sighting.Z)]),
        };
        return [.. Landmarks.Of(sampler.Model.Observables).Select(landmark => Round.Precise(landmark.Value(measured)))];
    }

    public override void Read(Sighting sighting, Tally tally)
    {
        Sampler sampler = sighting.Sampler;
        tally.Record(Path[sighting.Chain.Index], At(sighting));
        tally.Add(Size, sampler.Model.CreateGeometry(sampler.Lattice).SizeOf(sighting.Z) / Math.Sqrt(sampler.Model.Variables));
    }
}
