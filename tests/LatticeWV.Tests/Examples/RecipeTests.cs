using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Quarks;
using LatticeWV.Models.Spin;
using LatticeWV.Models.Thirring;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Models;
using LatticeWV.Tests.Processes;
using MathNet.Numerics;

namespace LatticeWV.Tests.Examples;

/// <summary>The recipes of docs/custom-models.md and docs/fermions.md.</summary>
[Parallelizable]
internal sealed class RecipeTests
{
    [Test]
    public void Init_prints_the_staggered_fermion() => Assert.That(
        Launch.Alone.Run("init", "fermions").Succeeded().Output, Is.EqualTo(File.ReadAllText(Checkout.PathOf("examples/fermions/Staggered.cs"))));

    [Test]
    public void The_staggered_fermion_is_the_Thirring_model() =>
        AssertSame(Read("fermions/Staggered.cs"), new StaggeredThirringModel([4, 4], 0.25, 0.25, 0.6), observables: 2);

    [Test]
    public void The_spins_are_the_built_in_ones() => AssertSame(Read("spins/Spins.cs"), new SpinModel([16], 0.1, 0.1, 2.5), observables: 1);

    [Test]
    public void The_Wilson_quarks_are_the_built_in_ones() =>
        AssertSame(Read("fermions/Wilson.cs"), new QuarkModel(3, [6, 2], 2, new(QuarkKind.Wilson, 0.15, 0.3, Fields: 2)), observables: 1);

    // Without μ, γ₅ D γ₅ = D†, so on any real links the pion is a sum of |D⁻¹|².
    [Test]
    public void The_pion_is_positive_and_falls_with_the_distance()
    {
        Model model = Read("fermions/Wilson.cs", "model.mu=0");
        Complex[] pion = new Probe(model).Observe(RealPoint(model))[1..];

        Assert.That(pion.Select(value => Math.Abs(value.Phase)), Has.Exactly(6).Items.And.All.LessThan(1e-10));
        Assert.That(pion[..4].Select(value => value.Real), Is.Ordered.Descending);
    }

    // The transfer matrix has the eigenvalues i_l(β) e^{mμ}, with |m| ≤ l and the modified spherical Bessel functions i_l.
    [Test]
    public void The_sphere_gives_the_density_of_its_transfer_matrix()
    {
        const int Slices = 4;
        const double Beta = 1.5, Mu = 0.6;
        (int M, double Weight)[] states =
        [
            .. from l in Enumerable.Range(0, 12)
               from m in Enumerable.Range(-l, 2 * l + 1)
               select (m, Math.Pow(SpecialFunctions.BesselI(l + 0.5, Beta) * Math.Exp(m * Mu), Slices)),
        ];

        Expectation density = new Simulation(Read("spins/Sphere.cs")) { Method = Method.Reweighting, Trajectories = 8000 }.Run().Observables["density"];

        double expected = states.Sum(state => state.M * state.Weight) / states.Sum(state => state.Weight);
        Assert.That(density.Value.Real, Is.EqualTo(expected).Within(4 * density.RealError));
        Assert.That(density.RealError, Is.LessThan(0.02));
    }

    private static Model Read(string example, params string[] sets) => InputFile.Read(Checkout.PathOf($"examples/{example}"), sets).Model;

    private static Complex[] RealPoint(Model model)
    {
        Lattice lattice = model.CreateLattice();
        Field x = lattice.NewField();
        model.CreateGeometry(lattice).DrawPoint(new RandomStream(1, 0, 0), spread: 0.5, x);
        return x.Gather();
    }

    private static void AssertSame(Model recipe, Model builtIn, int observables)
    {
        Complex[] Results(Model model)
        {
            (var probe, Complex[] z) = (new Probe(model), RealPoint(builtIn));
            return [Complex.Exp(probe.Value(z) - new Probe(builtIn).Value(z)), .. probe.Gradient(z), .. probe.Observe(z)[..observables]];
        }

        Assert.That(Probe.Distance(Results(recipe), Results(builtIn)), Is.LessThan(1e-10));
    }
}
