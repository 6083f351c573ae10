using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Methods;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Driver;

/// <summary>
/// Thermalises chains and tunes the settings that were left out, for all the chains of a job together. It takes up any mix of new,
/// half-warm and finished chains where they stopped, and freezes nothing before all that is required is done. Collective over the world.
/// </summary>
/// <param name="chains">Those of this worker's team.</param>
internal sealed class WarmUp(
    Sampler sampler, IReadOnlyList<ChainState> chains, ICommunicator world, SamplerWishes given, WarmUpBudget budget)
{
    // Tuning at t = 0 takes some 10⁴ sweeps. Where nothing depends on it, it is made only if a sweep has less work than this.
    private const double MostWorkOfIdleTuning = 1e5;

    private readonly Tuner _tuner = new();
    private readonly Model _model = sampler.Model;
    private Rounds? _rounds;
    private Race? _race;
    private Func<string, WarmUpBudget, Rounds>? _roundsApart;

    public MoveWatch? Watch { get; init; }

    /// <summary>The bytes that a worker may use.</summary>
    public double Memory { get; init; } = double.PositiveInfinity;

    /// <summary>After a stop, how far it has come and what is left.</summary>
    public WarmUpReport Unfinished => new(_race?.Report(chosen: null) ?? [])
    {
        StoppedIn = _rounds?.Stage ?? "starting",
        SecondsLeft = _rounds is null ? null : Round.Tidy(_rounds.SecondsUntil(_tuner.ExpectedWork, _tuner.RowsLeft)),
    };

    /// <summary>Returns the frozen settings, spelled out, with the sampler configured for them. Null if any team stopped.</summary>
    /// <param name="keepGoing">Asked whenever the chains can be saved. A team's workers must answer alike.</param>
    public SamplerWishes? Run(Func<WarmUpProgress, bool> keepGoing)
    {
        budget = budget with { Chains = (int)world.Max(chains.Max(chain => chain.Index) + 1) };
        try
        {
            SamplerWishes frozen = WithStarts(Freeze(keepGoing), keepGoing) with { CacheMegabytes = given.CacheMegabytes };
            Configure(frozen);
            return frozen with { OwesStarts = StartsReport.AreOwed(frozen, given.Starts) };
        }
        catch (OperationCanceledException)
        {
            return null;
        }
        catch (TuningFailedException failure)
        {
            throw new RunFailedException(failure.Message, failure);
        }
    }

    private SamplerWishes Freeze(Func<WarmUpProgress, bool> keepGoing)
    {
        List<ChainState> cold = [.. chains.Where(chain => chain.Tuned is null)];
        SamplerWishes? own = chains.Select(chain => chain.Tuned).FirstOrDefault(tuned => tuned is not null);
        SamplerWishes? earlier = StateJson.Read<SamplerWishes>(world.First(own is null ? null : StateJson.Write(own)));
        if (earlier is not null && !world.Any(cold.Count > 0))
        {
            return earlier;
        }

        _rounds = new Rounds(sampler, cold, chains, world, budget, WarmUpState.Tuning) { KeepGoing = keepGoing, Watch = Watch };
        List<string> parts = [WarmUpState.Tuning];
        _roundsApart = (part, own) =>
        {
            parts.Add(part);
            return _rounds = new Rounds(sampler, cold, chains, world, own, part) { KeepGoing = keepGoing, IsApart = true };
        };
        (SamplerWishes tuned, Plan plan) = Tune(_rounds);
        SamplerWishes frozen = earlier ?? tuned;
        Configure(frozen);
        foreach (ChainState chain in cold)
        {
            Branches.Adopt(chain, plan.Branch);
            parts.ForEach(part => chain.Part<WarmUpState>(part).Miniature = null);
        }

        if (world.Any(!cold.All(sampler.Transition.Settle)))
        {
            throw plan.Unreachable(frozen.FlowTime.Tuned()[^1]);
        }

        cold.ForEach(chain => chain.Tuned = frozen);
        return frozen;
    }

    private (SamplerWishes Wishes, Plan Plan) Tune(Rounds rounds)
    {
        SamplingMethod method = MethodCatalogue.Of(given);
        var guess = Outlook.Guess(_model, given);
        double toThermalise = method.StartsFromHmc ? WarmUpForecast.WorkToThermalise(guess, budget.Chains) : 0;
        _tuner.Expect(toThermalise + (budget.IsBare ? 0 : MethodCatalogue.LikelyBid(method, guess).WorkToTune));
        double? freeValue = _model.FreeParameter is { } parameter
            ? FreeParameterStage.Choose(Tuner.Thermalise(rounds, _model, given, isBrief: false), parameter)
            : null;
        bool isIdle = given is { StepSize: not null, Steps: not null } && (given.FlowTime is not null || !method.Deforms);
        bool isBrief = isIdle && (budget.IsBare || WorkEstimate.OfSweep(_model) > MostWorkOfIdleTuning);
        Plan Begin(SamplingMethod first) => Tuner.Begin(first, rounds, ModelWith(freeValue), given, isBrief);
        (Entrant chosen, Plan plan) = method != Automatic.Instance
            ? RunAlone(method, Begin(method))
            : WithoutRace(guess, Begin) ?? RunRace(Begin(method));
        IReadOnlyList<MethodReport> reports = _race?.Report(chosen) ?? RaceReport.Of([chosen], new RaceRules([chosen], budget, 0), chosen);
        return (FrozenWishes(plan, chosen, reports) with { FreeValue = freeValue }, plan);
    }

    private (Entrant, Plan) RunRace(Plan plan)
    {
        double memory = -world.Max(-Memory);
        bool Fits(SamplingMethod method) => method.BytesPerWorker(plan.Model, sampler.Lattice.Decomposition, given) <= memory;
        _race = new Race(_tuner, plan, Fits, Check);
        return _race.Run();
    }

    // The race begins with HMC on the real surface. If even that outlasts the run, only a method that does without it can be in time.
    private (Entrant, Plan)? WithoutRace(Outlook guess, Func<SamplingMethod, Plan> begin)
    {
        double toRace = WarmUpForecast.WorkToThermalise(guess, budget.Chains);
        bool IsQuicker(SamplingMethod method) => !method.StartsFromHmc && MethodCatalogue.BidOf(method, guess).WorkToTune < toRace;
        try
        {
            return budget.WallTime is not null && toRace > budget.Work && MethodCatalogue.All.FirstOrDefault(IsQuicker) is { } quicker
                ? RunAlone(quicker, begin(quicker))
                : null;
        }
        catch (TuningFailedException)
        {
            return null;
        }
    }

    // A method that the input names runs whatever the outcome, and its summary tells.
    private CrossCheck? Check(SamplingMethod method, Plan plan)
    {
        CrossCheck? check = method.IsExact || given.CrossCheck is false ? null : new CrossChecker(method, plan, _roundsApart.Tuned()).Run();
        _rounds = plan.Rounds;
        string outcome = check?.Description ?? "against an exact method";
        return method.IsExact || given.Method == method.Id || check is { Passed: true }
            ? check
            : throw new TuningFailedException($"It is not exact, and did not pass a check {outcome}.");
    }

    private (Entrant, Plan) RunAlone(SamplingMethod method, Plan plan)
    {
        Bid bid = MethodCatalogue.LikelyBid(method, new Outlook(plan.Model, given, plan.PlainHmc.Stride.Steps));
        double before = plan.Rounds.Work;
        plan = _tuner.Required(method, plan, bid);
        CrossCheck? check = Check(method, plan);
        (plan, Trial? trial, StartsReport starts) = _tuner.Finish(method, plan, trial: null);
        return (new Entrant(method, bid) { Trial = trial, Starts = starts, CrossCheck = check, Spent = plan.Rounds.Work - before }, plan);
    }

    private SamplerWishes FrozenWishes(Plan plan, Entrant chosen, IReadOnlyList<MethodReport> reports)
    {
        SamplerWishes frozen = chosen.Starts.Tuned().SpellOut(plan.Settings.SpellOut(given));

        // Control variates need smooth observables and a right gradient, which a user's model need not have on the real surface.
        // An input that asks for that surface, or for a flow time, keeps the plain estimates.
        bool isPlain = MethodCatalogue.Of(given).IsReweighting || given.FlowTime is [0] || (given.Method == Method.Auto && _model.IsReal);
        bool hasPoles = chosen.Method.IsExact && !_model.IsEntire
            && (_model.IsBuiltIn || !isPlain || chosen.Method is { Deforms: true, RefinesReweighting: true });
        return RunLength.SpellOut(frozen, chosen, plan.Budget) with
        {
            PoleScale = given.PoleScale ?? (hasPoles ? Round.Tidy(Math.Sqrt(plan.Curvature)) : null),
            ControlVariates = frozen.ControlVariates ?? (_model.GainsFromVariates && !isPlain && given.FlowTime is null ? true : null),
            SectorWeight = given.SectorWeight ?? (chosen.Trial is { SectorWeight: > 1e-4 and var weight } ? weight : null),
            Report = new WarmUpReport(reports)
            {
                CrossCheck = chosen.CrossCheck,
                CalmestFlowTime = plan.Surveys.Skip(1).Where(survey => survey.IsResolved).MinBy(survey => survey.PhaseVariance)?.T,
            },
        };
    }

    // Starts that were put off, or that release 1.1.0 skipped, are made on scratch chains. They change no setting, and so no row.
    private SamplerWishes WithStarts(SamplerWishes frozen, Func<WarmUpProgress, bool> keepGoing)
    {
        bool isLong = budget.AreRowsFree || budget.Rows >= StartsReport.FewestRowsForVerdict;
        if (StartsReport.AreOwed(frozen, given.Starts) && (isLong || !DispersedStarts.ArePutOff(given, budget)))
        {
            _rounds = new Rounds(sampler, chains, chains, world, budget, part: "starts") { KeepGoing = keepGoing, Watch = Watch };
            SamplingMethod method = MethodCatalogue.Of(frozen);
            Plan plan = Tuner.Begin(method, _rounds, ModelWith(frozen.FreeValue), given, isBrief: false).On("kept");
            TunedSettings settings = method.Read(plan.Model, frozen);
            plan = plan with { Settings = settings, PlainHmc = method.StartsFromHmc ? plan.PlainHmc : settings };
            frozen = DispersedStarts.Try(plan, method.Deforms).SpellOut(frozen);
        }

        foreach (ChainState chain in chains)
        {
            chain.DropBranches();
            chain.Tuned = (chain.Tuned?.Starts, chain.Tuned?.SplitIn) == (frozen.Starts, frozen.SplitIn) ? chain.Tuned : frozen;
        }

        return frozen;
    }

    private Model ModelWith(double? freeValue) => _model.FreeParameter?.Fix(freeValue.Tuned()) ?? _model;

    private void Configure(SamplerWishes frozen)
    {
        if (_model.FreeParameter is not null)
        {
            sampler.Use(ModelWith(frozen.FreeValue));
        }

        sampler.Configure(MethodCatalogue.Read(sampler.Model, frozen));
        sampler.Monitors.PoleScale = frozen.PoleScale ?? 0;
        sampler.Monitors.HasVariates = frozen.ControlVariates ?? false;
    }
}
