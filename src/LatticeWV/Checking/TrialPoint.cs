using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Checking;

/// <summary>
/// A typical configuration x, a flow time over which its flow is tame, and dynamics accurate enough to show a fault.
/// The scales come from the largest eigenvalue κ of the Hessian, so nothing needs tuning.
/// </summary>
internal sealed class TrialPoint
{
    /// <summary>The largest relative error of the flow of x.</summary>
    public const double FlowError = 1e-9;

    private const int Thermalisation = 30, Steps = 10, PowerIterations = 12, MostHalvings = 30;
    private const double SlackPerVariable = 0.01, StepGrowth = 1.2, LargestStretch = 1.5;

    private readonly ulong _seed;
    private int _draws;

    public TrialPoint(Model model, SamplerWishes given, ulong seed)
    {
        (Model, _seed) = (model, seed);
        var sampler = new Sampler(model, model.CreateLattice(), seed);
        Action = sampler.Action;
        X = sampler.NewChain(0).Replicas[0];
        Dynamics = new Dynamics(model, Action, Numerics.Of(model, SettingsFor(model, given), movesInTime: true));
        Thermalise();
        T = TameTime(given.FlowTime is [.., > 0 and double top] ? top : double.PositiveInfinity);
        var wall = new Wall(Height: 1, Depth: T / 10);
        Worldvolume = Dynamics.NewWorldvolume(new FlowTimeWeight(0, 2 * T, [1 / T], wall, wall), Bounce.Reflect);
    }

    public Model Model { get; }

    public LatticeAction Action { get; }

    public Lattice Lattice => Action.Lattice;

    public Dynamics Dynamics { get; }

    public Worldvolume Worldvolume { get; }

    public Field X { get; }

    public double T { get; }

    /// <summary>1/√κ: the time of the molecular dynamics in which the stiffest mode turns by a radian.</summary>
    public double Period => 1 / Math.Sqrt(Curvature(X));

    /// <summary>The input's solver, with tolerances of the check's own.</summary>
    public static SamplerWishes SettingsFor(Model model, SamplerWishes given) => new()
    {
        Solver = given.Solver,
        CacheMegabytes = given.CacheMegabytes,
        FlowSteps = 8,
        ConstraintTolerance = Math.Max(1e-12, 1e-13 * Math.Sqrt(model.Variables)),
        ReverseCheck = false,
    };

    /// <summary>A borrowed field of Gaussian numbers.</summary>
    public Field Random(bool real = false)
    {
        Field w = Lattice.Borrow();
        new RandomStream(_seed, 1, _draws++).FillGaussian(w);
        if (real)
        {
            w.SetRealPart(w);
        }

        return w;
    }

    /// <summary>The point that a multiple of some real coordinates leads to from x.</summary>
    public void Step(double size, Field direction, Field moved)
    {
        using Field step = Lattice.Borrow();
        step.Set(size, direction);
        Dynamics.Frame.Geometry.Move(X, step, moved);
    }

    private void Thermalise()
    {
        double t = 0, size = 0.5 * Period, slack = SlackPerVariable * Lattice.Variables;
        for (int i = 0; i < Thermalisation; i++)
        {
            var stride = new Stride(size, Steps, Stride.UsualJitter);
            Trajectory trajectory = Dynamics.Hmc.Run(Dynamics.RealSurface, X, ref t, stride, new RandomStream(_seed, 2, i), slack);
            size *= trajectory.Accepted ? StepGrowth : 0.5;
        }
    }

    // No vector then stretches by much more than a factor e.
    private double TameTime(double longest)
    {
        using Field z = Lattice.Borrow();
        var flow = new Flow(Dynamics.Flow.Field, Dynamics.Flow.Steps);
        bool IsTame(double t) => flow.Run(X, t, z) && Curvature(z) * t < LargestStretch && flow.RelativeError(X, t, z) < FlowError;
        double time = Math.Min(longest, 1 / Curvature(X));
        for (int i = 0; i < MostHalvings && !IsTame(time); i++)
        {
            time /= 2;
        }

        return time;
    }

    private double Curvature(Field z)
    {
        using Field start = Random();
        return Dynamics.Flow.Field.Stiffness(z, start, PowerIterations);
    }
}
