using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Tuning.Instruments;

/// <summary>ln of the fastest rate of the flow: in the paper's geometry, of the Hessian's largest singular value.</summary>
internal sealed class StiffnessMeter : Instrument
{
    // Enough for the tenth part, which is all that a first step size needs.
    private const int PowerIterations = 8;

    public static Reading LogStiffness { get; } = new("log_stiffness");

    public override void Read(Sighting sighting, Tally tally)
    {
        if (sighting.Traced is { } frame)
        {
            using Field start = sighting.Sampler.Lattice.Borrow();
            sighting.Random.FillGaussian(start);
            tally.Add(LogStiffness, Math.Log(frame.Flow.Field.Stiffness(frame.Here.Z, start, PowerIterations)));
        }
    }
}

/// <summary>ln |ξ|²/N, which by equipartition is about ln of the Hessian's mean eigenvalue.</summary>
internal sealed class CurvatureMeter : Instrument
{
    public static Reading LogCurvature { get; } = new("log_curvature");

    public override void Read(Sighting sighting, Tally tally)
    {
        if (sighting.Traced is { } frame)
        {
            tally.Add(LogCurvature, Math.Log(frame.Geometry.Dot(frame.Xi, frame.Xi) / sighting.Sampler.Model.Variables));
        }
    }
}

/// <summary>|Σ Re z|/√V, summed over the sites: the slowest mode of a field.</summary>
internal sealed class ZeroModeMeter : Instrument
{
    public static Reading ZeroMode { get; } = new("zero_mode");

    public static double SizeOf(Field z)
    {
        Lattice lattice = z.Lattice;
        double SumOf(int component) => Enumerable.Range(0, lattice.Layout.Sites).Sum(site => z[component, site].Real);
        double[] sums = [.. Enumerable.Range(0, lattice.Components).Select(SumOf)];
        lattice.Communicator.Sum(sums);
        return Math.Sqrt(sums.Sum(sum => sum * sum) / lattice.Volume);
    }

    public override void Read(Sighting sighting, Tally tally)
    {
        // The sum of angles drifts without limit, and its size says nothing.
        Model model = sighting.Sampler.Model;
        if (model.Footprint == Footprint.Local && model.Angles is [])
        {
            tally.Add(ZeroMode, SizeOf(sighting.Z));
        }
    }
}

/// <summary>ln α.</summary>
internal sealed class LapseMeter : Instrument
{
    public static Reading LogLapse { get; } = new("log_lapse");

    public override void Read(Sighting sighting, Tally tally) => tally.Add(LogLapse, Math.Log(sighting.WithJacobian?.Lapse ?? double.NaN));
}
