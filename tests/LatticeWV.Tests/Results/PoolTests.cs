using System.Text.Json.Nodes;
using LatticeWV.Sampling;
using LatticeWV.Tests.Analysis;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

/// <summary><c>analyze A B</c>.</summary>
[Parallelizable]
internal sealed class PoolTests
{
    private static readonly SyntheticRun Worldvolume = new() { Lengths = [1500, 1500] };

    [Test]
    public void Runs_are_pooled_each_in_its_own_window([Values] bool sameSettings)
    {
        SamplerWishes settings = sameSettings ? Worldvolume.Settings : SyntheticRun.Thimble;
        using SyntheticFolder a = new(Worldvolume), b = new(Worldvolume with { Seed = 2, Settings = settings });

        JsonNode first = Analyse(a), second = Analyse(b), pool = Analyse(a, b);

        Measurement[] inside = [.. Inside(a, first), .. Inside(b, second)];
        Complex ratio = Sum(inside.Select(one => one.Weight * one.Observables[0])) / Sum(inside.Select(one => one.Weight));
        Assert.That(Density(pool, "re"), Is.EqualTo(ratio.Real).Within(1e-12));
        Assert.That(Density(pool, "re"), Is.EqualTo(SyntheticRun.Density).Within(3 * Density(pool, "re_error")));
        Assert.That(((int)pool["runs"], (int)pool["chains"], (int)pool["measurements"]), Is.EqualTo((2, 4, inside.Length)));
        Assert.That((string)pool["method"], Is.EqualTo(sameSettings ? "wv-hmc" : "wv-hmc+gt-hmc"));
        Assert.That((string)pool["verdict"], Is.EqualTo("ok"), pool["warnings"].ToString());

        // The pool is a mean of the two estimates, each with its share of ΣF.
        double share = (Sum(Inside(a, first).Select(one => one.Weight)) / Sum(inside.Select(one => one.Weight))).Real;
        double expected = double.Hypot(share * Density(first, "re_error"), (1 - share) * Density(second, "re_error"));
        Assert.That(Density(pool, "re_error"), Is.EqualTo(expected).Within(15).Percent);
    }

    [Test]
    public void The_warnings_of_each_run_carry_over_with_its_name()
    {
        using SyntheticFolder a = new(Worldvolume);
        SamplerWishes careless = Worldvolume.Settings with { ReverseCheck = false };
        using SyntheticFolder b = new(Worldvolume with { Seed = 2, Settings = careless }, complete: false);

        (int exitCode, string output, string error) = Invoke("analyze", a.Folder.Root, b.Folder.Root, "--strict");

        Assert.That(exitCode, Is.EqualTo(3));
        Assert.That(output, Does.Contain("6000 in 4 chains of 2 runs, not complete"));
        Assert.That(error, Does.Contain($"warning (unchecked-steps): {b.Folder.Root}: ").And.Not.Contain(a.Folder.Root));
    }

    [Test]
    public void Runs_that_disagree_get_a_warning()
    {
        SyntheticRun biased = (Worldvolume with { Seed = 2, Settings = SyntheticRun.Thimble }).SpoilMeasurements(
            (measured, _, _) => measured with { Observables = [.. measured.Observables.Select(value => value + 1)] });
        using SyntheticFolder a = new(Worldvolume), b = new(biased);

        Assert.That(Analyse(a, b)["diagnostics"].AsArray().Select(one => (string)one["code"]), Does.Contain("runs-disagree"));
    }

    [TestCase(1, 4, "not independent: both have run.seed = 1")]
    [TestCase(2, 6, "model.extents: [4] against [6]")]
    public void Runs_that_share_a_seed_or_differ_in_physics_are_refused(int seed, int slices, string cause)
    {
        SyntheticRun brief = Worldvolume with { Lengths = [20] };
        using SyntheticFolder a = new(brief), b = new(brief with { Seed = seed, Settings = SyntheticRun.Thimble }, slices);

        (int exitCode, string output, string error) = Invoke("analyze", a.Folder.Root, b.Folder.Root);

        Assert.That((exitCode, output), Is.EqualTo((2, "")));
        Assert.That(error, Does.Contain(cause));
    }

    private static JsonNode Analyse(params SyntheticFolder[] runs) =>
        JsonNode.Parse(Invoke(["analyze", .. runs.Select(run => run.Folder.Root), "--json"]).Output);

    private static double Density(JsonNode summary, string part) => (double)summary["observables"]["density"][part];

    private static Complex Sum(IEnumerable<Complex> terms) => terms.Aggregate(Complex.Add);

    private static IEnumerable<Measurement> Inside(SyntheticFolder run, JsonNode summary) =>
        from row in run.Run.Chains().SelectMany(rows => rows)
        let t = row.Update.FlowTime
        where summary["window"] is not { } window || ((double)window[0] <= t && t < (double)window[1])
        select row.Measurement;
}
