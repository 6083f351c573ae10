using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>ln α and the observables' scatter in equal bins of t from T₀ to T₁. The counts are the histogram of t.</summary>
internal sealed class FlowTimeHistogram(double t0, double t1) : Instrument
{
    /// <summary>A round of some dozen trajectories puts a few into each.</summary>
    public const int Bins = 8;

    public static Reading LogLapse { get; } = new("log_lapse_in_bin");

    public override void Read(Sighting sighting, Tally tally)
    {
        double t = sighting.Chain.FlowTime;
        if (t >= t0 && t <= t1 && sighting.WithJacobian is { } frame)
        {
            int bin = Math.Min(Bins - 1, (int)(Bins * (t - t0) / (t1 - t0)));
            tally.Add(LogLapse[bin], Math.Log(frame.Lapse));
            ScatterReadings.Note(sighting.Sampler.Model.IsEntire ? [] : sighting.Sampler.Observe(frame.Here.Z), weight: 1, tally, bin);
        }
    }
}
