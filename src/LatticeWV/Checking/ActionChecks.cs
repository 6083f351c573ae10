using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Checking;

/// <summary>Tests a model against its own finite differences, at a few random complex configurations.</summary>
internal sealed class ActionChecks
{
    private const int Points = 4;
    private const double Limit = 1e-6;

    private const string Holomorphy = "A conjugate, a modulus, a real part or a number taken from .Value is not allowed: "
        + "write |z|^2 as a product of the real variables.";

    // The best step counts: long ones suffer from truncation, short ones from rounding, and a wrong derivative fails at all of them.
    private static readonly double[] Steps = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

    private readonly Model _model;
    private readonly LatticeAction _action;
    private readonly ulong _seed;
    private readonly Field _z, _v, _iv;

    public ActionChecks(Model model, ulong seed)
    {
        (_model, _action, _seed) = (model, model.Bind(model.CreateLattice()), seed);
        (_z, _v, _iv) = (Lattice.NewField(), Lattice.NewField(), Lattice.NewField());
    }

    private Lattice Lattice => _action.Lattice;

    public IEnumerable<Finding> Run()
    {
        if (Worst(_ => Complex.IsFinite(_action.Value(_z)) ? 0 : 1) > 0)
        {
            yield return new Finding("action", "not finite at a random configuration",
                "Look for a division by zero or a logarithm of zero in the action.");
            yield break;
        }

        yield return Finding.Within("holomorphic action", "Cauchy-Riemann", Worst(step => CauchyRiemann(ActionChange, step)), Limit,
            $"The action is not holomorphic. {Holomorphy}");

        (string name, double error) = WorstObservable();
        yield return Finding.Within("holomorphic observables", "Cauchy-Riemann", error, Limit,
            $"The observable {name} is not holomorphic. {Holomorphy}");

        yield return Finding.Within("gradient", "against differences of S", Worst(GradientError), Limit,
            "The gradient is not the derivative of the action. It must be dS/dz, not conjugated.");
        yield return Finding.Within("Hessian", "against differences of the gradient", Worst(HessianError), Limit,
            "The Hessian times a vector is not the derivative of the gradient along it. Nothing in it may be conjugated.");
        if (_model.IsReal)
        {
            yield return Finding.Within("real action", "Im S on the real surface", Worst(_ => ImaginaryAction()), Limit,
                "The model says IsReal, but its action is complex at real configurations. Take IsReal out.");
        }
    }

    private static double Relative(double difference, double size) => difference == 0 ? 0 : difference / size;

    // The five-point rule, from the changes f(z + hv) − f(z − hv) over one step and two.
    private static Complex Slope(Func<double, Complex> change, double step) => (8 * change(step) - change(2 * step)) / (12 * step);

    private static double Least(Func<double, double> errorAtStep)
    {
        double best = double.PositiveInfinity;
        foreach (double step in Steps.TakeWhile(_ => best > Limit / 1000))
        {
            best = double.MinNumber(best, errorAtStep(step));
        }

        return best;
    }

    private double Worst(Func<double, double> errorAtStep) => Enumerable.Range(0, Points).Max(point =>
    {
        MoveTo(point);
        return Least(errorAtStep);
    });

    private void MoveTo(int point)
    {
        var random = new RandomStream(_seed, 0, point);
        random.FillGaussian(_z);
        _v.SetRealPart(_z);
        _z.SetSum([0.1, 0.1 * (point + 1)], [_z, _v]);
        random.Skip(1).FillGaussian(_v);
        _iv.Clear();
        _iv.Add(Complex.ImaginaryOne, _v);
    }

    private Field Shifted(double step, Field direction)
    {
        Field shifted = Lattice.Borrow();
        shifted.SetSum([1, step], [_z, direction]);
        return shifted;
    }

    // A logarithm may change its branch between the two points.
    private Complex ActionChange(double step, Field direction)
    {
        using Field ahead = Shifted(step, direction), behind = Shifted(-step, direction);
        Complex change = _action.Value(ahead) - _action.Value(behind);
        return new Complex(change.Real, Math.IEEERemainder(change.Imaginary, Math.Tau));
    }

    // The slope along iv is i times the slope along v.
    private double CauchyRiemann(Func<double, Field, Complex> change, double step, double floor = 0)
    {
        Complex along = Slope(h => change(h, _v), step), across = Slope(h => change(h, _iv), step);
        return Relative((across - Complex.ImaginaryOne * along).Magnitude, along.Magnitude + across.Magnitude + floor);
    }

    private (string Name, double Error) WorstObservable()
    {
        int count = _model.Observables.Count;
        (string Name, double Error) worst = ("", 0);
        for (int point = 0; point < Points; point++)
        {
            MoveTo(point);
            var measured = new Dictionary<(double, Field), Complex[]>();
            for (int i = 0; i < count; i++)
            {
                // An observable that is constant but for rounding has no slope to compare with.
                double floor = 1e-3 * At(0, _v)[i].Magnitude + 1e-6;
                Complex Change(double h, Field direction) => At(h, direction)[i] - At(-h, direction)[i];
                double error = Least(step => CauchyRiemann(Change, step, floor));
                worst = error > worst.Error ? (_model.Observables[i].Name, error) : worst;
            }

            Complex[] At(double step, Field direction)
            {
                if (!measured.TryGetValue((step, direction), out Complex[]? values))
                {
                    using Field shifted = Shifted(step, direction);
                    _action.Observe(shifted, measured[(step, direction)] = values = new Complex[count]);
                }

                return values;
            }
        }

        return worst;
    }

    // ξ†v = ∂S·v, whose usual size is |ξ| since v has components of order 1.
    private double GradientError(double step)
    {
        using Field xi = Lattice.Borrow();
        _action.FlowVector(_z, xi);
        Complex slope = Slope(h => ActionChange(h, _v), step);
        return Relative((slope - xi.LocalHermitianDot(_v)).Magnitude, xi.Norm() + slope.Magnitude);
    }

    private double HessianError(double step)
    {
        using Field slope = Lattice.Borrow(), xi = Lattice.Borrow();
        slope.Clear();
        foreach ((int multiple, int weight) in ((int, int)[])[(1, 8), (-1, -8), (2, -1), (-2, 1)])
        {
            using Field shifted = Shifted(multiple * step, _v);
            _action.FlowVector(shifted, xi);
            slope.Add(weight / (12 * step), xi);
        }

        _action.ConjugateHessianTimes(_z, _v, xi);
        return Relative(slope.DistanceTo(xi), slope.Norm() + xi.Norm());
    }

    private double ImaginaryAction()
    {
        using Field x = Lattice.Borrow();
        x.SetRealPart(_z);
        Complex action = _action.Value(x);
        return Math.Abs(Math.IEEERemainder(action.Imaginary, Math.Tau)) / (1 + Math.Abs(action.Real));
    }
}
