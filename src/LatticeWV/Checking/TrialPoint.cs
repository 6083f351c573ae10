using LatticeWV.Flows;
using LatticeWV.Lattices;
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

    private const int Thermalisation = 30, PowerIterations = 12, MostHalvings = 30;

    private readonly ulong _seed;
    private int _draws;

    public TrialPoint(Model model, SamplerSettings given, ulong seed)
    {
        (Model, _seed) = (model, seed);
        var sampler = new Sampler(model, model.CreateLattice(), seed);
        Action = sampler.Action;
        X = sampler.NewChain(0).Replicas[0];
        SamplerSettings settings = SettingsFor(model, given);
        using (var flat = new Dynamics(model, Action, settings))
        {
            Thermalise(flat);
        }

        T = TameTime(new Flow(Action, settings.FlowSteps!.Value), given.FlowTime is [.., > 0 and double top] ? top : double.PositiveInfinity);
        Dynamics = new Dynamics(model, Action, settings with { FlowTime = [0, 2 * T], Tilt = [1 / T], C0 = 1, C1 = 1, D0 = T / 10, D1 = T / 10 });
    }

    public Model Model { get; }

    public LatticeAction Action { get; }

    public Lattice Lattice => Action.Lattice;

    public Dynamics Dynamics { get; }

    public Field X { get; }

    public double T { get; }

    /// <summary>1/√κ: the time of the molecular dynamics in which the stiffest mode turns by a radian.</summary>
    public double Period => 1 / Math.Sqrt(Curvature(X));

    /// <summary>The input's solver, with tolerances of the check's own.</summary>
    public static SamplerSettings SettingsFor(Model model, SamplerSettings given) => new()
    {
        Method = Method.WvHmc,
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

    private void Thermalise(Dynamics dynamics)
    {
        double t = 0, size = 0.5 * Period;
        for (int i = 0; i < Thermalisation; i++)
        {
            Trajectory trajectory = dynamics.Hmc.Run(dynamics.RealSurface, X, ref t, new Stride(size, 10, 0.5), new RandomStream(_seed, 2, i), slack: 0.01 * Lattice.Variables);
            size *= trajectory.Accepted ? 1.2 : 0.5;
        }
    }

    // No vector then stretches by much more than a factor e.
    private double TameTime(Flow flow, double longest)
    {
        using Field z = Lattice.Borrow();
        double t = Math.Min(longest, 1 / Curvature(X));
        for (int i = 0; i < MostHalvings && !(flow.Run(X, t, z) && Curvature(z) * t < 1.5 && flow.RelativeError(X, t, z) < FlowError); i++)
        {
            t /= 2;
        }

        return t;
    }

    private double Curvature(Field z)
    {
        using Field v = Random(), product = Lattice.Borrow();
        product.Set(v);
        for (int i = 0; i < PowerIterations; i++)
        {
            v.Set(1 / product.Norm(), product);
            Action.ConjugateHessianTimes(z, v, product);
        }

        return product.Norm();
    }
}
