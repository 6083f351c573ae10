using LatticeWV.Flows;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning.Instruments;

/// <summary>The error and the cost of a probed phase, from a few of its probes.</summary>
internal sealed class ProbeMeter : Instrument
{
    // They give the error to a fifth. Each takes one probe twice.
    private const int Samples = 12, ProbesPerSample = 2;

    /// <summary>In that of a dense phase.</summary>
    public static Reading RelativeCost { get; } = new("probing_cost");

    public override void Read(Sighting sighting, Tally tally)
    {
        if (sighting.Traced is not { } frame)
        {
            return;
        }

        ProbedPhase probing = sighting.Dynamics.Probing;
        probing.Refresh();
        long before = frame.Action.Sweeps;
        for (int sample = 0; sample < Samples; sample++)
        {
            tally.Add(PhaseMeter.PhaseError, probing.SampleError(sighting.Random.Skip(ProbesPerSample * sample)));
        }

        double sweepsPerProbe = (double)(frame.Action.Sweeps - before) / (ProbesPerSample * Samples);
        double dense = WorkEstimate.DenseDeterminantSweeps(sighting.Sampler.Model, DormandPrince.Stages * frame.Flow.Steps);
        tally.Add(RelativeCost, sweepsPerProbe * (probing.Probes + 1) / dense);
    }
}
