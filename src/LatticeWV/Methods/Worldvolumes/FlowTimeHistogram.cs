using LatticeWV.Tuning;

namespace LatticeWV.Methods.Worldvolumes;

/// <summary>ln α in equal bins of t from T₀ to T₁. The counts are the histogram of t.</summary>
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
            tally.Add(LogLapse[Math.Min(Bins - 1, (int)(Bins * (t - t0) / (t1 - t0)))], Math.Log(frame.Lapse));
        }
    }
}
