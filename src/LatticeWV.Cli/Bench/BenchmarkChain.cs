using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Cli.Bench;

/// <summary>A thermalised chain at the paper's benchmark point: m = 0.1, λ = 1, μ = 0.5, Δs = 0.02, tolerances 1e-10. Collective.</summary>
internal sealed class BenchmarkChain
{
    public const double StepSize = 0.02, Tolerance = 1e-10;
    public const double Mass = 0.1, Lambda = 1, Mu = 0.5;

    private BenchmarkChain(Model model, int[] grid, double flowTime, int steps, ICommunicator team)
    {
        Lattice = model.CreateLattice(team, grid);
        Sampler = new Sampler(model, Lattice, seed: 1);
        Chain = Sampler.NewChain(0);
        var given = new SamplerWishes
        {
            FlowTime = [flowTime],
            StepSize = StepSize,
            Steps = steps,
            Solver = Solver.Accelerated,
            ProbeDistance = 1,
            FlowTolerance = Tolerance,
            ConstraintTolerance = Tolerance,
            ReverseCheck = false,
        };
        var warmUp = new WarmUp(Sampler, [Chain], team, given, new WarmUpBudget(Trajectories: 0, WallTime: null));
        Settings = warmUp.Run(_ => true).Tuned();
    }

    public Lattice Lattice { get; }

    public Sampler Sampler { get; }

    public ChainState Chain { get; }

    /// <summary>As warm-up froze them.</summary>
    public SamplerWishes Settings { get; }

    public Dynamics Dynamics => ((ConstrainedTransition)Sampler.Transition).Dynamics;

    /// <summary>Null if the lattice has no room for so many workers.</summary>
    public static BenchmarkChain? Of(int[] extents, double flowTime, int steps, ICommunicator team) =>
        Of(new ComplexScalarModel(extents, Mass, Lambda, Mu), flowTime, steps, team);

    /// <summary>The same for another way of writing that model.</summary>
    public static BenchmarkChain? Of(Model model, double flowTime, int steps, ICommunicator team)
    {
        GC.Collect(); // The last chain's fields may be large.
        int[]? grid = Decomposition.ChooseGrid([.. model.Extents], team.Size);
        return grid is null ? null : new BenchmarkChain(model, grid, flowTime, steps, team);
    }

    /// <summary>A benchmark counts only if what it timed was right.</summary>
    public static void Require(bool isRight, string what)
    {
        if (!isRight)
        {
            throw new RunFailedException($"The benchmark's check failed: {what}. Its times would mean nothing.");
        }
    }

    public void Configure(SamplerWishes settings) => Sampler.Configure(MethodCatalogue.Read(Sampler.Model, settings));

    public double Time(Action work) => Lattice.Communicator.Time(work);

    public double TypicalTime(Action work) => Lattice.Communicator.TypicalTime(work);
}
