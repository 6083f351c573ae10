using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Deployment;

/// <summary>Each way of installing. The slow tests build a fresh copy of the tree, which is gone by the time the program runs.</summary>
[Parallelizable]
public class InstallTests
{
    private static readonly string[] Built = [".git", "artifacts", "bin", "dist", "obj"];

    // The checkout is built already, which saves a minute.
    [Test]
    public void The_installed_program_runs_the_main_job()
    {
        using var folder = new TempFolder();
        Launch.Alone.In(Checkout.Root).With("MAKEFLAGS", "").RunProgram("make", "install", $"PREFIX={folder["my prefix"]}").Succeeded();

        RunsTheMainJob(Launch.OpenMpi(2), folder["my prefix/bin/latticewv"]);
        MakesNoPipesThatAnEarlyKillWouldLeave(File.CreateSymbolicLink(folder["link"], folder["my prefix/bin/latticewv"]).FullName);
    }

    [Test, Explicit, Category("Slow")]
    public void The_installed_program_and_the_dotnet_tool_run_the_main_job()
    {
        using var folder = new TempFolder();
        MakeInFreshCopy(folder, "install", "pack", $"PREFIX={folder["my prefix"]}");
        Assert.That(Directory.GetFiles(folder["dist"], "LatticeWV.*.nupkg"), Has.Length.EqualTo(2));
        string[] install = ["tool", "install", "LatticeWV.Tool", "--tool-path", "tools", "--source", "dist"];
        Launch.Alone.In(folder.Root).RunProgram("dotnet", install).Succeeded();

        RunsTheMainJob(Launch.OpenMpi(2), folder["my prefix/bin/latticewv"]);
        RunsTheMainJob(Launch.OpenMpi(2), folder["tools/latticewv"]);
    }

    [Test, Explicit, Category("Slow")]
    public void The_archive_runs_the_main_job_with_no_dotnet()
    {
        using var folder = new TempFolder();
        MakeInFreshCopy(folder, "dist");
        string archive = Directory.GetFiles(folder["dist"], "*.tar.gz").Single();
        Launch.Alone.In(folder.Root).RunProgram("tar", "-xf", archive, "--strip-components=1").Succeeded();

        // The host's trace names the runtime that it loads.
        string program = folder["bin/latticewv"];
        string trace = Launch.Alone.With("COREHOST_TRACE", "1").RunProgram(program, "--version").Succeeded().Error;
        Assert.That(trace, Does.Contain(folder["lib/latticewv/libcoreclr.so"]));
        RunsTheMainJob(Launch.OpenMpi(2), program);
        RunsTheMainJob(Launch.Mpich(2), program);
    }

    private static void MakeInFreshCopy(TempFolder folder, params string[] targets)
    {
        using var tree = new TempFolder();
        Copy(new DirectoryInfo(Checkout.Root), tree.Root);
        Launch patient = Launch.Alone with { Folder = tree.Root, Timeout = TimeSpan.FromMinutes(20) };
        patient.With("MAKEFLAGS", "").RunProgram("make", targets).Succeeded();
        Directory.Move(tree["dist"], folder["dist"]);
    }

    private static void Copy(DirectoryInfo from, string to)
    {
        Directory.CreateDirectory(to);
        Array.ForEach(from.GetFiles(), file => file.CopyTo(Path.Combine(to, file.Name)));
        foreach (DirectoryInfo inner in from.GetDirectories().Where(inner => !Built.Contains(inner.Name) && inner.Extension != ".run"))
        {
            Copy(inner, Path.Combine(to, inner.Name));
        }
    }

    private static void MakesNoPipesThatAnEarlyKillWouldLeave(string program) => Assert.That(
        Launch.Alone.Under("env", "-u", "DOTNET_EnableDiagnostics", "strace", "-f", "--trace=%file,bind")
            .RunProgram(program, "--version").Succeeded().Error,
        Does.Contain("libcoreclr").And.Not.Contain("clr-debug-pipe").And.Not.Contain("dotnet-diagnostic"));

    private static void RunsTheMainJob(Launch launch, string program)
    {
        using var folder = new TempFolder();
        launch.In(folder.Root).RunProgram(program, "run", SmallJob.Input(folder), "--output", "out").Succeeded();
        SmallJob.AssertDone(folder["out"]);

        File.WriteAllText(folder["Mine.cs"], Launch.Alone.RunProgram(program, "init", "custom").Succeeded().Output);
        string[] sets = ["--set", "run.trajectories=2", "--set", "run.warmup=0", "--set", "sampler.flow_time=0.1"];
        launch.In(folder.Root).RunProgram(program, ["run", "Mine.cs", .. sets]).Succeeded();
        Assert.That(folder["Mine.run/complete"], Does.Exist);
    }
}
