using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Tests.Sampling;

/// <summary>One warmed-up chain, and the means to drive it by hand.</summary>
internal sealed class Rig
{
    public Rig(Model model, SamplerWishes settings, int? warmUp = 0, ulong seed = 1, ICommunicator? communicator = null, int[]? grid = null)
    {
        communicator ??= SoloCommunicator.Instance;
        Lattice = model.CreateLattice(communicator, grid ?? Decomposition.ChooseGrid([.. model.Extents], communicator.Size)!);
        Sampler = new Sampler(model, Lattice, seed);
        Chain = Sampler.NewChain(0);
        Settings = new WarmUp(Sampler, [Chain], communicator, settings, new WarmUpBudget(warmUp, null)).Run(_ => true)!;
    }

    public Lattice Lattice { get; }

    public Sampler Sampler { get; }

    public ChainState Chain { get; }

    public SamplerWishes Settings { get; }

    public Dynamics Dynamics => ((ConstrainedTransition)Sampler.Transition).Dynamics;

    public Manifold Manifold => (Sampler.Transition as WorldvolumeTransition)?.Worldvolume ?? (Manifold)Dynamics.Surface;

    public void Configure(SamplerWishes settings) => Sampler.Configure(MethodCatalogue.Read(Sampler.Model, settings));

    /// <summary>Moves the manifold to the chain's point, and returns a momentum there.</summary>
    public Field Start(int stream = 0)
    {
        Field pi = Lattice.NewField();
        new RandomStream(7, 0, 0, stream).FillGaussian(pi);
        Assert.That(Manifold.MoveTo(Chain.Replicas[^1], Chain.FlowTime) && Manifold.Project(pi));
        return pi;
    }

    public List<Row> Run(int trajectories) =>
        [.. Enumerable.Range(1, trajectories).Select(number => new Row(number, Sampler.Advance(Chain), 0, Sampler.Measure(Chain)))];

    public Field Copy(Field field)
    {
        Field copy = Lattice.NewField();
        copy.Set(field);
        return copy;
    }

    public Complex[] Whole(Field field)
    {
        var whole = new Complex[Lattice.Variables];
        field.Gather(whole);
        return whole;
    }
}
