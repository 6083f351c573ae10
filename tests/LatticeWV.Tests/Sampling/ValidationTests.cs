using LatticeWV.Analysis;
using LatticeWV.Tests.Processes;
using LatticeWV.Validation;

namespace LatticeWV.Tests.Sampling;

/// <summary>Proof that make validate can fail.</summary>
[Parallelizable]
internal sealed class ValidationTests
{
    [Test]
    public void A_generated_page_names_the_version_and_holds_only_the_new_tables()
    {
        using var folder = new TempFolder();
        Manual.Write(folder.Root, "pulls", "old");
        Manual.Write(folder.Root, "pulls", "new");

        string version = System.Xml.Linq.XElement.Load(Checkout.PathOf("Directory.Build.props")).Descendants("Version").Single().Value;
        string page = File.ReadAllText(Path.Combine(folder.Root, "tables", "pulls.md"));
        Assert.That(page, Does.Contain($"Made by version {version}.").And.EndWith("\nnew").And.Not.Contain("old"));
    }

    [TestCase("unlisted", 3.9, "Ok", false)]
    [TestCase("unlisted", -4.1, "Ok", true)]
    [TestCase("unlisted", 4.1, "Warnings", true)]
    [TestCase("unlisted", double.NaN, "Warnings", true)]
    [TestCase("unlisted", 0, "NoEstimates", true)]
    [TestCase("unlisted", 0, "Meaningless", true)]
    [TestCase("listed", 0, "Ok", false)]
    [TestCase("listed", 8, "Warnings", false)]
    [TestCase("listed", 0, "NoEstimates", false)]
    [TestCase("listed", 8, "Ok", true)]
    public void A_miss_fails_unless_it_is_listed_and_has_a_warning(string name, double pull, string verdict, bool fails)
    {
        var ledger = new Ledger(new Dictionary<string, string> { ["listed"] = "it is hard" });

        ledger.Judge(name, pull, Enum.Parse<Verdict>(verdict));

        Assert.That(ledger.Failures, fails ? Has.One.StartsWith(name) : Is.Empty);
    }

    [TestCase(1, 0.5, false)]
    [TestCase(1, double.PositiveInfinity, false)]
    [TestCase(1, 0.3, true)]
    [TestCase(double.PositiveInfinity, 1, true)]
    [TestCase(double.PositiveInfinity, double.PositiveInfinity, true)]
    public void Auto_must_give_a_result_and_not_be_far_slower_than_a_rival(double own, double rival, bool fails)
    {
        var ledger = new Ledger(new Dictionary<string, string>());

        Choice.Judge(ledger, "point", own, rival);

        Assert.That(ledger.Failures, fails ? Is.Not.Empty : Is.Empty);
    }

    [Test]
    public void Rows_are_used_again_only_if_this_build_made_them_from_this_input()
    {
        using var folder = new TempFolder();
        var point = ReferencePoint.Named("complex-scalar 8 mass=1;lambda=1;mu=1");
        string[] sets = ["sampler.method=reweighting", "run.chains=1", "run.warmup=0", "run.trajectories=3"];
        bool RunsAnew(string build, params string[] changes)
        {
            new Study(folder.Root, TextWriter.Null, new Ledger(ExpectedMisses.All)) { Build = build }.Run("run", point.Input([.. sets, .. changes]));
            bool isNew = !File.Exists(folder["run/seen"]);
            folder.Write("run/seen", "");
            return isNew;
        }

        bool[] anew = [RunsAnew("old"), RunsAnew("old"), RunsAnew("new"), RunsAnew("new", "model.mu=0.5")];

        Assert.That(anew, Is.EqualTo([true, false, true, true]));
    }
}
