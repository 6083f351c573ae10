using LatticeWV.Models;
using LatticeWV.Models.Determinants;
using LatticeWV.Models.Hubbard;
using LatticeWV.Solvers;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Tests.Models;

internal sealed class DeterminantTests
{
    // The matrix M of all slices and sites has the same determinant, and needs no long product. With n = 1 − M⁻¹,
    // the gradient is the diagonal of n, and the Hessian is δ_ab n_aa − n_ab n_ba.
    [TestCase(new[] { 6, 6 }, 20, 6.4, 8.0)]
    [TestCase(new[] { 2, 2 }, 60, 12.0, 4.0)]
    [TestCase(new[] { 6 }, 3, 0.3, 4.0)]
    public void It_agrees_with_the_matrix_of_all_slices(int[] extents, int slices, double beta, double u)
    {
        var model = new HubbardModel(extents, slices, beta, 1, u, 3);
        int size = slices * model.Fermion.Sites;
        var normal = new Normal(0, Math.Sqrt(model.TimeStep * u), new Random(1));
        Complex[] phi = [.. Enumerable.Range(0, size).Select(_ => new Complex(3 * model.TimeStep + normal.Sample(), normal.Sample() / 2))];
        var v = new ComplexMatrix(1, size);
        Enumerable.Range(0, size).Select(_ => new Complex(normal.Sample(), normal.Sample())).ToArray().CopyTo(v.Row(0));
        (Complex logarithm, Complex[][] n) = WholeMatrix(model, phi);
        Complex[] expected =
            [.. n.Select((row, a) => row[a] * v[0, a] - row.Select((entry, b) => entry * n[b][a] * v[0, b]).Aggregate(Complex.Add))];

        var determinant = new FermionDeterminant(model.Fermion);
        (Complex[] gradient, Complex[] product, ComplexMatrix block) = (new Complex[size], new Complex[size], new ComplexMatrix(1, size));
        determinant.MoveTo(phi);
        determinant.Gradient(gradient);
        determinant.HessianTimes(v.Row(0), product);
        determinant.HessianTimes(v, block);

        Assert.That(Probe.Distance([Complex.Exp(determinant.Value() - logarithm)], [1]), Is.LessThan(1e-9));
        Assert.That(Probe.Distance(gradient, [.. n.Select((row, a) => row[a])]), Is.LessThan(1e-9));
        Assert.That(Probe.Distance(product, expected), Is.LessThan(1e-8));
        Assert.That(Probe.Distance(block.Row(0).ToArray(), expected), Is.LessThan(1e-8));
        Assert.That(determinant.StabilisationError(), Is.GreaterThan(0).And.LessThan(1e-8));
    }

    [Test]
    public void A_users_model_gets_the_derivatives_of_the_built_in_one()
    {
        Probe users = new(new UsersHubbard(6, 20, 6.4, 8, 3, 0.2)), builtIn = new(new HubbardModel([6], 20, 6.4, 1, 8, 3, 0.2));
        Complex[] z = users.Random(1, size: 0.7), v = users.Random(2);

        Assert.That(Probe.Distance([Complex.Exp(users.Value(z) - builtIn.Value(z))], [1]), Is.LessThan(1e-9));
        Assert.That(Probe.Distance(users.Gradient(z), builtIn.Gradient(z)), Is.LessThan(1e-9));
        Assert.That(Probe.Distance(users.HessianTimes(z, v), builtIn.HessianTimes(z, v)), Is.LessThan(1e-8));
        Assert.That(Probe.Distance(users.Observe(z), builtIn.Observe(z)[..1]), Is.LessThan(1e-9));
        Assert.That(users.StabilisationError(z), Is.GreaterThan(0).And.LessThan(1e-8));
    }

    // With no interaction the levels of a ring are −2 cos(k + flux).
    [Test]
    public void A_phase_on_the_bonds_shifts_the_levels()
    {
        const double Beta = 5, Mu = 0.7, Flux = 0.3;
        var probe = new Probe(new UsersHubbard(5, 10, Beta, 0, Mu, 0.5, Flux));
        double[] levels = [.. Enumerable.Range(0, 5).Select(k => -2 * Math.Cos(Math.Tau * k / 5 + Flux))];
        double expected = levels.Sum(e => Math.Log((1 + Math.Exp(Beta * (Mu - e))) * (1 + Math.Exp(Beta * (-Mu - e)))));

        Assert.That(-probe.Value(new Complex[100]).Real, Is.EqualTo(expected).Within(1e-9));
    }

    // The levels of a free 2×2×2 lattice are ±6, and ±2 three times each.
    [Test]
    public void Slices_that_are_too_thick_show_in_the_stabilisation_error()
    {
        const double Beta = 8, Mu = 2;
        var model = new HubbardModel([2, 2, 2], 2, Beta, 1, 0, Mu, 0.1);
        var probe = new Probe(model);
        var origin = new Complex[model.Variables];
        double density = 2 * ((double[])[-6, -2, -2, -2, 2, 2, 2, 6]).Average(level => 1 / (1 + Math.Exp(Beta * (level - Mu))));

        double error = Complex.Abs(probe.Observe(origin)[0] - density);

        Assert.That(error, Is.GreaterThan(1e-8));
        Assert.That(probe.StabilisationError(origin), Is.GreaterThan(error));
    }

    [TestCase(0, 0, 1.0)]
    [TestCase(0, 4, 1.0)]
    [TestCase(-1, 1, 1.0)]
    [TestCase(0, 1, double.NaN)]
    public void A_bad_bond_is_refused(int from, int to, double amplitude) => Assert.That(
        () => new LatticeFermion(4, 2, [new Bond(from, to, amplitude)]),
        Throws.ArgumentException.With.Property("ParamName").EqualTo("bonds"));

    private static (Complex Logarithm, Complex[][] N) WholeMatrix(HubbardModel model, Complex[] phi)
    {
        int sites = model.Fermion.Sites, size = phi.Length;
        Matrix<double> k = Matrix<double>.Build.Dense(sites, sites);
        foreach ((int from, int to, _) in model.Bonds)
        {
            k[from, to] = k[to, from] += model.TimeStep;
        }

        var modes = k.Evd(Symmetricity.Symmetric);
        Matrix<double> hop = modes.EigenVectors * CreateMatrix.DenseOfDiagonalVector(modes.D.Diagonal().Map(Math.Exp, Zeros.Include));
        hop = hop.TransposeAndMultiply(modes.EigenVectors);
        var m = new DenseLu(size);
        for (int b = 0; b < size; b++)
        {
            int next = (b / sites + 1) * sites % size;
            m.Column(b)[b] = 1;
            for (int x = 0; x < sites; x++)
            {
                m.Column(b)[next + x] += (next == 0 ? 1 : -1) * hop[x, b % sites] * Complex.Exp(phi[b]);
            }
        }

        m.Factor();
        Complex[][] columns = [.. Enumerable.Range(0, size).Select(b =>
        {
            var column = new Complex[size];
            column[b] = -1;
            m.Solve(column);
            column[b] += 1;
            return column;
        })];
        return (m.LogDeterminant(), columns);
    }
}
