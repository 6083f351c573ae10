using System.Text.Json;
using LatticeWV.Checking;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Quarks;
using LatticeWV.Models.Spin;
using LatticeWV.Models.Thirring;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class DiracOperatorTests
{
    private static readonly Dictionary<string, Model> Checked = new()
    {
        ["thirring"] = new StaggeredThirringModel([4, 2], 0.5, 0.25, 0.6),
        ["yukawa"] = new Yukawa(3, 2),
        ["su2 wilson"] = new QuarkModel(2, [2, 2], 2, new(QuarkKind.Wilson, 0.15, 0.4, Fields: 2)),
        ["su3 staggered"] = new QuarkModel(3, [4], 0, new(QuarkKind.Staggered, 0.5, 0.6)),
        ["su3 heavy"] = new QuarkModel(3, [3], 0, new(QuarkKind.HeavyDense, 0.12, 1.2)),
        ["spin"] = new SpinModel([4], 0.1, 0.1, 2),
    };

    [Test]
    public void Quarks_give_the_golden_values([Range(0, 3)] int index)
    {
        using var file = JsonDocument.Parse(File.ReadAllText(Checkout.PathOf("tests/reference/fermions-golden.json")));
        JsonElement golden = file.RootElement.GetProperty("cases")[index];
        var keys = golden.GetProperty("parameters").EnumerateObject().Select(key => $"{key.Name} = {key.Value.GetRawText()}");
        string input = $"[model]\nname = 'quarks'\nextents = {golden.GetProperty("extents")}\n{string.Join('\n', keys)}";
        Model model = InputFile.Parse(input).Model;
        Complex[][] sites = [.. golden.GetProperty("links").EnumerateArray().Select(site => Numbers(site).ToArray())];
        Complex[] z = [.. from k in Enumerable.Range(0, model.Components) from site in sites select site[k]];
        z = model is LinkModel ? z : [.. z.Select(link => -Complex.ImaginaryOne * Complex.Log(link))];

        var probe = new Probe(model);
        Assert.That(Probe.Distance([Complex.Exp(probe.Value(z) - Golden("gauge_action") + Golden("ln_det"))], [1]), Is.LessThan(1e-11));
        Assert.That(Probe.Distance(probe.Observe(z), [.. model.Observables.Select(one => Golden(one.Name))]), Is.LessThan(1e-11));
        Assert.That(model.Observables, Has.Count.EqualTo(index == 0 ? 5 : 4));

        Complex Golden(string name) => Numbers(golden.GetProperty(name)).Single();
        static IEnumerable<Complex> Numbers(JsonElement list) => list[0].ValueKind == JsonValueKind.Number
            ? [new Complex(list[0].GetDouble(), list[1].GetDouble())]
            : list.EnumerateArray().SelectMany(Numbers);
    }

    // det D = Π_p (m² + Σ sin² p_ν)^½, with p_0 = (2k + 1)π/N − iμ. One product over all slices would span e^400 on the first.
    [TestCase("256x4", 0.05, 1.1)]
    [TestCase("4x32", 0.3, 0.7)]
    [TestCase("8x6", 0.0, 0.5)]
    [TestCase("12x4x2", 0.1, 0.9)]
    public void Free_staggered_fermions_are_their_momentum_sums(string shape, double mass, double mu)
    {
        var model = new StaggeredThirringModel(Shape(shape), mass, 1, mu);
        Complex[][] momenta = [.. Momenta(model.Extents, mu)];
        Complex Mean(Func<Complex[], Complex, Complex> term) =>
            momenta.Select(p => term(p, mass * mass + SumOfSines(p))).Aggregate(Complex.Add) / momenta.Length;

        var probe = new Probe(model);
        var z = new Complex[model.Variables];
        Complex[] expected =
        [
            Mean((_, d) => Math.Log(d.Magnitude) / 2),
            Mean((p, d) => -Complex.ImaginaryOne * Complex.Sin(p[0]) * Complex.Cos(p[0]) / d),
            Mean((_, d) => mass / d),
        ];
        Assert.That(Probe.Distance([-probe.Value(z).Real / momenta.Length, .. probe.Observe(z)], expected), Is.LessThan(1e-11));
    }

    // Each momentum gives [(1 − 2κ Σ cos p_ν)² + 4κ² Σ sin² p_ν] to the power of half the spins.
    [TestCase("97", 1)]
    [TestCase("33x3", 1)]
    [TestCase("5x3x4", 1)]
    [TestCase("4x2x3x2", 2)]
    public void Free_Wilson_fermions_are_their_momentum_sums(string shape, int power)
    {
        const double Kappa = 0.21, Mu = 1.3;
        var model = new U1QuarkModel(Shape(shape), 0, new(QuarkKind.Wilson, Kappa, Mu));
        double expected = power * Momenta(model.Extents, Mu).Sum(p => Math.Log(Complex.Abs(
            Complex.Pow(1 - 2 * Kappa * p.Select(Complex.Cos).Aggregate(Complex.Add), 2) + 4 * Kappa * Kappa * SumOfSines(p))));

        Assert.That(-new Probe(model).Value(new Complex[model.Variables]).Real, Is.EqualTo(expected).Within(1e-10));
    }

    [Test]
    public void A_cold_dense_lattice_keeps_its_digits_in_rough_complex_fields()
    {
        const int Slices = 48, Places = 4, Sites = Slices * Places;
        const double Mass = 0.05, Mu = 1.1;
        var probe = new Probe(new StaggeredThirringModel([Slices, Places], Mass, g2: 1e300, Mu));
        Complex[] z = [.. probe.Random(1, size: 1).Select(a => new Complex(a.Real, 0.3 * a.Imaginary))];
        Matrix d = Matrix.Build.DenseIdentity(Sites) * Mass;
        var hops = new (int To, Complex Forward, Complex Backward)[z.Length];
        for (int link = 0; link < z.Length; link++)
        {
            (int x, int t, bool isInTime) = (link % Sites, link % Sites / Places, link < Sites);
            int y = isInTime ? (x + Places) % Sites : t * Places + (x + 1) % Places;
            double half = (isInTime ? t == Slices - 1 : t % 2 == 1) ? -0.5 : 0.5;
            Complex u = Complex.Exp(Complex.ImaginaryOne * z[link] + (isInTime ? Mu : 0));
            (d[x, y], d[y, x], hops[link]) = (half * u, -half / u, (y, half * u, -half / u));
        }

        Matrix g = d.Inverse();
        Complex[] gradient = [.. hops.Select((hop, link) =>
            -Complex.ImaginaryOne * (hop.Forward * g[hop.To, link % Sites] - hop.Backward * g[link % Sites, hop.To]))];
        Assert.That(Probe.Distance([Complex.Exp(probe.Value(z)) * d.Determinant()], [1]), Is.LessThan(1e-10));
        Assert.That(Probe.Distance(probe.Gradient(z), gradient), Is.LessThan(1e-10));
        Assert.That(probe.StabilisationError(z), Is.GreaterThan(0).And.LessThan(1e-10));
    }

    [Test]
    public void Bilinears_and_mesons_are_those_of_the_inverse_matrix()
    {
        const int Slices = 9, Places = 3, Sites = Slices * Places;
        const double Mass = 0.7;
        var probe = new Probe(new Yukawa(Slices, Places, Mass));
        Complex[] z = probe.Random(1);
        Complex i = Complex.ImaginaryOne;
        Matrix one = Matrix.Build.DenseIdentity(2), gamma0 = Pauli(1, 0, 0, -1), gamma1 = Pauli(0, 1, 1, 0), gamma5 = Pauli(0, -i, i, 0);
        int Same(int x) => x;
        int Later(int x) => (x + Places) % Sites;
        int Right(int x) => x - x % Places + (x + 1) % Places;
        double Sign(int x) => Later(x) < x ? -1 : 1;
        Matrix d = Blocks(Same, Same, x => (2 + Mass + z[x]) * one + i * z[Sites + x] * gamma5) - Yukawa.Kappa * (
            Blocks(Same, Later, x => Sign(x) * Math.Exp(Yukawa.Mu) * (one - gamma0))
            + Blocks(Later, Same, x => Sign(x) * Math.Exp(-Yukawa.Mu) * (one + gamma0))
            + Blocks(Same, Right, x => Complex.Cos(z[Right(x)]) * (one - gamma1))
            + Blocks(Right, Same, _ => one + gamma1));
        Matrix g = d.Inverse();
        Matrix OnSlice(int t, Func<int, Matrix> block) => g * Blocks(Same, Same, x => block(x) * (x / Places == t ? 1 : 0));
        IEnumerable<int> times = Enumerable.Range(0, Slices);
        Matrix pionSource = OnSlice(0, _ => gamma5), source = OnSlice(0, _ => one);
        Complex[] expected =
        [
            .. times.Select(t => -(pionSource * OnSlice(t, _ => gamma5)).Trace() / Places),
            2 * (g.Trace() - Mass * z[..Sites].Aggregate(Complex.Add)) / Sites,
            .. times.Select(t => OnSlice(t, x => z[x] * gamma0))
                .Select(b => (4 * source.Trace() * b.Trace() - 2 * (source * b).Trace()) / Places),
            2 * (g * Blocks(Same, Right, _ => gamma0)).Trace() / Sites,
        ];

        Assert.That(Probe.Distance(probe.Observe(z), expected), Is.LessThan(1e-12));

        static Matrix Pauli(params Complex[] byRows) => Matrix.Build.DenseOfRowMajor(2, 2, byRows);
        static Matrix Blocks(Func<int, int> row, Func<int, int> column, Func<int, Matrix> block)
        {
            Matrix all = Matrix.Build.Dense(2 * Sites, 2 * Sites);
            Enumerable.Range(0, Sites).ToList().ForEach(x => all.SetSubMatrix(2 * row(x), 2 * column(x), block(x)));
            return all;
        }
    }

    [Test]
    public void Check_passes([Values("thirring", "yukawa", "su2 wilson", "su3 staggered", "su3 heavy", "spin")] string name)
    {
        Finding[] findings = [.. ModelCheck.Run(Checked[name], new SamplerWishes(), seed: 1)];
        Assert.That(findings.Where(finding => !finding.Passed), Is.Empty);
        Assert.That(findings, Has.Length.GreaterThan(10));
    }

    [Test]
    public void Workers_share_heavy_quarks([Values("3x1", "2x2", "1x2")] string grid)
    {
        var model = new QuarkModel(2, [5, 9], 2, new(QuarkKind.HeavyDense, 0.3, 0.5));
        Complex[] z = new Probe(model).Random(1, size: 0.6), v = new Probe(model).Random(2);
        Complex[] expected = Results(model.CreateLattice());
        int workers = (int)Box.VolumeOf(Shape(grid));

        Assert.That(model.Footprint, Is.EqualTo(Footprint.Local));
        Job.Alone.Run(workers, workers, worker =>
            Assert.That(Probe.Distance(Results(model.CreateLattice(worker.Team, Shape(grid))), expected), Is.LessThan(1e-10)));

        Complex[] Results(Lattice lattice)
        {
            (LatticeAction action, Field point, Field vector) = (model.Bind(lattice), lattice.NewField(), lattice.NewField());
            (Field gradient, Field product) = (lattice.NewField(), lattice.NewField());
            var observables = new Complex[model.Observables.Count];
            point.Scatter(z);
            vector.Scatter(v);
            action.FlowVector(point, gradient);
            action.ConjugateHessianTimes(point, vector, product);
            action.Observe(point, observables);
            Complex value = action.Value(point);
            Complex phase = Complex.FromPolarCoordinates(1, value.Imaginary);
            return [value.Real, phase, .. observables, .. gradient.Gather(), .. product.Gather()];
        }
    }

    // On the sites alone, or along lines in time, or in a band.
    [Test]
    public void A_singular_operator_gives_no_finite_result_and_leaves_no_trace([Values(0, 1, 2)] int hops)
    {
        var probe = new Probe(new Vanishing(hops));
        Complex[] singular = [1, 1, 1, 1], regular = [2, 3, 4, 5];
        Complex[] before = probe.HessianTimes(regular, regular);

        Assert.That(Complex.IsFinite(probe.Value(singular)), Is.False);
        Assert.That(probe.Gradient(singular).All(Complex.IsFinite), Is.False);
        Assert.That(probe.HessianTimes(singular, regular).All(Complex.IsFinite), Is.False);
        Assert.That(probe.HessianTimes(regular, regular), Is.EqualTo(before).And.All.Matches<Complex>(Complex.IsFinite));
    }

    [TestCase("entire", "cannot be IsEntire")]
    [TestCase("power", "a power of at least 1")]
    [TestCase("twice", "two determinants are called psi")]
    [TestCase("direction", "cannot hop in direction 2")]
    [TestCase("spins", "one has 2 rows and another 3")]
    [TestCase("odd", "need even extents")]
    [TestCase("parameter", "action.Parameter(\"kappa\", value)")]
    [TestCase("name", "must name its determinant: one of psi")]
    [TestCase("flavours", "needs two flavours")]
    [TestCase("wider", "spin or colour that the operator of its determinant lacks")]
    [TestCase("empty", "the determinant chi is zero")]
    public void A_misused_fermion_is_named(string fault, string cause) => Assert.That(
        () => throw new ArgumentException(ModelRules.Problem(new Misused(fault))), Throws.ArgumentException.With.Message.Contain(cause));

    [TestCase("extents=[4,3];fermions=staggered;mass=1", "model.extents: must all be even")]
    [TestCase("extents=[4];fermions=staggered;kappa=1", "model.kappa: is not for staggered")]
    [TestCase("extents=[4];fermions=wilson;mass=1", "model.mass: is for staggered quarks only")]
    [TestCase("extents=[4];fermions=heavy-dense", "model.kappa: is missing")]
    [TestCase("extents=[4];fermions=wilson;kappa=x", "model.kappa: must be a number")]
    [TestCase("extents=[4];fermions=overlap;mass=1", "staggered")]
    public void Bad_parameters_are_named(string keys, string cause) => Assert.That(
        () => InputFile.Parse("[model]", sets: [.. $"name=quarks;group=su2;beta=1;mu=1;{keys}".Split(';').Select(key => $"model.{key}")]),
        Throws.TypeOf<BadInputException>().With.Message.Contain(cause));

    [TestCase("128,128,128,128", "", "too large for the memory")]
    [TestCase("64,8,8,8", "", "too large for")]
    [TestCase("6,6,6,6", "5m", "too large for run.wall_time = 5m")]
    public void A_determinant_that_is_too_large_is_refused_with_its_forecast(string extents, string wallTime, string cause)
    {
        using var bench = new Workbench(InputFile.Template(BuiltInModels.Find("quarks")));

        string error = bench.Run("out", $"model.extents=[{extents}]", $"run.wall_time={wallTime}").Exited(2).Error;

        Assert.That(error, Does.Contain(cause).And.Contain("s for a gradient").And.Contain("make the lattice thinner"));
        Assert.That(bench["out"].Root, Does.Not.Exist);
    }

    [Test]
    public void The_stated_memory_is_that_of_the_band([Values("16x16", "64x6", "6x6x6", "4x12x2")] string shape)
    {
        var model = new StaggeredThirringModel(Shape(shape), 0.1, 0.25, 0.6);
        DeterminantScheme scheme = model.Kernels.Formula.Fermions.Plans.Single().ForAction;

        Assert.That(scheme.Prepare(model.CreateLattice())().Bytes / scheme.BytesPerPoint, Is.InRange(0.7, 1.1));
    }

    [Test]
    public void An_edited_operator_changes_the_signature()
    {
        Assert.That(CodeSignature.Of(new Vanishing(1)).Matches(CodeSignature.Of(new Vanishing(1))));
        Assert.That(CodeSignature.Of(new Vanishing(1)).Matches(CodeSignature.Of(new Vanishing(2))), Is.False);
    }

    private static Complex SumOfSines(Complex[] p) => p.Select(k => Complex.Sin(k) * Complex.Sin(k)).Aggregate(Complex.Add);

    private static int[] Shape(string text) => [.. text.Split('x').Select(int.Parse)];

    private static IEnumerable<Complex[]> Momenta(IReadOnlyList<int> extents, double mu) => extents.Index().Aggregate(
        (IEnumerable<Complex[]>)[[]],
        (known, next) =>
            from p in known
            from k in Enumerable.Range(0, next.Item)
            select (Complex[])[.. p, next.Index == 0 ? new Complex((2 * k + 1) * Math.PI / next.Item, -mu) : Math.Tau * k / next.Item]);

    private sealed class Vanishing(int hops) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [2, 2];

        public override void Action<T>(Site<T> x, ActionTerms<T> action)
        {
            DiracOperator<T> d = action.Determinant("psi");
            d.OnSite(hops == 0 ? 1 - x[0] : 1);
            d.Hop(hops / 2, hops == 0 ? 0 : (hops == 1 ? T.I : 1) * x[0], 0);
        }

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("phi", x[0]);
    }

    private sealed class Misused(string fault) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [3, 2];

        public override bool IsEntire => fault == "entire";

        public override void Action<T>(Site<T> x, ActionTerms<T> action)
        {
            DiracOperator<T> d = action.Determinant("psi", fault == "power" ? 0 : 1);
            d.OnSite(fault == "spins" ? x.Gamma5 + new FermionBlock<T>(new T[3, 3]) : x[0]);
            d.Hop(fault == "direction" ? 2 : 1, fault == "odd" ? x.StaggeredPhase(1) : 1, 1);
            _ = fault is "twice" or "empty" ? action.Determinant(fault == "twice" ? "psi" : "chi") : null;
        }

        public override void Observe<T>(Site<T> x, Measurements<T> measure)
        {
            measure.Bilinear("condensate", fault == "name" ? "chi" : "psi").OnSite(fault == "wider" ? x.Gamma5 : 1);
            measure.Meson("meson", 1, 1, isSinglet: fault != "flavours", determinant: "psi");
            if (fault == "parameter")
            {
                measure.Derivative("slope", "kappa");
            }
        }
    }
}
