using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Tuning;

/// <summary>Makes the measurements that tuning needs, and adds them to a tally. Collective.</summary>
internal sealed class Observer(Sampler sampler, Watch watch, Tally tally)
{
    private const int PowerIterations = 8, ProbeSamples = 12;

    // Beyond the streams of any ladder of replicas, and of a measurement.
    private const int FirstStream = 3 << 18;

    private Frame Frame => sampler.Dynamics.Frame;

    public void Note(Update update)
    {
        Trajectory main = update.Trajectory;
        tally.Add(Seen.Sweeps, update.Sweeps);
        tally.Add(Seen.SweepsPerStep, (double)update.Sweeps / main.Steps.Tried);
        tally.Add(Seen.SquareDistance, main.Accepted ? main.Distance * main.Distance : double.NaN);
        tally.Add(Seen.Failure, main.Steps.Failed, outOf: main.Steps.Tried);
        bool isAbandoned = main is { Accepted: false, DeltaH: 0 };
        tally.Add(Seen.Acceptance, isAbandoned ? double.NaN : 2 / (1 + Math.Exp(Math.Abs(main.DeltaH))));
        if (update.Embedded is { } embedded)
        {
            tally.Add(Seen.EmbeddedFailure, embedded.Steps.Failed, outOf: embedded.Steps.Tried);
        }

        foreach ((int pair, double chance) in (sampler.Tempering?.SwapChances ?? []).Take(Tally.Bins).Index())
        {
            tally.Add(Seen.Bin + pair, chance);
        }
    }

    public void Look(ChainState chain)
    {
        if (watch == Watch.RealPhase)
        {
            Frame.Trace(chain.Replicas[^1], 0);
            NotePhase(new Phase(Angle: 0));
            return;
        }

        if (!Frame.MoveTo(chain.Replicas[^1], chain.FlowTime))
        {
            return;
        }

        RandomStream random = sampler.Random(chain).Skip(FirstStream);
        double logLapse = (watch & (Watch.Phase | Watch.Histogram)) != 0 && Frame.SplitXi() ? Math.Log(Frame.Lapse) : double.NaN;
        tally.Add(Seen.LogLapse, logLapse);
        tally.Add(Seen.LogCurvature, Math.Log(Frame.Xi.Dot(Frame.Xi) / sampler.Model.Variables));
        if (watch.HasFlag(Watch.Stiffness))
        {
            tally.Add(Seen.LogStiffness, Math.Log(Stiffness(random)));
        }

        if (watch.HasFlag(Watch.ZeroMode) && sampler.Model.Footprint == Footprint.Local)
        {
            tally.Add(Seen.ZeroMode, ZeroMode(Frame.Here.Z));
        }

        if (watch.HasFlag(Watch.FlowError))
        {
            tally.Add(Seen.LogFlowSteps, Math.Log(FlowStepsNeeded()));
        }

        if (watch.HasFlag(Watch.Phase))
        {
            NotePhase(sampler.JacobianPhase(chain));
        }

        if (watch.HasFlag(Watch.ProbeError))
        {
            NoteProbing(random);
        }

        if (watch.HasFlag(Watch.Histogram) && WeightFit.BinOf(chain.FlowTime, sampler.Settings) is { } bin)
        {
            tally.Add(Seen.Bin + bin, logLapse);
        }
    }

    /// <summary>Looks at Re z as a configuration at t = 0, and leaves the chain as it is.</summary>
    public void LookAtRealPart(ChainState chain)
    {
        var copy = new ChainState(chain.Index, sampler.Action.Lattice);
        new Flow(sampler.Action, steps: 32).Run(chain.Replicas[^1], chain.FlowTime, copy.Replicas[0]);
        copy.Replicas[0].SetRealPart(copy.Replicas[0]);
        Look(copy);
        copy.Replicas[0].Dispose();
    }

    private static double ZeroMode(Field z)
    {
        Lattice lattice = z.Lattice;
        double[] sums = [.. Enumerable.Range(0, lattice.Components).Select(component => Enumerable.Range(0, lattice.Layout.Sites).Sum(site => z[component, site].Real))];
        lattice.Communicator.Sum(sums);
        return Math.Sqrt(sums.Sum(sum => sum * sum) / lattice.Volume);
    }

    private double Stiffness(RandomStream random)
    {
        using Field v = sampler.Action.Lattice.Borrow(), image = sampler.Action.Lattice.Borrow();
        random.FillGaussian(image);
        for (int i = 0; i < PowerIterations; i++)
        {
            v.Set(1 / image.Norm(), image);
            sampler.Action.ConjugateHessianTimes(Frame.Here.Z, v, image);
        }

        return image.Norm();
    }

    // The error of equal steps falls as their number to the fifth power. Near a zero the guard takes over, hence the cap.
    private double FlowStepsNeeded()
    {
        using Field z = sampler.Action.Lattice.Borrow();
        var flow = new Flow(sampler.Action, sampler.Dynamics.Flow.Steps);
        flow.Run(Frame.Here.X, Frame.Here.T, z);
        double excess = flow.RelativeError(Frame.Here.X, Frame.Here.T, z) / sampler.Settings.FlowTolerance;
        // The guard is stricter than the tolerance, and does not relax as an angle winds up.
        excess *= sampler.Model.IsEntire ? 1 : 3 * z.Norm() / Math.Sqrt(sampler.Model.Variables);
        return flow.Steps * Math.Max(0.25, double.MinNumber(Math.Pow(excess, 0.2), 3));
    }

    private void NotePhase(Phase phase)
    {
        double angle = phase.Angle - sampler.Action.Value(Frame.Here.Z).Imaginary;
        tally.Add(Seen.Angle, angle);
        tally.Add(Seen.Cosine, Math.Cos(angle));
        tally.Add(Seen.Sine, Math.Sin(angle));
        tally.Add(Seen.PhaseError, phase.Error);
    }

    private void NoteProbing(RandomStream random)
    {
        ProbedPhase probing = sampler.Probing;
        probing.Refresh();
        long before = sampler.Action.Sweeps;
        for (int sample = 0; sample < ProbeSamples; sample++)
        {
            tally.Add(Seen.PhaseError, probing.SampleError(random.Skip(2 * sample)));
        }

        double sweeps = (sampler.Action.Sweeps - before) / (2.0 * ProbeSamples) * (probing.Probes + 1);
        tally.Add(Seen.ProbingCost, sweeps / WorkEstimate.DensePhaseSweeps(sampler.Model, sampler.Dynamics.Flow.Steps));
    }
}
