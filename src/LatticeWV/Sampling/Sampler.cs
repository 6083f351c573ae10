using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>
/// One worker's part in updating and measuring chains, any number of them in turn. Collective over the lattice's workers.
/// </summary>
internal sealed class Sampler(Model model, Lattice lattice, ulong seed)
{
    // Beyond the streams of any ladder of replicas.
    private const int MeasurementStream = 1 << 19;

    private Dynamics? _dynamics;
    private ProbedPhase? _probing;

    public Model Model => model;

    public LatticeAction Action { get; } = model.Bind(lattice);

    public SamplerSettings Settings { get; private set; } = new();

    public Dynamics Dynamics => _dynamics ?? throw new InvalidOperationException("The sampler has not been configured.");

    public ProbedPhase Probing => _probing ??= new ProbedPhase(Dynamics.Frame.E.Path, Dynamics.Workspace, Settings.ProbeDistance ?? 0, Settings.PhaseTolerance);

    /// <summary>For TLT.</summary>
    public Tempering? Tempering { get; private set; }

    /// <summary>A chain at t = 0, close to the origin.</summary>
    public ChainState NewChain(int index)
    {
        var chain = new ChainState(index, lattice);
        Field x = chain.Replicas[0];
        Random(chain).FillGaussian(x);
        x.SetRealPart(x);
        x.Set(0.1, x);
        return chain;
    }

    /// <param name="settings">With everything that their method needs filled in.</param>
    public void Configure(SamplerSettings settings)
    {
        _dynamics?.Dispose();
        (Settings, _dynamics, _probing) = (settings, new Dynamics(model, Action, settings), null);
        Tempering = settings is { Method: Method.Tlt, FlowTime: { } ladder } ? new Tempering(_dynamics, ladder) : null;
    }

    /// <summary>One step of the Markov chain.</summary>
    /// <param name="slack">See <see cref="Hmc.Run"/>.</param>
    public Update Advance(ChainState chain, double slack = 0)
    {
        long sweeps = Action.Sweeps;
        chain.Updates++;
        RandomStream random = Random(chain);
        Stride stride = StrideOf(Settings.StepSize, Settings.Steps);
        if (Tempering is not null)
        {
            (Trajectory top, SwapCounts swaps) = Tempering.Run(chain, stride, random, slack);
            return new Update(chain.FlowTime, top, null, swaps, Action.Sweeps - sweeps);
        }

        Field x = chain.Replicas[^1];
        double t = chain.FlowTime;
        bool onWorldvolume = Settings.Method == Method.WvHmc;
        Trajectory main = Dynamics.Hmc.Run(onWorldvolume ? Dynamics.Worldvolume : Dynamics.SurfaceAt(t), x, ref t, stride, random, slack);
        Trajectory? embedded = onWorldvolume && Settings.Embedded
            ? Dynamics.Hmc.Run(Dynamics.Slice, x, ref t, StrideOf(Settings.EmbeddedStepSize, Settings.EmbeddedSteps), random.Skip(Hmc.Streams), slack)
            : null;
        chain.FlowTime = t;
        return new Update(t, main, embedded, default, Action.Sweeps - sweeps);
    }

    /// <summary>The observables and their weight: F = (det E/|det E|) exp(−i Im S), over α on the worldvolume.</summary>
    public Measurement Measure(ChainState chain)
    {
        Measurement top = Measure(chain, chain.Replicas[^1], chain.FlowTime);
        if (Tempering is null || Settings.FlowTime is not { } ladder)
        {
            return top;
        }

        int rung = (int)(Random(chain).Skip(MeasurementStream - 1).Uniform(0) * ((ladder.Count + 1) / 2));
        Measurement lower = Measure(chain, chain.Replicas[rung], ladder[rung]);
        return top with { Rung = new LowerRung(ladder[rung], lower.Weight, lower.Observables) };
    }

    /// <summary>arg det E where the frame stands.</summary>
    public Phase JacobianPhase(ChainState chain)
    {
        if (Dynamics.Frame.Here.T == 0 || Settings.Phase != PhaseMethod.Probing)
        {
            return new Phase(Dynamics.LogDeterminant().Imaginary);
        }

        Probing.Refresh();
        return Probing.Measure(Random(chain).Skip(MeasurementStream));
    }

    /// <summary>z = z_t(x) of the measured replica.</summary>
    public void Flow(ChainState chain, Field z) => Dynamics.Flow.Run(chain.Replicas[^1], chain.FlowTime, z);

    public RandomStream Random(ChainState chain) => new(seed, chain.Index, chain.Updates);

    private Measurement Measure(ChainState chain, Field x, double t)
    {
        Frame frame = Dynamics.Frame;
        Point here = frame.Here;
        bool onWorldvolume = Settings.Method == Method.WvHmc;
        if (!(onWorldvolume ? Dynamics.Worldvolume.MoveTo(x, t) : frame.Trace(x, t)))
        {
            throw new RunFailedException($"Chain {chain.Index} stands where its flow to t = {t} is singular. Lower sampler.flow_time.");
        }

        Complex action = Action.Value(here.Z);
        var observables = new Complex[model.Observables.Count];
        Action.Observe(here.Z, observables);
        Phase phase = JacobianPhase(chain);
        Complex weight = Complex.FromPolarCoordinates(onWorldvolume ? 1 / frame.Lapse : 1, phase.Angle - action.Imaginary);
        return new Measurement(weight, action, observables, Dynamics.Flow.RelativeError(here.X, here.T, here.Z), phase.Error, phase.SpectralAngle);
    }

    private Stride StrideOf(double? size, int? steps) => size is { } stepSize && steps is { } count
        ? new Stride(stepSize, count, Settings.Jitter ?? 0, Settings.StepSpread ?? 1)
        : throw new InvalidOperationException("The step size has not been tuned yet.");
}
