using LatticeWV.Lattices;
using LatticeWV.Solvers;
using MathNet.Numerics;

namespace LatticeWV.Geometries;

/// <summary>
/// R^N within C^N, with a constant <see cref="Metric"/>. All of the paper holds in the variables y = L⁻¹z. In terms of z, gradients
/// gain a factor A and inner products a factor A⁻¹, while i E b stays normal to the surface.
/// </summary>
internal sealed class MetricGeometry : FlatGeometry
{
    // Energies are then good to rounding.
    private const double Tolerance = 1e-13;

    // A⁻¹ imitates a nearest-neighbour Hessian, so a low polynomial in u is close to it. It is fitted at so many points.
    private const int RoughDegree = 2, RoughPoints = 32;

    private readonly HoppingPolynomial _root;
    private readonly Filter _square, _roughInverse;
    private readonly BiCgStab _solver = new(Tolerance);

    public MetricGeometry(Lattice lattice, Metric metric)
        : base(lattice)
    {
        double[] shares = metric.Shares(lattice.Extents.Length);
        _root = new HoppingPolynomial(lattice, metric.Root, shares);
        _square = new Filter(new HoppingPolynomial(lattice, metric.Square, shares));
        _roughInverse = new Filter(new HoppingPolynomial(lattice, RoughInverse(metric), shares));
    }

    public override HoppingPolynomial InverseMetric => _square.Polynomial;

    public override void DrawMomentum(RandomStream random, Field pi)
    {
        using Field white = Lattice.Borrow();
        random.FillGaussian(white);
        _root.Apply(white, pi);
    }

    public override double Dot(Field a, Field b)
    {
        using Field covector = Lattice.Borrow();
        return Solve(b, covector) ? a.Dot(covector) : double.NaN;
    }

    public override Field Lower(Field v, Func<Field> spare)
    {
        Field covector = spare();
        if (!Solve(v, covector))
        {
            covector.Set(double.NaN, v);
        }

        return covector;
    }

    private static double[] RoughInverse(Metric metric)
    {
        double[] points = Generate.LinearSpaced(RoughPoints, -1, 1);
        double[] values = [.. points.Select(u => Math.Pow(metric.RootAt(u), -2))];
        double[] relative = [.. values.Select(value => 1 / (value * value))];
        return Fit.PolynomialWeighted(points, values, relative, Math.Min(RoughDegree, metric.Root.Count - 1));
    }

    private bool Solve(Field v, Field covector) => _solver.Solve(_square, _roughInverse, v, covector);

    private sealed record Filter(HoppingPolynomial Polynomial) : ILinearMap
    {
        public void Apply(Field argument, Field result) => Polynomial.Apply(argument, result);
    }
}
