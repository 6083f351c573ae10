using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Sectors;

/// <summary>Plain HMC on a power ρ^γ of the density of a <see cref="SectorSum"/>, with F = W/ρ^γ.</summary>
/// <remarks>
/// A wild phase is renewed in a step or two, long before the configuration is. So a row may also average over side samples: a short
/// chain of short trajectories from the chain's point, each of which is in equilibrium as that is.
/// </remarks>
internal sealed class SectorSumTransition : ConstrainedTransition
{
    private const int StepsToSideSample = 2;

    private readonly Sampler _sampler;
    private readonly SectorSumSettings _settings;
    private readonly SummedSurface _surface;

    // Those of the last measurement, from the chain's own point on.
    private readonly (Field X, SectorSum Sum)[] _samples;

    public SectorSumTransition(Sampler sampler, SectorSumSettings settings)
        : base(sampler, Numerics.Plain(sampler.Model, Metric.Identity), settings.Stride)
    {
        (_sampler, _settings, Sum) = (sampler, settings, new SectorSum(sampler.Model, sampler.Action));
        _surface = new SummedSurface(Dynamics.Frame, Sum, power: 1 - settings.Flattening, Dynamics.Workspace);
        _samples = [.. Enumerable.Range(0, 1 + settings.SideSamples).Select(_ => (Dynamics.Workspace.Take(), Sum.Twin()))];
    }

    public SectorSum Sum { get; }

    public override bool Settle(ChainState chain) => Carry(chain, [0]);

    public override Update Advance(ChainState chain, RandomStream random, double slack)
    {
        double t = 0;
        Trajectory trajectory = Dynamics.Hmc.Run(_surface, chain.X, ref t, Stride, random, slack);
        Sum.Centre(chain.X);
        return new Update(t, trajectory);
    }

    public override Measurement Measure(ChainState chain, RandomStream random)
    {
        double t = 0;
        Complex weights = 0;
        foreach ((int index, (Field x, SectorSum sum)) in _samples.Index())
        {
            x.Set(index == 0 ? chain.X : _samples[index - 1].X);
            if (index > 0)
            {
                Dynamics.Hmc.Run(_surface, x, ref t, new Stride(Stride.Size, StepsToSideSample), random.Skip(index * Hmc.Streams));
            }

            sum.EvaluateAccurately(x);
            weights += WeightOf(sum);
        }

        Complex[] observables = MeanAt(chain.X, _sampler.Observe);
        return new Measurement(weights / _samples.Length, _sampler.Action.Value(chain.X), observables, FlowError: 0, 0, 0);
    }

    /// <summary>The sum can be real, as it is at an imaginary coupling, and then vanishes wherever it changes sign.</summary>
    public override Complex WeightWithWalls(ChainState chain)
    {
        Sum.Evaluate(chain.X);
        return Sum.Weight;
    }

    public override Complex[] MeanAt(Field z, Func<Field, Complex[]> quantities)
    {
        (Complex weights, Complex[] sums) = (0, []);
        foreach ((Field x, SectorSum sum) in _samples)
        {
            (Complex weight, Complex[] values) = (WeightOf(sum), sum.Mean(x, quantities));
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = weight * values[i] + (sums is [] ? 0 : sums[i]);
            }

            (weights, sums) = (weights + weight, values);
        }

        return Array.ConvertAll(sums, total => total / weights);
    }

    private Complex WeightOf(SectorSum sum) => sum.Weight * Math.Exp(-_settings.Flattening * sum.Potential - _settings.Offset);

    private sealed class SummedSurface(Frame frame, SectorSum sum, double power, Workspace workspace) : PotentialSurface(frame, workspace)
    {
        public override double Potential => power * sum.Potential;

        protected override void FindGradient(Field x)
        {
            sum.Evaluate(x);
            sum.Gradient(x, Gradient);
            Gradient.Set(power, Gradient);
        }
    }
}
