using System.Runtime.InteropServices;
using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// Two replicas follow one Brownian path, the coarse one with the step ε and the fine one with ε/2. A mean has a bias cε² in the first
/// and cε²/4 in the second, so a row holds (4 fine − coarse)/3, in which that cancels (Talay and Tubaro, 1990). Where the common noise
/// keeps the two together, this costs no variance.
/// </summary>
internal sealed class LangevinTransition : Transition
{
    private const string RecordPart = "drift";

    // A step takes the first few streams of its update.
    private const int StreamsOfSample = 8;

    private readonly Sampler _sampler;
    private readonly LangevinSettings _settings;
    private readonly RowMeter _meter;
    private readonly string[] _columns;

    public LangevinTransition(Sampler sampler, LangevinSettings settings)
    {
        (_sampler, _settings, Model model) = (sampler, settings, sampler.Model);
        (Stepper, _meter, _columns) = sampler.Kept($"langevin {settings.NoiseVectors}", () =>
        {
            Stepper stepper = settings.NoiseVectors > 0
                ? Stepper.WithNoisyDeterminants((LocalModel)model, sampler.Lattice, settings.NoiseVectors)
                : Stepper.For(model, sampler.Action);
            return (stepper, new RowMeter(model, stepper), LangevinColumns.Of(model));
        });
    }

    public Stepper Stepper { get; }

    public override LatticeAction? NoisyAction => Stepper.Vectors is null ? null : Stepper.Action;

    public override bool MeasuresMonitors => true;

    private double Step => _settings.Stride.Size;

    private long Iterations => Stepper.Vectors?.Solver.Iterations ?? 0;

    public override bool Settle(ChainState chain)
    {
        chain.Resize(2);
        (chain.FlowTimes[0], chain.FlowTime, chain.IsComplex) = (0, 0, true);
        return true;
    }

    public override Update Advance(ChainState chain, RandomStream random, double slack)
    {
        (int steps, long before) = (_settings.Stride.Steps, Iterations);
        DriftRecord coarse = Stepper.Run(chain.Replicas[0], Step, steps, random, merged: 2);
        DriftRecord fine = Stepper.Run(chain.X, Step / 2, 2 * steps, random);
        SolveFailure failure = fine.Failure != SolveFailure.None ? fine.Failure : coarse.Failure;
        bool isLost = fine.RanAway || coarse.RanAway, hasFailed = failure != SolveFailure.None;

        Memory memory = chain.Part<Memory>(RecordPart);
        (memory.LargestDrift, memory.Failure) = (fine.Largest, hasFailed ? failure : memory.Failure);
        int tamed = (int)Math.Min(fine.Tamed + coarse.Tamed, int.MaxValue);
        var counts = new StepCounts(steps, Diverged: isLost && !hasFailed ? 1 : 0, Unconverged: hasFailed ? 1 : 0, Irreversible: 0, tamed);
        double solves = Iterations == before ? 0 : (Iterations - before) * QuarkCost.OfIteration(_sampler.Model);
        return new Update(
            FlowTime: 0,
            new Trajectory(Accepted: !isLost, DeltaH: 0, fine.Distance, counts),
            Sweeps: (long)(solves / _settings.WorkOfSweep(_sampler.Model)));
    }

    /// <summary>A row that has overflowed, or whose solve has failed, gets no weight.</summary>
    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        using Field z = _sampler.Lattice.Borrow();
        Stepper.Sample(chain.Replicas[0], Step, random, z);
        Sight coarse = _meter.At(z, Step, random.Skip(StreamsOfSample));
        Stepper.Sample(chain.X, Step / 2, random, z);
        (double height, double winding) = (Stepper.Space.Height(z), Winding.Of(_sampler, z));
        Sight fine = _meter.At(z, Step / 2, random.Skip(StreamsOfSample));
        bool isSound = fine.IsSound && coarse.IsSound;
        if (!isSound)
        {
            (fine, height) = (new Sight(Action: 0, new Complex[fine.Observables.Length], new Complex[fine.Zeros.Length], Drift: 0), 0);
            coarse = fine;
        }

        Memory memory = chain.Part<Memory>(RecordPart);
        Complex[] means = [.. fine.Zeros.Zip(coarse.Zeros, AtZeroStep), .. coarse.Zeros, .. coarse.Observables];
        double[] extras =
        [
            memory.LargestDrift, Math.Max(fine.Drift, coarse.Drift), height, (int)memory.Failure, winding,
            .. MemoryMarshal.Cast<Complex, double>(means),
        ];
        Complex[] observables = [.. fine.Observables.Zip(coarse.Observables, AtZeroStep)];
        return new Measurement(Weight: isSound ? 1 : 0, AtZeroStep(fine.Action, coarse.Action), observables, FlowError: 0, 0, 0)
        {
            Extras = new Extras(_columns, extras),
        };
    }

    /// <summary>The point at which the fine replica is measured.</summary>
    public override void Flow(ChainState chain, Field z)
    {
        RandomStream random = _sampler.MeasurementRandom(chain);
        Stepper.Sample(chain.X, Step / 2, random, z);
        Stepper.DrawVectors(random.Skip(StreamsOfSample));
    }

    public override void Dispose()
    {
    }

    private static Complex AtZeroStep(Complex fine, Complex coarse) => fine + (fine - coarse) / 3;

    /// <summary>What the updates leave for the next measurement.</summary>
    private sealed class Memory
    {
        public double LargestDrift { get; set; }

        public SolveFailure Failure { get; set; }
    }
}
