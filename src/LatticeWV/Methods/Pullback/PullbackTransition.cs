using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Pullback;

/// <summary>Plain HMC in x on U = Re S(z(x)) − J(x), with the weight F = exp(ln det E − J − i Im S).</summary>
internal sealed class PullbackTransition : Transition
{
    private readonly Sampler _sampler;
    private readonly PullbackSettings _settings;
    private readonly Dynamics _dynamics;
    private readonly SectorHop? _hop;
    private Forerunner? _forerunner;

    public PullbackTransition(Sampler sampler, PullbackSettings settings)
    {
        (_sampler, _settings) = (sampler, settings);
        _dynamics = Dynamics.InRealVariables(sampler, settings.Metric);
        Map = PullbackMap.For(sampler.Model, _dynamics.Flow.Field, settings.Schedule, _dynamics.Workspace);
        Surface = new PulledBackSurface(_dynamics.Frame, Map, settings.Fit, _dynamics.Workspace);
        _hop = settings.Hops ? new SectorHop(sampler.Model, sampler.Action, Surface) : null;
    }

    public PullbackSettings Settings => _settings;

    public PullbackMap Map { get; }

    public PulledBackSurface Surface { get; }

    public Rattle Rattle => _dynamics.Rattle;

    public IDeterminant Determinant => field ??= _settings.Probes is { } plan
        ? ProbedDeterminant.For(_sampler.Model, Map, _settings.Metric, plan)
        : new DenseLogDeterminant(Map);

    /// <summary>Since x is close to Re z, a configuration of any surface is a fair start.</summary>
    public override bool Settle(ChainState chain)
    {
        chain.Resize(1);
        chain.FlowTime = _settings.Schedule.T;
        return Surface.MoveTo(chain.X, 0) && double.IsFinite(Surface.Potential);
    }

    public override Update Advance(ChainState chain, RandomStream random, double slack)
    {
        if (_forerunner is not null)
        {
            return _forerunner.Advance(chain, random);
        }

        _hop?.Run(chain.X, random.Skip(Hmc.Streams));
        return new Update(chain.FlowTime, _dynamics.MoveInRealVariables(Surface, chain.X, _settings, random, slack));
    }

    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        Map.Trace(chain.X);
        Complex action = _sampler.Action.Value(Map.Z);
        LogDeterminant jacobian = Determinant.Measure(random, _forerunner?.Next(chain, PullbackSettings.PushesPerStep));
        Noise main = Determinant.SampleNoise(random.Skip(1));
        const int Rows = ProbedDeterminant.RowsPerRemainderSample;
        Noise remainder = random.Skip(3).Uniform(0) * Rows < 1 ? Rows * Determinant.SampleRemainderNoise(random.Skip(2)) : default;

        // Noise δ in the exponent would multiply the mean of F by exp(⟨δ²⟩/2), which depends a little on x.
        Complex logWeight = jacobian.Value - main.Square / 2 - Surface.FittedLogVolume - _settings.Offset;
        Complex weight = Complex.Exp(logWeight - Complex.ImaginaryOne * action.Imaginary);
        double phaseError = Math.Sqrt((main + remainder).OfPhase);
        return new Measurement(weight, action, _sampler.Observe(Map.Z), FlowError: 0, phaseError, jacobian.SpectralAngle)
        {
            Angle = logWeight.Imaginary - action.Imaginary,
            Extras = PullbackColumns.Of(jacobian, main, remainder),
        };
    }

    /// <summary>A team that shares out its probes hides the next trajectory among them, if it is at most one worker's share.</summary>
    public override void ExpectRows()
    {
        double trajectory = PullbackSettings.PushesPerStep * _settings.Stride.Steps;
        int others = _sampler.Lattice.Communicator.Size - 1;
        bool fits = WholeCopies.Suit(_sampler.Lattice) && Determinant is ProbedDeterminant probing && others * trajectory <= probing.Pushes;
        _forerunner = fits ? new Forerunner(_sampler, _settings) : null;
    }

    public override void Flow(ChainState chain, Field z)
    {
        Map.Trace(chain.X);
        z.Set(Map.Z);
    }

    public override void Dispose() => _dynamics.Dispose();
}
