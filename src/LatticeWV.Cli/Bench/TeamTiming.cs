using System.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;

namespace LatticeWV.Cli.Bench;

/// <summary>Whole rows of one chain, made in turn by the first worker alone and by all together. Both make the same rows.</summary>
/// <param name="AloneSeconds">For a row, as is <paramref name="TeamSeconds"/>.</param>
/// <param name="SpeedUp">The ratio of the two.</param>
/// <param name="SpeedUpOfChains">The same if each worker has a chain of its own, which shows what the machine allows.</param>
internal sealed record TeamTiming(
    int[] Extents, string Method, double AloneSeconds, double TeamSeconds, double SpeedUp, double SpeedUpOfChains)
{
    private const int Turns = 8, PaperSteps = 50;
    private const double PaperFlowTime = 0.01;

    // Rounding differs between layouts, and the probes are in single precision.
    private const double Agreement = 1e-4;

    /// <summary>Empty for one worker, or if the lattice has no room for them all. Collective.</summary>
    /// <param name="seconds">Of each turn alone.</param>
    public static TeamTiming[] MeasureAll(int[] extents, double seconds, ICommunicator team)
    {
        if (team.Size == 1 || Decomposition.ChooseGrid(extents, team.Size) is null)
        {
            return [];
        }

        using var text = new StreamReader(typeof(TeamTiming).Assembly.GetManifestResourceStream("large-lattice.toml")!);
        RunInput large = InputFile.Parse(text.ReadToEnd(), sets: [$"model.extents={ValueKinds.Format(extents)}"]);
        Model paper = new ComplexScalarModel(extents, BenchmarkChain.Mass, BenchmarkChain.Lambda, BenchmarkChain.Mu);
        return [Measure(paper, given: null, seconds, team), Measure(large.Model, large.Sampler, seconds, team)];
    }

    // With the paper's settings, if none are given.
    private static TeamTiming Measure(Model model, SamplerWishes? given, double seconds, ICommunicator team)
    {
        BenchmarkChain shared = BenchmarkChain.Of(model, PaperFlowTime, PaperSteps, team)!;
        BenchmarkChain own = BenchmarkChain.Of(model, PaperFlowTime, PaperSteps, SoloCommunicator.Instance)!;
        SamplerWishes settings = given ?? shared.Settings;
        Begin(shared, settings);
        Begin(own, settings);

        // The first turn lets the JIT finish.
        TakeTurn(shared, own, seconds);
        Turn[] turns = [.. Enumerable.Range(0, Turns).Select(_ => TakeTurn(shared, own, seconds))];
        double OfRow(Func<Turn, double> time) => turns.Sum(time) / turns.Sum(turn => turn.Rows);
        (double alone, double all, double chains) = (OfRow(turn => turn.Alone), OfRow(turn => turn.Team), OfRow(turn => turn.Chains));
        return new TeamTiming(shared.Lattice.Extents, Wording.Of(settings.Method), alone, all, alone / all, alone / chains);
    }

    private static void Begin(BenchmarkChain benchmark, SamplerWishes settings)
    {
        benchmark.Configure(settings);
        benchmark.Sampler.Monitors.HasVariates = settings.ControlVariates ?? false;
        BenchmarkChain.Require(benchmark.Sampler.Transition.Settle(benchmark.Chain), "the chain did not reach its surface");
        benchmark.Sampler.Transition.ExpectRows();
    }

    private static Turn TakeTurn(BenchmarkChain shared, BenchmarkChain own, double seconds)
    {
        ICommunicator team = shared.Lattice.Communicator;
        (Complex[] start, long updates) = (shared.Chain.X.Gather(), shared.Chain.Updates);
        void Rewind()
        {
            own.Chain.X.Scatter(start);
            own.Chain.Updates = updates;
        }

        Rewind();
        (int rows, double aloneSeconds) = RunAlone(own, team, seconds);
        Rewind();
        Measurement[] expected = [], found = [];
        double chainsSeconds = team.Time(() => expected = Rows(own, rows)) / team.Size;
        double teamSeconds = team.Time(() => found = Rows(shared, rows));

        // Later rows may drift apart, as each trajectory magnifies the rounding.
        BenchmarkChain.Require(!team.Any(!Agree(expected[0], found[0])), "the team's row is not that of one worker");
        return new Turn(rows, aloneSeconds, teamSeconds, chainsSeconds);
    }

    // The others sleep, as they would keep their cores busy by waiting in MPI.
    private static (int Rows, double Seconds) RunAlone(BenchmarkChain own, ICommunicator team, double seconds)
    {
        var clock = Stopwatch.StartNew();
        Thread.Sleep(TimeSpan.FromSeconds(team.Rank == 0 ? 0 : seconds));
        int rows = 0;
        for (; team.Rank == 0 && (rows == 0 || clock.Elapsed.TotalSeconds < seconds); rows++)
        {
            NextRow(own);
        }

        double spent = team.Rank == 0 ? clock.Elapsed.TotalSeconds : 0;
        return ((int)team.Sum(rows), team.Sum(spent));
    }

    private static Measurement[] Rows(BenchmarkChain benchmark, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => NextRow(benchmark))];

    private static Measurement NextRow(BenchmarkChain benchmark)
    {
        benchmark.Sampler.Advance(benchmark.Chain);
        return benchmark.Sampler.Measure(benchmark.Chain);
    }

    private static bool Agree(Measurement a, Measurement b) =>
        (a.Action / b.Action - 1).Magnitude < Agreement && Math.Abs(a.PhaseError - b.PhaseError) < Agreement;

    private readonly record struct Turn(int Rows, double Alone, double Team, double Chains);
}
