using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;
using LatticeWV.Solvers;

namespace LatticeWV.Sampling;

/// <summary>
/// The flow, solvers, manifolds and integrator that a set of settings asks for, wired together. The manifolds share one
/// <see cref="Frame"/>, so only the one that moved last is in place. Disposing hands the fields back to the lattice.
/// </summary>
internal sealed class Dynamics : IDisposable
{
    // The embedded estimate is of the fourth-order step, and so runs above the error of the flow.
    private const double GuardFactor = 3;

    private readonly SamplerSettings _settings;

    /// <param name="settings">With the number of flow steps; for the worldvolume, with W(t) too.</param>
    public Dynamics(Model model, LatticeAction action, SamplerSettings settings)
    {
        _settings = settings;
        Workspace = new Workspace(action.Lattice);
        Flow = new Flow(action, settings.FlowSteps ?? 1, model.IsEntire ? null : GuardFactor * settings.FlowTolerance);
        LinearSolver = new BiCgStab(settings.ConstraintTolerance);
        var path = new FlowPath(Flow, Workspace, settings.CacheMegabytes);
        Solver solver = WorkEstimate.ChooseSolver(model, settings);
        Frame = new Frame(
            solver == Solver.Dense
                ? new DenseJacobian(path)
                : new MatrixFreeJacobian(path, LinearSolver, solver == Solver.Accelerated ? PolynomialInverse.For(path, Workspace) : null),
            Workspace);
        Constraint = solver == Solver.Newton
            ? new StandardNewton(Frame, new FlowPath(Flow, Workspace, settings.CacheMegabytes), Workspace, LinearSolver, settings.ConstraintTolerance)
            : new ConstraintSolver(Frame, new Anderson(action.Lattice, WorkEstimate.AndersonMemory(model, solver)), settings.ConstraintTolerance);
        Rattle = new Rattle(Workspace, settings);
        Hmc = new Hmc(Rattle);
        Surface = new Surface(Frame, Constraint);
        Slice = new WorldvolumeSlice(Frame, Constraint);
        RealSurface = new RealSurface(Frame);
    }

    public Workspace Workspace { get; }

    public Flow Flow { get; }

    public BiCgStab LinearSolver { get; }

    public Frame Frame { get; }

    public ConstraintSolver Constraint { get; }

    public Rattle Rattle { get; }

    public Hmc Hmc { get; }

    public Surface Surface { get; }

    public WorldvolumeSlice Slice { get; }

    public RealSurface RealSurface { get; }

    public Worldvolume Worldvolume => field ??= new Worldvolume(Frame, Constraint, _settings.Weight(), Workspace);

    private DenseJacobian Dense => field ??= Frame.E as DenseJacobian ?? new DenseJacobian(Frame.E.Path);

    /// <summary>Σ_t.</summary>
    public Manifold SurfaceAt(double t) => t == 0 ? RealSurface : Surface;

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

    public void Dispose() => Workspace.Dispose();
}
