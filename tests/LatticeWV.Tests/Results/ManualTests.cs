using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tests.Analysis;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Results;

/// <summary>Keeps docs/results.md and docs/diagnostics.md true.</summary>
[Parallelizable]
internal sealed class ManualTests
{
    private static readonly string Results = File.ReadAllText(Checkout.PathOf("docs/results.md"));

    [Test]
    public void The_Python_examples_give_the_estimate()
    {
        using var run = new SyntheticFolder(new SyntheticRun { MeasureEvery = 2 });
        var results = RunResults.Of(RunData.Load(run.Folder.Root));
        results.Save();
        MatchCollection blocks = Regex.Matches(Results, "```python\n(.*?)```", RegexOptions.Singleline);
        string script = string.Concat(blocks.Select(block => block.Groups[1].Value).Where(block => !block.Contains("pyerrors")));
        double[] printed = [.. Launch.Python(script.Replace("\"results/", $"\"{run.Folder.Root}/")).Split().Select(double.Parse)];
        (double value, double error, _, _) = results.Summary["density"].Re;
        Assert.That(printed, Is.EqualTo(new[] { value, error, value }).Within(1e-12));
    }

    [Test]
    public void Every_key_of_the_summary_is_described([Values] bool tempered)
    {
        var settings = (tempered ? SyntheticRun.Tempered : SyntheticRun.Worldvolume) with { ReverseCheck = false };
        using var run = new SyntheticFolder(new SyntheticRun { Settings = settings });
        JsonNode summary = JsonNode.Parse(SummaryJson.Of(RunResults.Of(RunData.Load(run.Folder.Root))));
        IEnumerable<string> keys = Keys(summary).Except(run.Run.Observables.Select(one => one.Name));
        Assert.That(keys.Where(key => !Results.Contains($"`{key}`")), Is.Empty);
    }

    [Test]
    public void Every_warning_is_described() => Assert.That(
        Regex.Matches(File.ReadAllText(Checkout.PathOf("docs/diagnostics.md")), @"(?m)^\| `([a-z-]+)` \|")
            .Select(row => row.Groups[1].Value),
        Is.SupersetOf(Enum.GetValues<Problem>().Select(problem => Wording.Of(problem))));

    private static IEnumerable<string> Keys(JsonNode node) => node switch
    {
        JsonObject members => members.SelectMany(member => Keys(member.Value).Append(member.Key)),
        JsonArray items => items.SelectMany(Keys),
        _ => [],
    };
}
