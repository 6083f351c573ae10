using LatticeWV.Geometries;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Tuning;

/// <summary>One step of a method's warm-up. It sees the chains only through the tallies of its rounds.</summary>
/// <param name="Name">What the user is told.</param>
internal sealed record TuningStage(string Name, Func<Plan, Plan> Run)
{
    /// <summary>Whether the settings are sound without it, so that short time may cut it.</summary>
    public bool IsPolish { get; init; }

    /// <summary>If several methods begin with this stage, the branch on which it runs, once for all.</summary>
    public string? SharedBranch { get; init; }

    /// <summary>The same stage on a plan that is changed first.</summary>
    public TuningStage On(Func<Plan, Plan> change) => this with { Run = plan => Run(change(plan)) };

    public Plan Apply(Plan plan) => Run(plan with { Stage = Name });
}

/// <summary>A method cannot be tuned as it was planned. All workers learn of it together, so another method can take over.</summary>
internal sealed class TuningFailedException(string message) : Exception(message);

/// <summary>What warm-up has found so far, apart from what was given. Each stage takes one and returns another.</summary>
/// <param name="Settings">The best so far. Their stride is the last that was run.</param>
internal sealed record Plan(Rounds Rounds, Model Model, SamplerWishes Given, TunedSettings Settings, Pacing Pacing)
{
    // Each chain makes so many trajectories in a round, however many share its samples, so that all keep up with the settings.
    private const int FewestOfChain = 8;

    // A round is made again, up to so many times, if its step size needs a factor below this.
    private const int MostTries = 4;
    private const double LeastStepFactor = 0.6;

    /// <summary>The share of the run for one round of a fit or a survey. A method's warm-up has about ten.</summary>
    public const double ShareOfRound = 0.02;

    // More would polish nothing.
    private const int MostPolish = 2000;

    public string Stage { get; init; } = "";

    public string Branch { get; init; } = Branches.Real;

    /// <summary>Plain HMC on the real surface or, for a model that <see cref="Model.NeedsFlow"/>, on its stand-in.</summary>
    public TunedSettings PlainHmc { get; init; } = Settings;

    public Metric Metric { get; init; } = Metric.Identity;

    /// <summary>The typical eigenvalue of the Hessian in that metric, whose inverse is the scale of the flow time.</summary>
    public double Curvature { get; init; } = 1;

    /// <summary>In rising order of t, from that of <see cref="PlainHmc"/>.</summary>
    public IReadOnlyList<Survey> Surveys { get; init; } = [];

    /// <summary>What joins the wells of the real surface, if it has any.</summary>
    public double? Heat { get; init; }

    /// <summary>What dispersed starts have shown so far, on this surface or another.</summary>
    public StartsReport? Starts { get; init; }

    /// <summary>The <see cref="Rounds.Work"/> at which the method is given up.</summary>
    public double WorkLimit { get; init; } = double.PositiveInfinity;

    /// <summary>The trajectories that each chain has made since it left the real surface.</summary>
    public int Made { get; init; }

    /// <summary>The counted work of one in the last <see cref="Sample"/>.</summary>
    public double WorkPerTrajectory { get; init; } = double.PositiveInfinity;

    public WarmUpBudget Budget => Rounds.Budget;

    public bool IsStrideGiven => Given is { StepSize: not null, Steps: not null };

    /// <summary>Whether warm-up has had its share of the wall time, and should do only what it must.</summary>
    public bool IsLate => Rounds.Seconds > WarmUpBudget.ShareOfWallTime * Budget.WallTime?.TotalSeconds;

    /// <summary>The trajectories of all chains together that are left for polish: by run.warmup, or else by the run's work.</summary>
    public int Spare
    {
        get
        {
            double affordable = Math.Min(WarmUpBudget.ShareOfWallTime / 3 * Budget.Work, WorkLimit - Rounds.Work) / WorkPerTrajectory;
            return IsLate ? 0
                : Budget.Trajectories is int asked ? (int)Math.Min(int.MaxValue, (long)Budget.Chains * Math.Max(asked - Made, asked / 3))
                : (int)Math.Clamp(affordable - (double)Made * Budget.Chains, 0, MostPolish);
        }
    }

    /// <summary>So many samples, or up to 16 times more where that takes less than a thousandth of the run.</summary>
    public int AtLeast(int samples) => (int)Math.Clamp(Budget.Work / 1000 / WorkPerTrajectory, samples, 16 * samples);

    /// <summary>The most samples, or as many fewer as keep a round of such rows to its share of the wall time.</summary>
    public int Affordable(int fewest, int most, double workPerRow) =>
        Budget.WallTime is null ? most : (int)Math.Clamp(ShareOfRound * Budget.Work / workPerRow, fewest, most);

    /// <summary>So many samples, unless run.warmup asks for a shorter warm-up than they would make.</summary>
    public int Within(int samples) => (int)Math.Min(samples, (long)Budget.Chains * (Budget.Trajectories + 7L) / 8 ?? samples);

    /// <summary>The trajectories of each chain, if they share so many samples.</summary>
    public int LengthFor(int samples) => Math.Max((samples + Budget.Chains - 1) / Budget.Chains, Math.Min(samples, FewestOfChain));

    /// <summary>The plan on another scratch chain, whose cost is not known yet.</summary>
    public Plan On(string branch) => branch == Branch ? this : this with { Branch = branch, WorkPerTrajectory = double.PositiveInfinity };

    /// <summary>A round in which each chain makes so many trajectories with the settings as they are.</summary>
    public Round Walk(int length, params Instrument[] instruments) =>
        new(Stage, Model, Branch, Settings, length) { Instruments = instruments };

    /// <summary>Looks at the chains where they stand.</summary>
    public Tally Look(params Instrument[] instruments) => Run(Walk(length: 0, instruments));

    /// <exception cref="TuningFailedException">A chain cannot get to the round's surface, or the work is used up.</exception>
    public Tally Run(Round round)
    {
        if (Rounds.Work > WorkLimit)
        {
            throw new TuningFailedException($"Its tuning took more than its share of the run, and was given up while {Stage}.");
        }

        Tally tally = Rounds.Run(round);
        return tally[MotionReadings.Unreachable].Count == 0 ? tally : throw Unreachable(round.Settings.SpellOut(Given).FlowTime?[^1] ?? 0);
    }

    /// <summary>
    /// The one loop that adapts the stride. The chains share so many trajectories, and begin again if the step was far too large, since
    /// they have then stood still and shown nothing.
    /// </summary>
    /// <param name="settling">See <see cref="Round.Settling"/>.</param>
    public (Plan Plan, Tally Tally) Sample(int samples, int settling, params Instrument[] instruments)
    {
        int length = LengthFor(samples);
        Plan plan = this;
        for (int tries = 1; ; tries++)
        {
            plan = plan with { Settings = Settings with { Stride = plan.Pacing.Stride } };
            Tally tally = plan.Run(plan.Walk(length, [new ZeroModeMeter(), .. instruments]) with { Settling = settling });
            if (length == 0)
            {
                return (plan, tally);
            }

            plan = plan with
            {
                Pacing = plan.Pacing.Learn(tally),
                Made = plan.Made + settling + length,
                WorkPerTrajectory = tally[MotionReadings.Work].Mean,
            };
            if (Pacing.Factor(tally) >= LeastStepFactor || Pacing.GivenSize is not null || tries == MostTries)
            {
                return (plan, tally);
            }

            plan = plan with { Pacing = plan.Pacing.Afresh() };
        }
    }

    public TuningFailedException Unreachable(double flowTime) => new(
        $"Warm-up found no configuration whose flow reaches t = {flowTime}: it blows up or runs into a zero first. "
        + (Given.FlowTime is null ? "Check the model's parameters with `latticewv check`." : "Lower sampler.flow_time, or leave it out."));
}
