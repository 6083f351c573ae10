using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Examples;

/// <summary>Copies the C# examples out of the checkout and builds them against the NuGet package, as a user would.</summary>
[Parallelizable]
internal sealed class UserProjectTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static string Manual => File.ReadAllText(Checkout.PathOf("docs/custom-models.md"));

    [OneTimeSetUp]
    public void Pack()
    {
        string configuration = typeof(Simulation).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>().Configuration;
        Dotnet("pack", Checkout.PathOf("src/LatticeWV"), "--no-build", "--configuration", configuration, "--output", _folder["dist"], "--disable-build-servers");
    }

    public void Dispose() => _folder.Dispose();

    [Test, Explicit, Category("Slow")]
    public void The_oscillator_passes_the_check_and_agrees_with_its_transfer_matrix()
    {
        string input = Path.Join(Build("oscillator"), "input.toml");
        Complex[] exact = SchwingerKeldysh.Correlator(steps: 4, time: 1, tilt: 0.25, beta: 1, lambda: 4);

        Launch.Alone.Run("check", input).Succeeded();
        Launch.Alone.Run("run", input, "--output", _folder["results"], "--set", "run.chains=2", "--set", "run.trajectories=1000",
            "--set", "run.warmup=200", "--set", "sampler.flow_time=[0, 0.1]").Succeeded();

        JsonElement observables = JsonElement.Parse(File.ReadAllText(_folder["results/summary.json"])).GetProperty("observables");
        using IDisposable scope = Assert.EnterMultipleScope();
        foreach ((int j, Complex truth) in exact.Index())
        {
            foreach ((string part, double value) in ((string, double)[])[("re", truth.Real), ("im", truth.Imaginary)])
            {
                JsonElement found = observables.GetProperty($"xx_{j}");
                double error = found.GetProperty($"{part}_error").GetDouble();
                Assert.That(found.GetProperty(part).GetDouble(), Is.EqualTo(value).Within(4 * error), $"{part} xx_{j}");
                Assert.That(error, Is.LessThan(0.05), $"{part} xx_{j}");
            }
        }
    }

    [Test]
    public void The_transfer_matrix_has_converged_to_the_values_in_the_manual()
    {
        Complex[] fine = SchwingerKeldysh.Correlator(4, 1, 0.25, 1, 4, points: 220, reach: 4.5);

        Assert.That(SchwingerKeldysh.Correlator(4, 1, 0.25, 1, 4).Zip(fine, (a, b) => (a - b).Magnitude), Is.All.LessThan(1e-6));
        Assert.That(Manual, Does.Contain(string.Join(" | ", fine.Select(value => $"{value.Real:f4}"))).And.Contain(string.Join(" | ", fine.Select(value => $"{value.Imaginary:f4}"))));
    }

    [Test]
    public void A_program_of_ones_own_gets_the_exact_density()
    {
        string output = Dotnet(Path.Join(Build("from-csharp"), "bin/Density.dll"));

        Match density = Regex.Match(output, @"density: (\d\.(\d+))\((\d+)\)");
        Assert.That(density.Success, output);
        double error = int.Parse(density.Groups[3].Value, CultureInfo.InvariantCulture) / Math.Pow(10, density.Groups[2].Length);
        Assert.That(double.Parse(density.Groups[1].Value, CultureInfo.InvariantCulture), Is.EqualTo(0.8406533).Within(4 * error));
        Assert.That(error, Is.LessThan(0.06));
    }

    [Test]
    public void The_manual_shows_the_examples_as_they_are([Values("custom-models.md", "fermions.md")] string page)
    {
        string[] files = Directory.GetFiles(Checkout.PathOf("examples"), "*", SearchOption.AllDirectories);
        string sources = string.Concat(files.Where(file => Path.GetExtension(file) is ".cs" or ".toml").Select(File.ReadAllText));
        MatchCollection listings = Regex.Matches(File.ReadAllText(Checkout.PathOf($"docs/{page}")), "```(?:csharp|toml)\n(.*?)```", RegexOptions.Singleline);

        Assert.That(listings.Select(listing => listing.Groups[1].Value), Is.Not.Empty.And.All.Matches<string>(sources.Contains));
    }

    private static string Dotnet(params string[] arguments) => Launch.Alone.RunProgram("dotnet", arguments).Succeeded().Output;

    // Packages go to a folder of their own, so that no earlier LatticeWV of the same version is picked up. The others come from the cache.
    private string Build(string example)
    {
        string project = Directory.CreateDirectory(_folder[example]).FullName;
        foreach (string file in Directory.GetFiles(Checkout.PathOf($"examples/{example}")))
        {
            File.Copy(file, Path.Join(project, Path.GetFileName(file)));
        }

        string cache = Dotnet("nuget", "locals", "global-packages", "--list").Split(": ", 2)[1].Trim();
        Dotnet("build", project, "--output", Path.Join(project, "bin"), "--source", _folder["dist"], "--packages", _folder["packages"],
            $"-p:RestoreAdditionalProjectSources={cache}", "-p:NuGetAudit=false", "-warnaserror", "--disable-build-servers");
        return project;
    }
}
