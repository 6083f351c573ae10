using System.Text.RegularExpressions;
using LatticeWV.Checking;
using LatticeWV.Lattices;
using LatticeWV.Methods.Pullback;
using LatticeWV.Models;
using LatticeWV.Models.Gauge;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace LatticeWV.Tests.Models;

[Parallelizable(ParallelScope.All)]
internal sealed class LinkModelTests
{
    private static readonly Complex Beta = new(2, 1);

    private static readonly Dictionary<string, LinkModel> Models = new()
    {
        ["su2 3x2x2"] = new WilsonGaugeModel(2, [3, 2, 2], Beta),
        ["su3 3x2"] = new WilsonGaugeModel(3, [3, 2], Beta),
        ["one su2"] = new OneLinkModel(2, new Complex(0, 5), 0),
        ["one su3"] = new OneLinkModel(3, 2, 0.5),
        ["scalar 3x2"] = new ScalarAndLinks(2, 3, 2),
    };

    [TestCase("su2 3x2x2")]
    [TestCase("su3 3x2")]
    public void The_gauge_action_and_its_observables_are_those_of_plain_matrices(string name)
    {
        LinkModel model = Models[name];
        (int n, Lattice lattice) = (model.Colours, model.CreateLattice());
        Box box = lattice.Box;
        Field z = lattice.NewField();
        Matrix[,] u = new Matrix[box.Volume, model.Links];
        for (int i = 0; i < u.Length; i++)
        {
            (int site, int link) = Math.DivRem(i, model.Links);
            Matrix random = Matrix.Build.Random(n, n, seed: i);
            u[site, link] = random / Complex.Pow(random.Determinant(), 1.0 / n);
            foreach ((int row, int column, Complex value) in u[site, link].EnumerateIndexed())
            {
                z[(link * n + row) * n + column, site] = value;
            }
        }

        int Next(int site, int nu) => site + ((box.Coordinate(site, nu) + 1) % box.Size[nu] - box.Coordinate(site, nu)) * box.Stride(nu);
        Complex[] plaquettes =
        [
            .. from x in Enumerable.Range(0, (int)box.Volume)
               from nu in Enumerable.Range(0, model.Links)
               from mu in Enumerable.Range(0, nu)
               let loop = u[x, mu] * u[Next(x, mu), nu] * u[Next(x, nu), mu].Inverse() * u[x, nu].Inverse()
               select (loop + loop.Inverse()).Trace() / (2 * n),
        ];
        Complex sum = plaquettes.Aggregate(Complex.Add);
        Complex polyakov = Enumerable.Range(0, box.Stride(0))
            .Select(x => (u[x, 0] * u[Next(x, 0), 0] * u[Next(Next(x, 0), 0), 0]).Trace() / (n * box.Stride(0))).Aggregate(Complex.Add);

        LatticeAction action = model.Bind(lattice);
        var found = new Complex[2];
        action.Observe(z, found);
        Assert.That(Probe.Distance([action.Value(z), .. found], [-Beta * sum, sum / plaquettes.Length, polyakov]), Is.LessThan(1e-12));
    }

    [TestCase("su2 3x2x2", "Accelerated", 22)]
    [TestCase("su3 3x2", "Accelerated", 22)]
    [TestCase("one su2", "Dense", 22)]
    [TestCase("one su3", "Newton", 22)]
    [TestCase("scalar 3x2", "Dense", 20)]
    public void Check_passes(string name, string solver, int count)
    {
        var given = new SamplerWishes { Solver = Enum.Parse<Solver>(solver) };
        Finding[] findings = [.. ModelCheck.Run(Models[name], given, seed: 1, point => PullbackMethod.Instance.Check(point, given))];
        Assert.That(findings.Where(finding => !finding.Passed), Is.Empty);
        Assert.That(findings, Has.Length.EqualTo(count));
    }

    [Test]
    public void Check_finds_a_missing_inverse() => Assert.That(
        ModelCheck.Run(new OpenPlaquette(), new SamplerWishes(), seed: 1).Where(finding => !finding.Passed).Select(finding => finding.Name),
        Is.EqualTo(new[] { "gauge invariance", "gauge covariance" }));

    [Test]
    public void The_manuals_example_compiles_and_passes_check()
    {
        using var folder = new TempFolder();
        string manual = File.ReadAllText(Checkout.PathOf("docs/gauge.md"));
        folder.Write("Plaquettes.cs", Regex.Match(manual, "```csharp\n(.*?)```", RegexOptions.Singleline).Groups[1].Value);
        string input = folder.Write("input.toml", "[model]\nsource = 'Plaquettes.cs'\nextents = [2, 2]\nbeta = '3+1i'\nh = 0.3\n");

        Assert.That(Launch.Alone.Run("check", input).Succeeded().Output, Does.Contain("gauge covariance"));
    }

    [Test]
    public void A_misused_link_is_named()
    {
        Assert.That(ModelRules.Problem(new MisusedLinks()), Is.Null);
        Assert.That(ModelRules.Problem(new MisusedLinks(colours: 4)), Does.Contain("Colours must be 2 or 3"));
        Assert.That(ModelRules.Problem(new MisusedLinks(links: 0)), Does.Contain("Links must be"));
        Assert.That(() => ModelRules.Problem(new MisusedLinks(link: 1)), Throws.ArgumentException.With.Message.Contain("no link 1"));
        Assert.That(() => ModelRules.Problem(new MisusedLinks(row: 2)), Throws.ArgumentException.With.Message.Contain("no element [2, 0]"));
        Assert.That(() => ModelRules.Problem(new MisusedLinks(scalar: 0)), Throws.ArgumentException.With.Message.Contain("no scalar 0"));
    }

    [TestCase("name=gauge;extents=[4,4];group=su2;beta=2;theta=1", "model.theta: is for u1 only")]
    [TestCase("name=gauge;extents=[4];group=su3;beta=2", "model.extents: must be 2 to 4")]
    [TestCase("name=gauge;extents=[4,4];group=su4;beta=2", "su3")]
    [TestCase("name=one-link;group=u1;beta=2;mu=0", "su2")]
    [TestCase("name=one-link;group=su2;beta=0;mu=0", "model.beta: must not be 0")]
    public void Bad_parameters_are_named(string keys, string cause) => Assert.That(
        () => InputFile.Parse("[model]", sets: [.. keys.Split(';').Select(key => $"model.{key}")]),
        Throws.TypeOf<BadInputException>().With.Message.Contain(cause));
}
