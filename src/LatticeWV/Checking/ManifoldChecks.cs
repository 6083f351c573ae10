using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;

namespace LatticeWV.Checking;

/// <summary>Tests the projector and RATTLE on one manifold.</summary>
internal sealed class ManifoldChecks(TrialPoint point, Manifold manifold, string name)
{
    private const double Limit = 1e-6, AreaLimit = 1e-4, OrderLimit = 0.25, LeastLapse = 1e-4;
    private const int Steps = 2, MostHalvings = 16;

    private const string Advice = "Try another sampler.solver, and look for a branch cut or a kink of the action. "
        + "If there is none, this is a fault of LatticeWV: please report it with the input.";

    public static IEnumerable<Finding> Run(TrialPoint point)
    {
        // An action that is real, or so nearly that rounding hides the lapse, has no worldvolume.
        Frame frame = point.Dynamics.Frame;
        bool hasWorldvolume = !point.Model.IsReal && frame.MoveTo(point.X, point.T) && frame.Lapse > LeastLapse * frame.Xi.Norm();
        return new ManifoldChecks(point, point.Dynamics.Surface, "surface").Run()
            .Concat(hasWorldvolume ? new ManifoldChecks(point, point.Worldvolume, "worldvolume").Run() : []);
    }

    private IEnumerable<Finding> Run()
    {
        yield return Finding.Within($"{name} projector", "P^2 = P, symmetric, keeps tangents", ProjectorError(), Limit, Advice);

        // Steps shrink until all are taken and the leading order shows. A wrong force would leave an error of order 0.
        using Field momentum = point.Random();
        double size = 0.4 * point.Period, order = double.NaN;
        for (int i = 0; i < MostHalvings && !(Math.Abs(order - 2) < OrderLimit); i++)
        {
            size /= 2;
            double coarse = EnergyError(momentum, size, 1);
            order = double.IsNaN(coarse) ? coarse : Math.Log2(coarse / EnergyError(momentum, size, 4)) / 2;
        }

        double miss = ReturnError(momentum, size);
        yield return Finding.Within($"{name} reversibility", $"{Steps} steps of {size:g2} and back", miss, Limit, Advice);
        string? advice = Math.Abs(order - 2) < OrderLimit ? null : Advice;
        yield return new Finding($"{name} energy", $"Delta H falls as step^{order:f2} (2 within {OrderLimit})", advice);
        if (manifold.Frame.Geometry.IsCurved)
        {
            yield return Finding.Within($"{name} volume", "change of the symplectic form", AreaError(momentum, size), AreaLimit, Advice);
        }
    }

    // A map that keeps ω = ⟨δz, δ′π⟩ − ⟨δ′z, δπ⟩ for all pairs of variations keeps the volume of phase space.
    private double AreaError(Field momentum, double size)
    {
        using var fields = new Workspace(point.Lattice);
        (Field[] one, Field[] other) = (Variation(momentum, size, fields), Variation(momentum, size, fields));
        double Area(int z) => one[z].Dot(other[z + 1]) - other[z].Dot(one[z + 1]);
        return Math.Abs(Area(2) - Area(0)) / (one[0].Norm() * other[1].Norm() / Math.Sqrt(point.Lattice.Variables));
    }

    // δz and δπ at the start of a trajectory, and then at its end, by central differences in a random direction.
    private Field[] Variation(Field momentum, double size, Workspace fields)
    {
        const double Shift = 1e-4;
        Field[] slopes = [fields.Take(), fields.Take(), fields.Take(), fields.Take()];
        Array.ForEach(slopes, slope => slope.Clear());
        using Field direction = point.Random(real: true), push = point.Random(), x = point.Lattice.Borrow(), pi = point.Lattice.Borrow();
        foreach (int sign in (int[])[1, -1])
        {
            point.Step(sign * Shift, direction, x);
            manifold.MoveTo(x, point.T * (manifold is Worldvolume ? 1 + sign * Shift : 1));
            pi.SetSum([1, sign * Shift], [momentum, push]);
            slopes[0].Add(sign / Shift, manifold.Here.Z);
            slopes[1].Add(sign / Shift, Project(pi, pi));
            double weight = Move(pi, size, Steps) ? sign / Shift : double.NaN;
            slopes[2].Add(weight, manifold.Here.Z);
            slopes[3].Add(weight, pi);
        }

        return slopes;
    }

    private double ProjectorError()
    {
        using Field u = point.Random(), w = point.Random(), tangent = point.Random(real: true);
        using Field pu = point.Lattice.Borrow(), pw = point.Lattice.Borrow(), again = point.Lattice.Borrow();
        if (!manifold.MoveTo(point.X, point.T))
        {
            return double.NaN;
        }

        manifold.Frame.E.Push(tangent, tangent);
        tangent.Add(manifold is Worldvolume ? 1 : 0, manifold.Frame.Xi);
        double size = u.Norm(), kept = Project(tangent, again).DistanceTo(tangent) / tangent.Norm();
        double symmetry = Math.Abs(Project(u, pu).Dot(w) - u.Dot(Project(w, pw))) / (size * w.Norm());
        return Math.Max(Math.Max(kept, symmetry), Project(pu, again).DistanceTo(pu) / size);
    }

    private Field Project(Field w, Field result)
    {
        result.Set(w);
        if (!manifold.Project(result))
        {
            result.Set(double.NaN, w);
        }

        return result;
    }

    // The sum of |H − H(0)| at the end of each whole step, where every step is taken in parts. NaN if one fails.
    private double EnergyError(Field momentum, double size, int parts)
    {
        using Field pi = Start(momentum);
        double first = Hmc.Energy(manifold, pi), sum = 0;
        for (int step = 0; step < Steps && !double.IsNaN(sum); step++)
        {
            sum += Move(pi, size / parts, parts) ? Math.Abs(Hmc.Energy(manifold, pi) - first) : double.NaN;
        }

        return sum;
    }

    // How far from its start the reversed trajectory ends, over the length of the way.
    private double ReturnError(Field momentum, double size)
    {
        using Field pi = Start(momentum), start = point.Lattice.Borrow();
        start.Set(manifold.Here.Z);
        bool moved = Move(pi, size, Steps);
        double length = manifold.Here.Z.DistanceTo(start);
        pi.Set(-1, pi);
        return moved && Move(pi, size, Steps) ? manifold.Here.Z.DistanceTo(start) / length : double.NaN;
    }

    private Field Start(Field momentum)
    {
        manifold.MoveTo(point.X, point.T);
        return Project(momentum, point.Lattice.Borrow());
    }

    // RATTLE is only as reversible as the flow is accurate, so steps that leave the tame region do not count.
    private bool Move(Field pi, double size, int steps) =>
        Enumerable.Range(0, steps).All(_ => point.Dynamics.Rattle.Step(manifold, pi, size) == StepOutcome.Taken)
        && point.Dynamics.Flow.RelativeError(manifold.Here.X, manifold.Here.T, manifold.Here.Z) < 3 * TrialPoint.FlowError;
}
