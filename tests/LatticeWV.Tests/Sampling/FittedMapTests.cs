using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Methods.Fitted;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Quarks;
using LatticeWV.Models.Spin;
using LatticeWV.Models.Thirring;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Tests.Models;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace LatticeWV.Tests.Sampling;

/// <summary>The closed forms of fitted-hmc's maps, against differences.</summary>
[Parallelizable]
internal sealed class FittedMapTests
{
    private const double Step = 1e-5;

    private static readonly Dictionary<string, Model> Models = new()
    {
        ["angles"] = new StaggeredThirringModel([2, 2], 0.5, 0.25, 0.6),
        ["lengths"] = new ComplexScalarModel([5], 1, 1, 0.8),
        ["singly"] = new ComplexScalarModel([3], 1, 1, 0.8),
        ["su3 loops"] = new QuarkModel(3, [3, 2], 2, new(QuarkKind.HeavyDense, 0.3, 0.4)),
        ["su2 loops"] = new QuarkModel(2, [4], 0, new(QuarkKind.Staggered, 0.5, 0.6)),
        ["su3 sites"] = new SpinModel([5], 0.1, 0.1, 2),
    };

    [TestCaseSource(nameof(Names))]
    public void The_determinant_is_that_of_the_Jacobian(string name)
    {
        var point = new Point(name);
        (Geometry geometry, Lattice lattice) = (point.Geometry, point.X.Lattice);
        Complex[] Column(int coordinate)
        {
            Field step = lattice.NewField(), change = lattice.NewField();
            step[coordinate / (int)lattice.Volume, coordinate % (int)lattice.Volume] = 1;
            change.Add(0.5 / Step, point.Moved(step, Step).Map.Z);
            change.Add(-0.5 / Step, point.Moved(step, -Step).Map.Z);
            geometry.ToCoordinates(point.Moved(step, 0).Map.Z, change);
            return change.Gather()[..geometry.Dimension];
        }

        Complex expected = Matrix.Build.DenseOfColumnArrays(Enumerable.Range(0, geometry.Dimension).Select(Column)).Determinant();

        Assert.That((expected - 1).Magnitude, Is.GreaterThan(0.05));
        Assert.That(Probe.Distance([Complex.Exp(new(point.Transition.Map.LogVolume, point.Transition.Map.Angle))], [expected]), Is.LessThan(1e-7));
    }

    [TestCaseSource(nameof(Names))]
    public void The_force_is_the_gradient_of_the_potential(string name)
    {
        var point = new Point(name);
        Field v = point.X.Lattice.NewField();
        new RandomStream(2, 0, 0).FillGaussian(v);
        v.SetRealPart(v);

        double slope = (point.Moved(v, Step).Surface.Potential - point.Moved(v, -Step).Surface.Potential) / (2 * Step);

        Field gradient = point.Moved(v, 0).Surface.Gradient;
        point.Geometry.ToVector(point.X, v);
        Assert.That(v.Dot(gradient), Is.EqualTo(slope).Within(1e-6));
    }

    [TestCaseSource(nameof(Names))]
    public void The_slopes_are_those_of_the_effective_action(string name)
    {
        var point = new Point(name);
        Complex[] slopes = point.Slopes();

        Complex Difference(int k) => Complex.Log(Complex.Exp(new Point(name, k, Step).Action - new Point(name, k, -Step).Action)) / (2 * Step);
        Assert.That(Probe.Distance(slopes, [.. Enumerable.Range(0, slopes.Length).Select(Difference)]), Is.LessThan(1e-7));
    }

    [Test]
    public void Workers_share_the_map([Values("loops", "sites", "lengths")] string kind, [Values(3, 2, 1)] int alongTime)
    {
        Model model = kind switch
        {
            "loops" => new QuarkModel(3, [4, 6], 2, new(QuarkKind.HeavyDense, 0.3, 0.4)),
            "sites" => new SpinModel([4, 6], 0.1, 0.1, 2),
            _ => new ComplexScalarModel([4, 6], 1, 1, 0.8),
        };
        int[] grid = [alongTime, alongTime == 3 ? 1 : 2];
        Complex[] expected = Results(model.CreateLattice());

        Job.Alone.Run(grid[0] * grid[1], grid[0] * grid[1], worker =>
            Assert.That(Probe.Distance(Results(model.CreateLattice(worker.Team, grid)), expected), Is.LessThan(1e-10)));

        Complex[] Results(Lattice lattice)
        {
            var point = new Point(model, lattice, FittedMap.KindsOf(model));
            Complex[] forces = point.Transition.Surface.Gradient.Gather();
            return [point.Action.Real, point.Transition.Map.Angle, .. point.Transition.Map.Z.Gather(), .. forces, .. point.Slopes()];
        }
    }

    private static IEnumerable<string> Names => Models.Keys;

    // A random x on an arbitrary surface, of which one weight may be shifted.
    private sealed class Point
    {
        private readonly Sampler _sampler;

        public Point(string name, int shifted = 0, double shift = 0)
            : this(Models[name], Models[name].CreateLattice(), GroupsOf(name), shifted, shift)
        {
        }

        public Point(Model model, Lattice lattice, int groups, int shifted = 0, double shift = 0)
        {
            double[] theta = [.. Enumerable.Range(1, ShapeFunctions.Count * groups).Select(k => 0.2 * Math.Sin(k * k))];
            theta[shifted] += shift;
            (_sampler, Geometry, X) = (new Sampler(model, lattice, 1), model.CreateGeometry(lattice), lattice.NewField());
            _sampler.Configure(new FittedSettings(theta, [.. Enumerable.Repeat(0.8, FittedMap.KindsOf(model))], new Stride(1, 1)));
            Geometry.DrawPoint(new RandomStream(1, 0, 0), spread: 1, X);
            Assert.That(Transition.Surface.MoveTo(X, 0));
        }

        public Geometry Geometry { get; }

        public Field X { get; }

        public FittedTransition Transition => (FittedTransition)_sampler.Transition;

        public Complex Action => _sampler.Action.Value(Transition.Map.Z) - new Complex(Transition.Map.LogVolume, Transition.Map.Angle);

        public FittedTransition Moved(Field direction, double length)
        {
            using Field step = X.Lattice.Borrow(), moved = X.Lattice.Borrow();
            step.Set(length, direction);
            Geometry.Move(X, step, moved);
            Assert.That(Transition.Surface.MoveTo(moved, 0));
            return Transition;
        }

        public Complex[] Slopes()
        {
            (Field xi, var slopes) = (X.Lattice.NewField(), new Complex[Transition.Settings.Theta.Count]);
            _sampler.Action.FlowVector(Transition.Map.Z, xi);
            Transition.Map.AddSlopes(X, xi, slopes);
            X.Lattice.Communicator.Sum(slopes);
            return slopes;
        }

        private static int GroupsOf(string name) => name == "singly" ? (int)Models[name].Variables : FittedMap.KindsOf(Models[name]);
    }
}
