using LatticeWV.Models;
using LatticeWV.Runs.Input;
using MathNet.Numerics.LinearAlgebra;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class HubbardLatticeTests
{
    private const double Beta = 1.2, Hopping = 0.8, U = 3, Mu = 0.4;

    // The keys, and the bonds that they should mean.
    private static readonly TestCaseData[] Lattices =
    [
        new("extents=[3]", 3, "01 12 20"),
        new("extents=[2,2];lattice=triangular", 2, "01 01 23 23 02 02 13 13 03 03 12 12"),
        new("extents=[2,1];lattice=honeycomb", 2, "01 01 12 23 23 30"),
        new("bonds=[[0,1],[1,2],[2,0],[2,3,-0.4]]", 2, "01 12 20 23-"),
        new("extents=[3];bonds=[[1,0]]", 3, "01"),
    ];

    // The weight, and its product with an observable, is linear in each exp φ↑ and each exp φ↓. So where only one of the two
    // fields couples, two values of it that have the first moments of its Gaussian give the integral exactly.
    [TestCaseSource(nameof(Lattices))]
    public void The_path_integral_is_the_trace_over_all_states(string keys, int slices, string bonds)
    {
        double c = Math.Sqrt(Beta / slices * U), spread = Math.Sqrt(Math.Exp(c * c) - 1);
        (int Alpha, Complex[] Values)[] rules =
        [
            (0, [(Complex.Log(1 + spread) + c * c / 2) / c, (Complex.Log(1 - spread) + c * c / 2) / c]),
            (1, [Math.Acos(Math.Exp(-c * c / 2)) / c, -Math.Acos(Math.Exp(-c * c / 2)) / c]),
        ];
        foreach ((int alpha, Complex[] values) in rules)
        {
            Model model = Read($"{keys};slices={slices};alpha={alpha}");
            (var probe, int count) = (new Probe(model), (int)model.Variables / 2);
            (Complex partition, Complex[] sums) = (0, new Complex[4]);
            for (int choice = 0; choice < 1 << count; choice++)
            {
                Complex[] coupled = [.. Enumerable.Range(0, count).Select(i => values[(choice >> i) & 1])];
                Complex[] z = alpha == 1 ? [.. coupled, .. new Complex[count]] : [.. new Complex[count], .. coupled];
                Complex weight = Complex.Exp(coupled.Aggregate(-probe.Value(z), (sum, x) => sum + x * x / 2));
                (partition, sums) = (partition + weight, [.. sums.Zip(probe.Observe(z), (sum, value) => sum + weight * value)]);
            }

            Complex[] exact = Diagonalise(count / slices, slices, bonds);
            Assert.That(Probe.Distance([.. sums.Select(sum => sum / partition)], exact), Is.LessThan(1e-9), $"alpha = {alpha}");
        }
    }

    [TestCase("triangular", 3, 4)]
    [TestCase("honeycomb", 3, 4)]
    [TestCase("square", 5, 3)]
    public void Without_interaction_the_bands_are_filled(string lattice, int nx, int ny)
    {
        Model model = Read($"lattice={lattice};extents=[{nx},{ny}];slices=6;u=0");
        double[] levels =
        [
            .. from a in Enumerable.Range(0, nx).Select(k => Math.Tau * k / nx)
               from b in Enumerable.Range(0, ny).Select(k => Math.Tau * k / ny)
               let square = 2 * (Math.Cos(a) + Math.Cos(b))
               let cone = Math.Sqrt(Math.Max(0, 3 + square + 2 * Math.Cos(a - b)))
               from band in lattice == "honeycomb" ? [cone, -cone] : new[] { square + (lattice == "square" ? 0 : 2 * Math.Cos(a + b)) }
               select -Hopping * band,
        ];
        Complex[] found = new Probe(model).Observe(new Complex[model.Variables]);

        static double Filling(double energy) => 2 / (1 + Math.Exp(Beta * (energy - Mu)));
        Complex[] expected = [levels.Average(Filling), levels.Average(e => e * Filling(e))];
        Assert.That(Probe.Distance([found[0], found[2]], expected), Is.LessThan(1e-10));
    }

    [TestCase("extents=[4,2]", true)]
    [TestCase("extents=[3,2];lattice=honeycomb", true)]
    [TestCase("bonds=[[0,3],[1,2],[3,1]]", true)]
    [TestCase("extents=[3]", false)]
    [TestCase("extents=[2,2];lattice=triangular", false)]
    public void Only_a_bipartite_lattice_is_real_without_mu(string keys, bool isReal) =>
        Assert.That(Read($"{keys};slices=4;mu=0").IsReal, Is.EqualTo(isReal));

    [Test]
    public void Bonds_are_written_back_as_they_were_given() => Assert.That(
        InputFile.Write(Input("bonds=[[0,1],[1,2,0.5]];slices=4")),
        Does.Contain("bonds = [[0, 1], [1, 2, 0.5]]").And.Not.Contain("lattice"));

    [TestCase("bonds=[[0,0]]", "model.bonds: must join two sites")]
    [TestCase("bonds=[0,1]", "model.bonds: must be a list of bonds")]
    [TestCase("bonds=[[0,1,2,3]]", "model.bonds: must be a list of bonds")]
    [TestCase("bonds=[[0,1.5]]", "model.bonds: must be a whole number")]
    [TestCase("bonds=[[0,5000]]", "model.bonds: is too large")]
    [TestCase("bonds=[[0,4]];extents=[2,2]", "model.bonds: must join sites from 0 to 3")]
    [TestCase("bonds=[[0,1]];lattice=square", "model.bonds: cannot be given with model.lattice")]
    [TestCase("bonds=[[0,1,100]]", "model.slices: is too small")]
    [TestCase("lattice=square", "model.extents: is missing")]
    [TestCase("lattice=triangular;extents=[4]", "model.extents: must be two numbers")]
    [TestCase("lattice=honeycomb;extents=[32,32]", "model.extents: is too large")]
    [TestCase("lattice=kagome;extents=[2,2]", "honeycomb")]
    public void A_bad_lattice_is_named(string keys, string cause) =>
        Assert.That(() => Read($"{keys};slices=4"), Throws.TypeOf<BadInputException>().With.Message.Contain(cause));

    private static RunInput Input(string keys) => InputFile.Parse(
        $"[model]\nname = 'hubbard'\nbeta = {Beta}\nhopping = {Hopping}\nu = {U}\nmu = {Mu}",
        sets: [.. keys.Split(';').Select(key => $"model.{key}")]);

    private static Model Read(string keys) => Input(keys).Model;

    // Tr(O T^N)/Tr T^N in the space of all occupations, with no holes and no auxiliary field. A bond with a minus has the hopping −0.4.
    private static Complex[] Diagonalise(int sites, int slices, string list)
    {
        (int X, int Y, double Kappa)[] bonds = [.. list.Split(' ').Select(b => (b[0] - '0', b[1] - '0', b.Length > 2 ? -0.4 : Hopping))];
        int states = 1 << sites;
        Matrix Destroy(int x) => Matrix.Build.Dense(states, states, (to, from) =>
            (from >> x & 1) == 1 && to == from - (1 << x) ? 1 - 2 * (int.PopCount(from >> (x + 1)) % 2) : 0);
        Matrix Hop(int x, int y) => Destroy(x).Transpose() * Destroy(y);
        Matrix one = Matrix.Build.DenseIdentity(states);
        Matrix kinetic = bonds.Select(b => -b.Kappa * (Hop(b.X, b.Y) + Hop(b.Y, b.X))).Aggregate((a, b) => a + b);
        var levels = Enumerable.Range(0, sites).Aggregate(kinetic, (h, x) => h - Mu * Hop(x, x)).Evd(Symmetricity.Symmetric);
        double step = Beta / slices;
        Matrix free = levels.EigenVectors.MapIndexed((_, k, v) => v * Math.Exp(-step * levels.D[k, k])) * levels.EigenVectors.Transpose();

        int Up(int state, int x) => state / states >> x & 1;
        int Down(int state, int x) => state % states >> x & 1;
        double OverSites(Func<int, double> term) => Enumerable.Range(0, sites).Sum(term);
        Matrix transfer = free.KroneckerProduct(free)
            .MapIndexed((_, s, value) => value * Math.Exp(-step * U * OverSites(x => (Up(s, x) - 0.5) * (Down(s, x) - 0.5))));
        Matrix density = transfer.Power(slices);
        double Mean(Func<int, double> value) => density.Diagonal().Select((weight, s) => weight * value(s)).Sum() / density.Trace();
        Matrix hops = kinetic.KroneckerProduct(one) + one.KroneckerProduct(kinetic);
        return
        [
            Mean(s => OverSites(x => Up(s, x) + Down(s, x))) / sites,
            Mean(s => OverSites(x => Up(s, x) * Down(s, x))) / sites,
            hops.PointwiseMultiply(density).Enumerate().Sum() / density.Trace() / sites,
            Mean(s => bonds.Average(b => (Up(s, b.X) - Down(s, b.X)) * (Up(s, b.Y) - Down(s, b.Y)) / 4.0)),
        ];
    }
}
