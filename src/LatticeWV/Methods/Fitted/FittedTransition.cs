using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Fitted;

/// <summary>Plain HMC in x on U = Re S(z(x)) − ln|det E|, with F = (det E/|det E|) exp(−i Im S).</summary>
internal sealed class FittedTransition : Transition
{
    private readonly Sampler _sampler;
    private readonly Dynamics _dynamics;
    private readonly FittedSurface _surface;

    public FittedTransition(Sampler sampler, FittedSettings settings)
    {
        (_sampler, Settings) = (sampler, settings);
        _dynamics = Dynamics.InRealVariables(sampler, Metric.Identity);
        Map = FittedMap.For(sampler.Model, settings, _dynamics.Workspace);
        _surface = new FittedSurface(_dynamics.Frame, Map, _dynamics.Workspace);
    }

    public FittedSettings Settings { get; }

    public FittedMap Map { get; }

    public Manifold Surface => _surface;

    public override FlowField? TangentField => _dynamics.Flow.Field;

    /// <summary>Since z stays near x, a configuration of any surface is a fair start.</summary>
    public override bool Settle(ChainState chain)
    {
        chain.Resize(1);
        chain.FlowTime = 0;
        return _surface.MoveTo(chain.X, 0) && double.IsFinite(_surface.Potential);
    }

    public override Update Advance(ChainState chain, RandomStream random, double slack) =>
        new(0, _dynamics.MoveInRealVariables(_surface, chain.X, Settings, random, slack));

    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        Map.Trace(chain.X);
        Complex action = _sampler.Action.Value(Map.Z);
        double angle = Map.Angle - action.Imaginary;
        var weight = Complex.FromPolarCoordinates(1, angle);
        return new Measurement(weight, action, _sampler.Observe(Map.Z), FlowError: 0, 0, 0) { Angle = angle };
    }

    public override void Flow(ChainState chain, Field z)
    {
        Map.Trace(chain.X);
        z.Set(Map.Z);
    }

    public override bool DrawTangent(ChainState chain, RandomStream random, Field u)
    {
        if (Map is not VariableMap flat)
        {
            return false;
        }

        flat.Trace(chain.X);
        random.FillGaussian(u);
        flat.ToTangent(u);
        return true;
    }

    public override void Dispose() => _dynamics.Dispose();

    private sealed class FittedSurface(Frame frame, FittedMap map, Workspace workspace) : PotentialSurface(frame, workspace)
    {
        public override double Potential => Frame.Action.Value(map.Z).Real - map.LogVolume;

        protected override void FindGradient(Field x)
        {
            map.Trace(x);
            Frame.Action.FlowVector(map.Z, Gradient);
            map.PullBack(Gradient);
        }
    }
}
