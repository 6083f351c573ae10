using System.Text.RegularExpressions;
using System.Xml.Linq;
using LatticeWV.Cli.Plots;
using LatticeWV.Tests.Analysis;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

internal sealed class ReportTests
{
    [Test]
    public void The_report_is_one_file_with_the_verdict_first()
    {
        using var run = new SyntheticFolder(new SyntheticRun { Settings = SyntheticRun.Worldvolume with { ReverseCheck = false } });
        string page = Report(run);
        string[] parts = ["Read the 1 warning", "unchecked-steps", $"{run.Run.Summarise()["density"].Re}", "The history of flow time", "The Cauchy test", "average phase against t", "density against t", "Autocorrelation", "Two-point function"];
        Assert.That(parts.Select(part => page.IndexOf(part, StringComparison.Ordinal)), Is.Ordered.And.All.Positive);
        Assert.That(page, Does.Not.Match("<script|src=|href=|NaN"));
        Assert.That(Regex.Matches(page, " id=\"([^\"]+)\"").Select(match => match.Value), Is.Unique.And.Not.Empty);
    }

    [Test]
    public void A_run_of_any_length_has_a_report([Values(0, 1, 2, 12)] int rows, [Values] bool worldvolume)
    {
        var synthetic = new SyntheticRun { Lengths = [rows, 0], MeasureEvery = rows == 2 ? 3 : 1, Settings = worldvolume ? SyntheticRun.Worldvolume : SyntheticRun.Tempered };
        using var run = new SyntheticFolder(synthetic, complete: false);
        Assert.That(Report(run), Does.Contain("not complete").And.Not.Match("NaN|Exception"));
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

    private static IEnumerable<string> Texts(XElement svg) => svg.Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value);

    private static string Report(SyntheticFolder run)
    {
        Assert.That(Invoke("report", run.Folder.Root), Is.EqualTo((0, run.Folder.Report + "\n", "")));
        return File.ReadAllText(run.Folder.Report);
    }
}
