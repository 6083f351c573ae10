using LatticeWV.Methods;
using LatticeWV.Methods.Pullback.RealTime;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Driver;

/// <summary>Takes a method through its required stages, its polish, a trial of the very settings that result, and the starts.</summary>
internal sealed class Tuner
{
    // A step that suits the bulk neither enters a stiff region nor leaves it, and observables are large there.
    private const double SpreadForStiffRegions = 16;

    // Two short trials of the same settings do not differ by this factor.
    private const double MostHarmOfPolish = 3;

    // The trial and the starts.
    private const int RowsToFinish = Trial.FewestRows + DispersedStarts.FewestTrajectories;

    private readonly Dictionary<TuningStage, Plan> _shared = [];

    /// <summary>The <see cref="Rounds.Work"/> at which the method in hand is expected to be through.</summary>
    public double ExpectedWork { get; private set; }

    /// <summary>About the trajectories that it has yet to make after the stage in hand.</summary>
    public double RowsLeft { get; private set; }

    /// <param name="isBrief">Whether to do without tuning, as nothing will depend on it.</param>
    public static Plan Thermalise(Rounds rounds, Model model, SamplerWishes given, bool isBrief)
    {
        Plan cold = Thermalisation.Begin(rounds, model, given);
        return WhitenedStart.Suits(model, given) ? WhitenedStart.Run(cold)
            : model.NeedsFlow ? FlowedStart.Run(cold, isBrief)
            : Thermalisation.Run(cold, isBrief);
    }

    /// <summary>The plan with which a method's stages begin.</summary>
    public static Plan Begin(SamplingMethod method, Rounds rounds, Model model, SamplerWishes given, bool isBrief) =>
        method.StartsFromHmc ? Thermalise(rounds, model, given, isBrief) : Thermalisation.Begin(rounds, model, given);

    /// <summary>The spread of the steps is added only here, so that their size is tuned for the bulk.</summary>
    public static (Plan Plan, Trial Trial) Try(SamplingMethod method, Plan plan, int rows)
    {
        plan = WithSpread(method, plan) with { Stage = $"trying {Wording.Of(method.Id)}" };
        (plan, Trial trial) = Trial.Run(plan, rows, method.CanFreezeSectors);
        return (plan with { Pacing = plan.Pacing with { Spread = 1 } }, trial);
    }

    public void Expect(double work) => ExpectedWork = work;

    /// <summary>Runs a stage that several methods begin with, unless one has.</summary>
    private Plan Shared(TuningStage stage, Plan plan)
    {
        if (!_shared.TryGetValue(stage, out Plan? after))
        {
            _shared[stage] = after = stage.Apply(plan.On(stage.SharedBranch.Tuned()));
        }

        return after with { WorkLimit = plan.WorkLimit, Heat = plan.Heat ?? after.Heat, Starts = plan.Starts ?? after.Starts };
    }

    /// <summary>Finds out whether the real surface has wells, on which several bids depend.</summary>
    public Plan WithHeat(Plan thermalised) => Shared(HeatStage.Stage, thermalised);

    public Plan Required(SamplingMethod method, Plan plan, Bid bid)
    {
        Expect(plan.Rounds.Work + (plan.Budget.IsBare ? 0 : bid.WorkToTune + DispersedStarts.FewestTrajectories * bid.WorkPerRow));
        RowsLeft = RowsToFinish + bid.RowsToTune / 2;
        foreach (TuningStage stage in method.Stages.Where(stage => stage.SharedBranch is not null))
        {
            plan = Shared(stage, plan);
        }

        plan = plan.On($"{plan.Branch}/{Wording.Of(method.Id)}");
        IEnumerable<TuningStage> own = method.Stages.Where(stage => stage is { SharedBranch: null, IsPolish: false });
        foreach ((int done, TuningStage stage) in own.Index())
        {
            RowsLeft = RowsToFinish + bid.RowsToTune * (1 - (done + 1.0) / own.Count());
            plan = stage.Apply(plan);
        }

        return plan with { WorkLimit = double.PositiveInfinity };
    }

    /// <param name="trial">Of the plan as it is, if it has had one.</param>
    public (Plan Plan, Trial? Trial, StartsReport Starts) Finish(SamplingMethod method, Plan plan, Trial? trial)
    {
        (Plan rough, int before) = (plan, plan.Rounds.Count);
        plan = method.Stages.Where(stage => stage.IsPolish).Aggregate(plan, (earlier, stage) => stage.Apply(earlier));
        if (plan.Budget.IsBare && trial is null)
        {
            plan = plan with { Settings = plan.Settings with { Stride = WithSpread(method, plan).Pacing.Stride } };
        }
        else if (trial is null || plan.Rounds.Count > before)
        {
            // Polish changes a price too little for a short trial to tell, so a longer one before it stands. Unless it has done harm.
            (plan, Trial confirmed) = Try(method, plan, plan.Within(plan.AtLeast(Trial.FewestRows)));
            bool hasDoneHarm = confirmed.LeastPrice > MostHarmOfPolish * trial?.WorkPerRow * trial?.RowsPerSample;
            (plan, trial) = hasDoneHarm ? (rough, trial) : (plan, trial?.Rows > confirmed.Rows ? trial : confirmed);
        }

        RowsLeft = DispersedStarts.FewestTrajectories / 2;
        bool isPutOff = DispersedStarts.ArePutOff(plan.Given, plan.Budget);
        return (plan, trial, isPutOff ? new StartsReport(Tried: 0, Split: null) : DispersedStarts.Try(plan, method.Deforms));
    }

    private static Plan WithSpread(SamplingMethod method, Plan plan)
    {
        bool isNeeded = method.HasStiffRegions(plan.Model) && plan.Given is { StepSize: null, FlowTime: not [0] };
        return plan with { Pacing = plan.Pacing with { Spread = plan.Given.StepSpread ?? (isNeeded ? SpreadForStiffRegions : 1) } };
    }
}
