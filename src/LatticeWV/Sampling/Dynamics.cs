using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;
using LatticeWV.Solvers;

namespace LatticeWV.Sampling;

/// <summary>
/// The flow, the solvers and the integrator that some numerics ask for, wired to one <see cref="Frame"/>. Each manifold is
/// a view of that frame. Disposing hands the fields back to the lattice.
/// </summary>
internal sealed class Dynamics : IDisposable
{
    // The embedded estimate is of the fourth-order step, and so runs above the error of the flow.
    private const double GuardFactor = 3;

    // Fewer would not repay the flow that each worker repeats on its copy.
    private const int LeastProbesOfSharer = 4;

    private readonly Model _model;

    public Dynamics(Model model, LatticeAction action, Numerics numerics)
    {
        (_model, Numerics) = (model, numerics);
        action.CacheBytes = 1e6 * numerics.CacheMegabytes;
        Workspace = new Workspace(action.Lattice);
        FlowField field = FieldOf(model, action, numerics.Metric);
        Flow = new Flow(field, numerics.FlowSteps, model.IsEntire ? null : GuardFactor * numerics.FlowTolerance);
        LinearSolver = new BiCgStab(numerics.ConstraintTolerance);
        Frame = new Frame(NewJacobian(), Workspace);
        Constraint = NewConstraintSolver(model);
        Rattle = new Rattle(Workspace, numerics);
        Hmc = new Hmc(Rattle);
        Surface = new Surface(Frame, Constraint);
        RealSurface = new RealSurface(Frame, Workspace);
    }

    public Numerics Numerics { get; }

    public Workspace Workspace { get; }

    public Flow Flow { get; }

    public BiCgStab LinearSolver { get; }

    public Frame Frame { get; }

    public ConstraintSolver Constraint { get; }

    public Rattle Rattle { get; }

    public Hmc Hmc { get; }

    public Surface Surface { get; }

    public RealSurface RealSurface { get; }

    public ProbedPhase Probing => field ??= new ProbedPhase(Frame.E.Path, Workspace, Numerics.ProbeDistance ?? 0, Numerics.PhaseTolerance);

    private DenseJacobian Dense => field ??= Frame.E as DenseJacobian ?? new DenseJacobian(Frame.E.Path);

    // It solves nothing, so it gets the solver that holds least.
    private Dynamics WholeCopy =>
        field ??= new Dynamics(_model, _model.Bind(_model.CreateLattice()), Numerics with { Solver = Solver.Simplified });

    public static FlowField FieldOf(Model model, LatticeAction action, Metric metric) => new(
        action,
        metric.IsIdentity ? model.CreateGeometry(action.Lattice) : new MetricGeometry(action.Lattice, metric) { Angles = model.Angles });

    /// <summary>For a method on a <see cref="PotentialSurface"/>. It solves nothing, so it gets the solver that holds least.</summary>
    public static Dynamics InRealVariables(Sampler sampler, Metric metric) =>
        new(sampler.Model, sampler.Action, Numerics.Plain(sampler.Model, metric) with { Solver = Solver.Simplified });

    /// <summary>A trajectory on the real surface with any potential, after a heated one if the settings have heat.</summary>
    public Trajectory MoveInRealVariables(RealSurface surface, Field x, TunedSettings settings, RandomStream random, double slack)
    {
        if (settings.Heat is > 1 and double heat)
        {
            new HeatedTrajectory(surface, Rattle, heat, settings.Stride).Run(x, random.Skip(Hmc.Streams));
        }

        double t = 0;
        return Hmc.Run(surface, x, ref t, settings.Stride, random, slack);
    }

    /// <summary>Σ_t.</summary>
    public Manifold SurfaceAt(double t) => t == 0 ? RealSurface : Surface;

    public Worldvolume NewWorldvolume(FlowTimeWeight weight, Bounce bounce) => new(Frame, Constraint, weight, bounce, Workspace);

    /// <summary>ln det E where the frame was last moved or traced to, from the dense matrix.</summary>
    public Complex LogDeterminant()
    {
        if (Frame.Here.T == 0)
        {
            return 0;
        }

        Dense.Refresh();
        return Dense.LogDeterminant;
    }

    /// <summary>arg det E at that point.</summary>
    public Phase JacobianPhase(RandomStream random)
    {
        if (Frame.Here.T == 0 || Numerics.ProbeDistance is null)
        {
            return new Phase(LogDeterminant().Imaginary);
        }

        bool isShared = TryTraceCopy();
        ProbedPhase probing = isShared ? WholeCopy.Probing : Probing;
        probing.Refresh();
        return probing.Measure(random, isShared ? Workspace.Lattice.Communicator : SoloCommunicator.Instance);
    }

    public void Dispose() => Workspace.Dispose();

    // Brings the copy to the frame's point, if the team had better share out the probes.
    private bool TryTraceCopy()
    {
        ICommunicator team = Workspace.Lattice.Communicator;
        if (!WholeCopies.Suit(Workspace.Lattice) || Probing.Probes < LeastProbesOfSharer * team.Size)
        {
            return false;
        }

        using Field x = WholeCopy.Workspace.Lattice.BorrowCopy(Frame.Here.X);
        return !team.Any(!WholeCopy.Frame.Trace(x, Frame.Here.T));
    }

    private FlowPath NewPath() => new(Flow, Workspace, Numerics.CacheMegabytes);

    private Jacobian NewJacobian()
    {
        FlowPath path = NewPath();
        return Numerics.Solver switch
        {
            Solver.Dense => new DenseJacobian(path),
            Solver.Accelerated => new MatrixFreeJacobian(path, LinearSolver, PolynomialInverse.For(path, Workspace)),
            _ => new MatrixFreeJacobian(path, LinearSolver, preconditioner: null),
        };
    }

    private ConstraintSolver NewConstraintSolver(Model model)
    {
        if (Numerics.Solver == Solver.Newton)
        {
            return new StandardNewton(Frame, NewPath(), Workspace, LinearSolver, Numerics.ConstraintTolerance);
        }

        var mixing = new Anderson(Workspace.Lattice, WorkEstimate.AndersonMemory(model, Numerics.Solver));

        // A retry would change the chains of the kinds of model that format 1 knew.
        return new ConstraintSolver(Frame, mixing, Numerics.ConstraintTolerance) { MayRetry = model is LocalModel };
    }
}
