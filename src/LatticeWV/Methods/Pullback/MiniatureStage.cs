using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Finds the map and J of a large lattice on its <see cref="Miniature"/>. Both are local, so they carry over, and the same time buys
/// many times the rows there. One worker does it, while the others of its team only keep in step.
/// </summary>
internal sealed class MiniatureStage(TuningContext context, Miniature miniature) : Errand
{
    private const string Stage = "choosing the map on a small lattice";

    // The flow time, the two numbers of steps, and the weights of J.
    private static readonly Reading Found = new("miniature");

    /// <summary>The context with the map spelled out in its wishes, and J. Null if the lattice is to be tuned as it is.</summary>
    public static (TuningContext Context, IReadOnlyList<double> Fit)? Try(TuningContext context, Scales scales)
    {
        if (context.IsBare || context.Given.Fit is not null || Miniature.Of(context.Model) is not { } miniature)
        {
            return null;
        }

        var errand = new MiniatureStage(context, miniature);
        var round = new Round(Stage, scales.PlainHmc, [], Share: 0) { Errand = errand };
        return context.Rounds.Run(round).RecordsOf(Found) is [[double t, double back, double forward, .. var fit], ..]
            ? (context with { Given = context.Given with { FlowTime = [t], BackSteps = (int)back, FlowSteps = (int)forward } }, fit)
            : null;
    }

    public override Tally Run(Sampler sampler, TunedSettings settings, ChainState chain, Func<Update, bool> hasTime)
    {
        ICommunicator team = sampler.Lattice.Communicator;
        bool KeepInStep(Update update, bool isWorking)
        {
            bool goesOn = team.Any(isWorking);
            _ = hasTime(update);
            return goesOn;
        }

        // The rounds there keep to the time by themselves.
        bool Report(WarmUpProgress progress) => KeepInStep(new Update(progress.FlowTime, progress.Trajectory ?? default), isWorking: true);

        var tally = new Tally();
        if (team.Rank == 0 && Tune(sampler.Seed, Report) is { Schedule: var schedule, Fit: var fit })
        {
            tally.Record(Found, [schedule.T, schedule.BackSteps, schedule.ForwardSteps, .. fit]);
        }

        for (bool goesOn = true; goesOn;)
        {
            goesOn = KeepInStep(default, isWorking: false);
        }

        return tally;
    }

    private PullbackSettings? Tune(ulong seed, Func<WarmUpProgress, bool> report)
    {
        var sampler = new Sampler(miniature, miniature.CreateLattice(), seed);
        var budget = new WarmUpBudget(Trajectories: null, Rounds.ErrandShare * context.Rounds.Budget.WallTime);
        var rounds = new Rounds(sampler, [sampler.NewChain(0)], SoloCommunicator.Instance, history: [], budget, report);
        var wishes = new SamplerWishes
        {
            Metric = context.Given.Metric,
            MetricWeights = context.Given.MetricWeights,
            FlowTime = context.Given.FlowTime,
            BackSteps = context.Given.BackSteps,
            FlowSteps = context.Given.FlowSteps,
        };
        try
        {
            return FindMapAndFit(new TuningContext(miniature, wishes, rounds));
        }
        catch (RunFailedException)
        {
            return null;
        }
    }

    private PullbackSettings FindMapAndFit(TuningContext small)
    {
        (small, Scales scales) = MetricStage.Run(small, Thermalisation.Run(small, isBrief: false));
        var rounds = new PullbackRounds(small, scales) { Magnification = miniature.Magnification };
        PullbackSettings settings = new SurfaceStage(small, scales, rounds) { Excess = miniature.ExcessOfLongWaves }.Run();
        return new FitStage(small, rounds).Precisely(new ProbeStage(small, rounds).Run(settings));
    }
}
