using System.Text.RegularExpressions;
using System.Xml.Linq;
using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;
using LatticeWV.Cli.Reports;
using LatticeWV.Derived;
using LatticeWV.Models;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Analysis;
using LatticeWV.Tests.Execution;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

[Parallelizable]
internal sealed class ReportTests
{
    [Test]
    public void The_report_is_one_file_with_the_verdict_first()
    {
        using var run = new SyntheticFolder(new SyntheticRun { Settings = SyntheticRun.Worldvolume with { ReverseCheck = false } });
        string page = Report(run);
        string[] parts =
        [
            "Read the 1 warning", "unchecked-steps", $"{run.Run.Summarise()["density"].Re}", "against its separation",
            "The distribution of the phase", "The weights in the complex plane", "The samples of density in the complex plane",
            "The history of flow time", "The Cauchy test", "average phase against t", "density against t", "Autocorrelation",
        ];
        Assert.That(parts.Select(part => page.IndexOf(part, StringComparison.Ordinal)), Is.Ordered.And.All.Positive);
        Assert.That(page, Does.Not.Match("<script|src=|href=|NaN"));
        Assert.That(Regex.Matches(page, " id=\"([^\"]+)\"").Select(match => match.Value), Is.Unique.And.Not.Empty);
    }

    [Test]
    public void A_run_of_any_length_has_a_report([Values(0, 1, 2, 12)] int rows, [Values] bool worldvolume)
    {
        var synthetic = new SyntheticRun
        {
            Lengths = [rows, 0],
            MeasureEvery = rows == 2 ? 3 : 1,
            Settings = worldvolume ? SyntheticRun.Worldvolume : SyntheticRun.Tempered,
        };
        using var run = new SyntheticFolder(synthetic, complete: false);
        Assert.That(Report(run), Does.Contain("not complete").And.Not.Match("NaN|Exception"));
    }

    [Test]
    public void Complex_observables_show_their_imaginary_parts_and_numbered_ones_make_a_curve()
    {
        string page = PageOf([new("density"), new("z", IsReal: false), .. Numbered("g_", 5, isReal: false)], rows: 600);

        Assert.That(page, Does.Contain("history of Im z").And.Contain("estimate of Im z against t").And.Not.Contain("Im density against"));
        Assert.That(page, Does.Contain("Both parts of g_n against n").And.Not.Contain("history of Re g_0"));
    }

    [Test]
    public void A_hundred_observables_leave_the_page_short_and_all_are_in_it()
    {
        string page = PageOf([.. Numbered("o", 100, isReal: true)], rows: 40);

        string unfolded = Regex.Replace(page, "<details>.*?</details>", "", RegexOptions.Singleline);
        Assert.That(Regex.Count(unfolded, "<figure>"), Is.InRange(10, 25));
        Assert.That(Regex.Count(unfolded, "<tr>"), Is.InRange(10, 15));
        bool IsShown(int number) => page.Contains($"<td>o{number}</td>") && page.Contains($"history of Re o{number}");
        Assert.That(Enumerable.Range(0, 100).Where(number => !IsShown(number)), Is.Empty);
    }

    [Test]
    public void The_naive_phase_and_the_flowed_variables_come_from_a_real_run()
    {
        using var bench = new Workbench(Workbench.Tuned);
        bench.RunHere("flowed", "run.save_every=10", "run.warmup=200");
        bench.RunHere("naive", "sampler.method=reweighting", "sampler.flow_time=", "run.trajectories=3000");
        bench.RunHere("many", "run.chains=8", "run.trajectories=1");

        Estimate naive = Checkpoints.NaivePhaseOf(bench["many"]).Average;
        Estimate measured = RunResults.Of(RunData.Load(bench["naive"].Root)).Summary.AveragePhase.Re;
        Assert.That(naive.Value, Is.EqualTo(measured.Value).Within(3 * double.Hypot(naive.Error, measured.Error)));
        Assert.That(naive.Error, Is.LessThan(0.3 * (1 - measured.Value)));

        string page = ReportPage.Of(RunResults.Of(RunData.Load(bench["flowed"].Root)));
        Assert.That(page, Does.Contain($"naive, at t = 0: average {Checkpoints.NaivePhaseOf(bench["flowed"]).Average}"));
        Assert.That(page, Does.Contain("24 of the variables z in 3 of the saved"));
    }

    [Test]
    public void Text_from_the_user_stays_text()
    {
        using var run = new SyntheticFolder(new SyntheticRun { Lengths = [50] }, name: "<b>é & co");
        Assert.That(Report(run), Does.Contain("&lt;b&gt;&#233; &amp; co").And.Not.Contain("<b>"));

        const string Label = "<b>x_{1} & \u0001y";
        var svg = XElement.Parse(new Plot(Label, "y", [new Curve(Label, [new(0, 1), new(1, 2)])]) { Title = Label }.ToSvg());
        Assert.That(Texts(svg).Count(text => text.Replace("\u200B", "").Trim() == "<b>x_{1} & y"), Is.EqualTo(3));
    }

    [Test]
    public void A_logarithmic_plot_leaves_out_what_it_cannot_show()
    {
        Point[] points = [new(1, 1e-8, 1), new(10, 0), new(100, double.NaN), new(1000, 1, double.NaN), new(0, 1)];
        var svg = XElement.Parse(new Plot("x", "y", [new Curve(null, points, Mark.Points)]) { LogX = true, LogY = true }.ToSvg());
        Assert.That(svg.Descendants().Count(element => element.Name.LocalName == "ellipse"), Is.EqualTo(2));
        Assert.That(Texts(svg), Does.Contain("1e-8").And.Contain("1000"));
    }

    [Test]
    public void A_report_cannot_replace_a_file_of_the_run()
    {
        using var run = new SyntheticFolder(new SyntheticRun { Lengths = [5] });
        Assert.That(Invoke("report", run.Folder.Root, "--output", run.Folder.Input).ExitCode, Is.EqualTo(2));
    }

    private static IEnumerable<string> Texts(XElement svg) =>
        svg.Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value);

    private static IEnumerable<Observable> Numbered(string stem, int count, bool isReal) =>
        Enumerable.Range(0, count).Select(number => new Observable($"{stem}{number}", isReal));

    // No built-in model has such observables, so only the files are those of the scalar field.
    private static string PageOf(Observable[] observables, int rows)
    {
        var synthetic = new SyntheticRun { Lengths = [rows] };
        using var run = new SyntheticFolder(synthetic);
        var summary = (synthetic with { Observables = observables }).Summarise();
        return ReportPage.Of(new RunResults(RunData.Load(run.Folder.Root), summary, new DerivedResults(summary, Formulas.None)));
    }

    private static string Report(SyntheticFolder run)
    {
        Assert.That(Invoke("report", run.Folder.Root), Is.EqualTo((0, run.Folder.Report + "\n", "")));
        return File.ReadAllText(run.Folder.Report);
    }
}
