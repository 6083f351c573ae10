using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Analysis;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

[Parallelizable]
internal sealed class AnalyzeTests
{
    private static readonly SyntheticRun Good = new() { Lengths = [1200, 1000] };

    [Test]
    public void The_json_has_the_promised_keys_and_is_what_a_run_saves()
    {
        using var run = new SyntheticFolder(Good);
        (int exitCode, string output, string error) = Invoke("analyze", run.Folder.Root, "--json", "--strict");
        JsonNode json = JsonNode.Parse(output), density = json["observables"]["density"];
        Summary summary = run.Run.Summarise();
        Assert.That((exitCode, error), Is.EqualTo((0, "")));
        Assert.That(((int)json["format_version"], (bool)json["complete"], (string)json["verdict"]), Is.EqualTo((1, true, "ok")));
        Assert.That(((int)json["trajectories"], (int)json["total_trajectories"], (int)json["chains"]), Is.EqualTo((1000, 2200, 2)));
        Assert.That((double)json["acceptance"], Is.EqualTo(summary.Motion.Acceptance));
        Assert.That(json["average_phase"].AsObject().Select(pair => pair.Key), Is.EqualTo(new[] { "re", "re_error", "im", "im_error" }));
        Assert.That((double)density["re"], Is.EqualTo(SyntheticRun.Density).Within(3 * (double)density["re_error"]));
        (Estimate re, Estimate im) = (summary["density"].Re, summary["density"].Im);
        string[] keys = ["re", "re_error", "im", "im_error", "tau_int"];
        Assert.That(keys.Select(key => (double)density[key]), Is.EqualTo(new[] { re.Value, re.Error, im.Value, im.Error, re.TauInt }));
        Assert.That(json["warnings"].AsArray(), Is.Empty);

        Assert.That(run.Folder.Summary, Does.Not.Exist);
        RunResults.Of(RunData.Load(run.Folder.Root)).Save();
        Assert.That(File.ReadAllText(run.Folder.Summary), Is.EqualTo(output));
    }

    [Test]
    public void The_text_gives_each_estimate_with_its_error_in_brackets()
    {
        using var run = new SyntheticFolder(Good);
        string output = Invoke("analyze", run.Folder.Root).Output;
        Assert.That(output, Does.Match(@"(?m)^density +\d\.\d+\(\d\d\) ").And.Contain("corr_3").And.Contain("All diagnostics passed"));
    }

    [Test]
    public void Every_separation_is_in_the_json_also_when_it_is_not_in_the_csv()
    {
        using var run = new SyntheticFolder(Good with { Lengths = [100] }, slices: 512);
        JsonNode observables = JsonNode.Parse(Invoke("analyze", run.Folder.Root, "--json").Output)["observables"];
        Assert.That(File.ReadLines(run.Folder.Chain(0).Measurements).First(), Does.Not.Contain("corr"));
        Assert.That(Enumerable.Range(0, 512).Select(tau => (double)observables[$"corr_{tau}"]["re_error"]), Is.All.Positive);
    }

    [Test]
    public void A_run_too_short_or_in_warm_up_succeeds_with_a_warning([Values(0, 1, 3)] int rows)
    {
        using var run = new SyntheticFolder(Good with { Lengths = [rows], Settings = rows == 0 ? new() : Good.Settings }, complete: false);
        JsonNode json = JsonNode.Parse(Invoke("analyze", run.Folder.Root, "--json").Output);
        Assert.That(((bool)json["complete"], (string)json["verdict"]), Is.EqualTo((false, "no-estimates")));
        Assert.That(json["observables"]["density"]["re_error"], Is.Null);
        Assert.That(json["warnings"].AsArray(), Has.Count.EqualTo(1));

        (int exitCode, string output, string error) = Invoke("analyze", run.Folder.Root);
        Assert.That(exitCode, Is.Zero);
        Assert.That(output, Does.Contain("No estimates").And.Not.Contain("NaN"));
        Assert.That(error, Does.Contain("warning (no-estimates)"));
    }

    [Test]
    public void A_phase_of_zero_is_said_plainly_and_fails_only_when_strict()
    {
        using var run = new SyntheticFolder(Good with { Settings = SyntheticRun.Thimble, Shift = 4 });
        (int exitCode, string output, string error) = Invoke("analyze", run.Folder.Root);
        Assert.That(exitCode, Is.Zero);
        Assert.That(output, Does.Contain("These estimates mean nothing"));
        Assert.That(error, Does.Contain("warning (phase-zero)"));
        Assert.That(Invoke("analyze", run.Folder.Root, "--strict").ExitCode, Is.EqualTo(3));
    }

    [TestCase(0.12, 0.2)]
    [TestCase(-0.02, 0.1)]
    public void A_window_gives_the_ratio_of_the_rows_inside_it(double from, double to)
    {
        using var run = new SyntheticFolder(Good);
        JsonNode json = JsonNode.Parse(Invoke("analyze", "--window", $"{from}", $"{to}", run.Folder.Root, "--json").Output);
        var inside = run.Run.Chains().SelectMany(rows => rows)
            .Where(row => row.Update.FlowTime >= from && row.Update.FlowTime < to)
            .Select(row => row.Measurement)
            .ToList();
        Complex weights = inside.Select(one => one.Weight).Aggregate(Complex.Add);
        Complex ratio = inside.Select(one => one.Weight * one.Observables[0]).Aggregate(Complex.Add) / weights;
        Assert.That((int)json["measurements"], Is.EqualTo(inside.Count));
        Assert.That((double)json["observables"]["density"]["re"], Is.EqualTo(ratio.Real).Within(1e-12));
    }

    [TestCase("0.2 0.1", "the smaller first")]
    [TestCase("NaN 0.1", "finite")]
    [TestCase("0,1 0,2", "two numbers")]
    [TestCase("0.1", "two numbers")]
    [TestCase("1 2", "outside the run's flow times [0, 0.2]")]
    public void A_bad_window_is_refused(string window, string cause)
    {
        using var run = new SyntheticFolder(Good with { Lengths = [20] });
        (int exitCode, string output, string error) = Invoke(["analyze", run.Folder.Root, "--window", .. window.Split(' ')]);
        Assert.That((exitCode, output), Is.EqualTo((2, "")));
        Assert.That(error, Does.Contain(cause));
    }

    [Test]
    public void Only_a_worldvolume_has_a_window()
    {
        using var run = new SyntheticFolder(Good with { Lengths = [20], Settings = SyntheticRun.Thimble });
        Assert.That(Invoke("analyze", run.Folder.Root, "--window", "0", "1").Error, Does.Contain("this run is gt-hmc"));
    }

    [Test]
    public void A_folder_without_a_run_is_refused([Values("analyze", "report")] string command) =>
        Assert.That(Invoke(command, TestContext.CurrentContext.TestDirectory).ExitCode, Is.EqualTo(2));
}
