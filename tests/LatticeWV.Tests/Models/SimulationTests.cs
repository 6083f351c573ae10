using LatticeWV.Models.ComplexScalar;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;
using MathNet.Numerics;

namespace LatticeWV.Tests.Models;

[Parallelizable]
internal sealed class SimulationTests
{
    [Test]
    public void Hand_written_kernels_agree_with_quadrature()
    {
        var model = new HandWritten(sites: 2, field: 1.2);
        double[] nodes = Generate.LinearSpaced(41, -4, 4);
        Complex[] exact = new Probe(model).Integrate(nodes, [.. nodes.Select(_ => 1.0)]);

        SimulationResult result = new Simulation(model) { Method = Method.WvHmc, FlowTime = [0, 0.2], Warmup = 100, Chains = 3, Trajectories = 600 }.Run();

        Expectation z = result.Observables["z"], z2 = result.Observables["z2"];
        Assert.That((result.Method, result.FlowTime[1]), Is.EqualTo((Method.WvHmc, 0.2)));
        Assert.That(z.Value.Imaginary, Is.EqualTo(exact[0].Imaginary).Within(4 * z.ImaginaryError));
        Assert.That(z2.Value.Real, Is.EqualTo(exact[1].Real).Within(4 * z2.RealError));
        Assert.That(Math.Max(z.ImaginaryError, z2.RealError), Is.LessThan(0.06));
    }

    [Test]
    public void The_seed_decides_the_result()
    {
        Assert.That(Run(1), Is.EqualTo(Run(1)).And.Not.EqualTo(Run(2)));

        static Complex Run(long seed) => new Simulation(new HandWritten()) { FlowTime = [0.05], Warmup = 20, Trajectories = 30, Chains = 2, Seed = seed }.Run().Observables["z"].Value;
    }

    [Test]
    public void It_follows_the_same_chains_as_the_program()
    {
        using var folder = new TempFolder();
        RunInput input = InputFile.Parse(InputFile.Template(BuiltInModels.Find("thirring")), sets: ["sampler.flow_time=0.1", "run.warmup=20", "run.trajectories=30", "run.chains=2"]);

        SimulationResult result = new Simulation(input.Model) { FlowTime = [0.1], Warmup = 20, Trajectories = 30, Chains = 2 }.Run();

        RunOutcome outcome = Runner.Run(new RunRequest(input, folder["out"]) { Job = Job.Alone, Threads = 1 });
        Assert.That(result.Observables["density"].Value.Real, Is.EqualTo(outcome.Results.Summary["density"].Re.Value).Within(1e-12));
    }

    [Test]
    public void Bad_settings_and_cancellation_throw()
    {
        Assert.That(() => new Simulation(new HandWritten()) { Chains = 0 }.Run(), Throws.InstanceOf<ArgumentException>().With.Message.Contains("Chains"));
        Assert.That(() => new Simulation(new HandWritten()) { FlowTime = [double.NaN] }.Run(), Throws.ArgumentException.With.Message.Contains("FlowTime"));
        Assert.That(() => new Simulation(new HandWritten(sites: 0)).Run(), Throws.ArgumentException.With.Message.Contains("Extents"));
        Assert.That(() => new Simulation(new ComplexScalarModel([4], 1, 1, 0)) { Method = Method.WvHmc }.Run(), Throws.ArgumentException.With.Message.Contains("real action"));
        Assert.That(() => new Simulation(new HandWritten()).Run(new CancellationToken(canceled: true)), Throws.InstanceOf<OperationCanceledException>());
    }
}
