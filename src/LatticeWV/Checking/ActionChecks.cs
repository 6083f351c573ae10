using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Checking;

/// <summary>Tests a model against its own finite differences, at a few random complex configurations.</summary>
internal sealed class ActionChecks
{
    private const double Limit = 1e-6, Resolution = 1e-10;

    private const string Holomorphy = "A conjugate, a modulus, a real part or a number taken from .Value is not allowed: "
        + "write |z|^2 as a product of the real variables.";

    private readonly Model _model;
    private readonly LatticeAction _action;
    private readonly ulong _seed;
    private readonly int _points;
    private readonly double _negligible;
    private readonly Field _z, _v, _iv;
    private double _size;

    /// <param name="isQuick">Whether to look only for faults that are beyond doubt, which takes fewer points and steps.</param>
    public ActionChecks(Model model, ulong seed, bool isQuick = false)
    {
        (_model, _action, _seed) = (model, model.Bind(model.CreateLattice()), seed);
        (_points, _negligible) = isQuick ? (2, 10 * Limit) : (4, Limit / 1000);
        (_z, _v, _iv) = (Lattice.NewField(), Lattice.NewField(), Lattice.NewField());
    }

    private Lattice Lattice => _action.Lattice;

    private Geometry Geometry => field ??= _model.CreateGeometry(Lattice);

    public IEnumerable<Finding> Run()
    {
        if (!AtEachPoint(() => _action.Value(_z)).All(Complex.IsFinite))
        {
            yield return new Finding("action", "not finite at a random configuration",
                "Look for a division by zero or a logarithm of zero in the action.");
            yield break;
        }

        Discrepancy ofAction = Worst(step => CauchyRiemann(ActionChange, step, LeastSlope(step)));
        yield return Judge("holomorphic action", "Cauchy-Riemann", ofAction, $"The action is not holomorphic. {Holomorphy}");

        (string name, Discrepancy error) = AtEachPoint(OfObservables).SelectMany(found => found)
            .MaxBy(found => (found.Error.IsCertain, found.Error.Size));
        yield return Judge("holomorphic observables", "Cauchy-Riemann", error, $"The observable {name} is not holomorphic. {Holomorphy}");

        yield return Judge("gradient", "against differences of S", Worst(GradientError),
            "The gradient is not the derivative of the action. It must be dS/dz, not conjugated, and no number may come from .Value.");
        yield return Judge("Hessian", "against differences of the gradient", Worst(HessianError),
            "The Hessian times a vector is not the derivative of the gradient along it. Nothing in it may be conjugated.");
        if (_model.IsReal)
        {
            yield return Finding.Within("real action", "Im S on the real surface", AtEachPoint(ImaginaryAction).Max(), Limit,
                "The model says IsReal, but its action is complex at real configurations. Take IsReal out.");
        }
    }

    private static Finding Judge(string name, string what, Discrepancy error, string advice) =>
        Finding.Within(name, what, error.Size, Limit, advice) with { IsCertain = error.IsCertain };

    private static double Relative(double difference, double size) => difference == 0 ? 0 : difference / size;

    // The five-point rule, from the changes f(z + hv) − f(z − hv) over one step and two.
    private static Complex Slope(Func<double, Complex> change, double step) => (8 * change(step) - change(2 * step)) / (12 * step);

    private Discrepancy Worst(Func<double, double> errorAtStep) =>
        AtEachPoint(() => Discrepancy.Of(errorAtStep, _negligible)).Aggregate(Discrepancy.Worse);

    private IEnumerable<T> AtEachPoint<T>(Func<T> test)
    {
        for (int point = 0; point < _points; point++)
        {
            MoveTo(point);
            yield return test();
        }
    }

    private void MoveTo(int point)
    {
        var random = new RandomStream(_seed, 0, point);
        random.FillGaussian(_z);
        _v.SetRealPart(_z);
        _z.SetSum([0.1, 0.1 * (point + 1)], [_z, _v]);
        if (Geometry.IsCurved)
        {
            PlaceNearRealPoint(random.Skip(2));
        }

        random.Skip(1).FillGaussian(_v);
        Geometry.DropNormal(_z, _v);
        _iv.Clear();
        _iv.Add(Complex.ImaginaryOne, _v);
        _size = _action.Value(_z).Magnitude;
    }

    // z is taken for the coordinates of a short step from a random point of the real surface.
    private void PlaceNearRealPoint(RandomStream random)
    {
        const double Spread = 0.5, Shortening = 0.3;
        Geometry.DrawPoint(random, Spread, _v);
        Geometry.ToVector(_v, _z);
        _z.SetSum([1, Shortening], [_v, _z]);
        Geometry.Retract(_z);
    }

    private Field Shifted(double step, Field direction)
    {
        Field shifted = Lattice.Borrow();
        shifted.SetSum([1, step], [_z, direction]);
        return shifted;
    }

    // A logarithm may change its branch between the two points. A large change cannot be told from that, and so tells nothing.
    private Complex ActionChange(double step, Field direction)
    {
        using Field ahead = Shifted(step, direction), behind = Shifted(-step, direction);
        Complex change = _action.Value(ahead) - _action.Value(behind);
        return Math.Abs(change.Real) < Math.Tau ? new Complex(change.Real, Math.IEEERemainder(change.Imaginary, Math.Tau)) : Complex.NaN;
    }

    // The least slope whose differences stand well clear of the rounding of S.
    private double LeastSlope(double step) => Resolution * _size / step;

    // The slope along iv is i times the slope along v.
    private double CauchyRiemann(Func<double, Field, Complex> change, double step, double floor)
    {
        Complex along = Slope(h => change(h, _v), step), across = Slope(h => change(h, _iv), step);
        return Relative((across - Complex.ImaginaryOne * along).Magnitude, along.Magnitude + across.Magnitude + floor);
    }

    private (string Name, Discrepancy Error)[] OfObservables()
    {
        var measured = new Dictionary<(double, Field), Complex[]>();
        return [.. _model.Observables.Select((observable, i) => (observable.Name, Of(i)))];

        Discrepancy Of(int i)
        {
            // An observable that is constant but for rounding has no slope to compare with.
            double floor = 1e-3 * At(0, _v)[i].Magnitude + 1e-6;
            Complex Change(double h, Field direction) => At(h, direction)[i] - At(-h, direction)[i];
            return Discrepancy.Of(step => CauchyRiemann(Change, step, floor), _negligible);
        }

        Complex[] At(double step, Field direction)
        {
            if (!measured.TryGetValue((step, direction), out Complex[]? values))
            {
                using Field shifted = Shifted(step, direction);
                _action.Observe(shifted, measured[(step, direction)] = values = new Complex[_model.Observables.Count]);
            }

            return values;
        }
    }

    // ξ†v = ∂S·v, whose usual size is |ξ| since v has components of order 1.
    private double GradientError(double step)
    {
        using Field xi = Lattice.Borrow();
        _action.FlowVector(_z, xi);
        Complex slope = Slope(h => ActionChange(h, _v), step);
        return Relative((slope - xi.LocalHermitianDot(_v)).Magnitude, xi.Norm() + slope.Magnitude + LeastSlope(step));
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
        Geometry.NearestReal(_z, x);
        Complex action = _action.Value(x);
        return Math.Abs(Math.IEEERemainder(action.Imaginary, Math.Tau)) / (1 + Math.Abs(action.Real));
    }
}
