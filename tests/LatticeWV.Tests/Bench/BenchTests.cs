using System.Text.Json.Nodes;
using System.Xml.Linq;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Bench;

/// <summary>That bench works and counts rightly. Its times are not judged here.</summary>
public class BenchTests
{
    [TestCase(1, Explicit = true, Category = "Slow")]
    [TestCase(2)]
    public void Ranks_print_one_result(int ranks)
    {
        JsonNode bench = JsonNode.Parse((ranks == 1 ? Launch.Alone : Launch.OpenMpi(ranks)).Run("bench", "--largest", "16", "--json").Succeeded().Output)!;
        Assert.That((int)bench["workers"]!, Is.EqualTo(ranks));
        Assert.That(bench["steps"]!.AsArray().Select(step => (double)step!["sweeps_per_step"]!), Has.Exactly(2).Items.And.All.InRange(50, 500));
        Assert.That((double)bench["kernels"]![0]!["halo_bytes"]!, Is.EqualTo(ranks == 1 ? 0 : 2 * 16 * 32));
        Assert.That((double)bench["local_model"]!["ratio"]!, Is.Positive);
        Assert.That(
            bench["team"]!.AsArray().Where(row => (double)row!["speed_up"]! > 0).Select(row => (string)row!["method"]!),
            Is.EqualTo(ranks == 1 ? [] : (string[])["gt-hmc", "pullback-hmc"]));
        Assert.That(
            bench["determinants"]!.AsArray().Select(one => (double)one!["gradient_seconds"]!), Has.Exactly(2).Items.And.All.Positive);
        Assert.That(bench["metric"]!.AsArray().Select(one => (double)one!["gflops"]!), Has.Exactly(2).Positive);
        Assert.That((double)bench["links"]![0]!["flops_per_link"]!, Is.InRange(1000, 1500));
        Assert.That(bench["langevin"]!["dirac"]!.AsArray().Select(one => (double)one!["gflops"]!), Has.Exactly(2).Positive);
        Assert.That(
            bench["methods"]!.AsArray().Select(method => (string)method!["method"]!),
            Is.EquivalentTo(["reweighting", "gt-hmc", "wv-hmc", "tlt", "pullback-hmc", "fitted-hmc"]));
        Assert.That((double)bench["methods"]!.AsArray()[^1]!["rows"]!, Is.Positive);
        Assert.That((int)bench["predicted_scaling"]!.AsArray()[^1]!["ranks"]!, Is.EqualTo(1024));
    }

    [Test]
    public void The_five_figures_come_with_their_data()
    {
        using var folder = new TempFolder();
        string table = Launch.Alone.In(folder.Root).Run("bench", "--paper", "--largest", "16").Succeeded().Output;
        Assert.That(table, Does.Contain("simplified").And.Contain("newton").And.Contain("accelerated"));
        string[] figures = Directory.GetFiles(Path.Combine(folder.Root, "paper-figures"), "*.svg");
        Assert.That(figures, Has.Length.EqualTo(5));
        foreach (string figure in figures)
        {
            Assert.That(XDocument.Load(figure).Root!.Name.LocalName, Is.EqualTo("svg"));
            Assert.That(File.ReadAllLines(Path.ChangeExtension(figure, "csv")), Has.Length.GreaterThan(20));
        }
    }
}
