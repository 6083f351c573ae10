using System.Diagnostics;
using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>One chain on one core, tuned and then sampled for a given time, by which methods can be compared.</summary>
/// <param name="Seconds">Of sampling.</param>
internal sealed record TimedRun(Summary Summary, double Seconds)
{
    public double WarmUpSeconds { get; private init; }

    /// <param name="seconds">Of sampling. Warm-up plans for a run of three times as long.</param>
    /// <param name="patience">The seconds after which a warm-up that cannot keep to its time is given up.</param>
    /// <exception cref="RunFailedException">Warm-up failed, or was given up.</exception>
    public static TimedRun Of(Model model, Method method, double seconds, double patience = double.PositiveInfinity)
    {
        var sampler = new Sampler(model, model.CreateLattice(), seed: 1);
        ChainState chain = sampler.NewChain(0);
        var budget = new WarmUpBudget(Trajectories: null, TimeSpan.FromSeconds(3 * seconds), AreRowsFree: true);
        var clock = Stopwatch.StartNew();
        bool IsLate() => clock.Elapsed.TotalSeconds >= patience;
        var warmUp = new WarmUp(sampler, [chain], SoloCommunicator.Instance, new SamplerWishes { Method = method }, budget)
        {
            Watch = new MoveWatch(sampler, IsLate),
        };
        SamplerWishes frozen = warmUp.Run(_ => !IsLate())
            ?? throw new RunFailedException($"Warm-up has not ended after {patience} s.");

        List<Row> rows = [];
        double warmUpSeconds = clock.Elapsed.TotalSeconds;
        clock.Restart();
        while (clock.Elapsed.TotalSeconds < seconds)
        {
            rows.Add(new Row(rows.Count + 1, sampler.Advance(chain), Seconds: 0, sampler.Measure(chain)));
        }

        double spent = clock.Elapsed.TotalSeconds;
        return new TimedRun(MethodCatalogue.Summarise(model.Observables, frozen, [rows], model.IsEntire), spent)
        {
            WarmUpSeconds = warmUpSeconds,
        };
    }

    /// <summary>The time in which an estimate of this run would reach an error.</summary>
    public double SecondsTo(double error, Estimate estimate) => Seconds * Math.Pow(estimate.Error / error, 2);
}
