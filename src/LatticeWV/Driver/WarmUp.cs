using LatticeWV.Lattices;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Thimble;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Driver;

/// <summary>
/// Thermalises chains and tunes the settings that were left out, for all the chains of a job together. Collective over the
/// world. It takes up any mix of new, half-warm and finished chains where they stopped.
/// </summary>
/// <param name="chains">Those of this worker's team.</param>
internal sealed class WarmUp(
    Sampler sampler, IReadOnlyList<ChainState> chains, ICommunicator world, SamplerWishes given, WarmUpBudget budget)
{
    // Tuning at t = 0 takes some 10⁴ sweeps. Where nothing depends on it, it is made only if a sweep has less work than this.
    private const double MostWorkOfIdleTuning = 1e5;

    public MoveWatch Watch { get; init; } = new(sampler, isStopDue: () => false);

    /// <summary>Returns the frozen settings, spelled out, with the sampler configured for them. Null if any team stopped.</summary>
    /// <param name="keepGoing">Asked whenever the chains can be saved. A team's workers must answer alike.</param>
    public SamplerWishes? Run(Func<WarmUpProgress, bool> keepGoing)
    {
        List<ChainState> cold = [.. chains.Where(chain => chain.Tuned is null)];
        var rounds = new Rounds(sampler, cold, world, LongestHistory(), budget, keepGoing) { Watch = Watch };
        var context = new TuningContext(sampler.Model, given, rounds);
        SamplerWishes? frozen = FrozenEarlier();
        if (frozen is null || world.Any(cold.Count > 0))
        {
            try
            {
                SamplerWishes tuned = RunStages(context);
                frozen ??= tuned;
            }
            catch (OperationCanceledException)
            {
                return null;
            }
        }

        frozen = frozen with { CacheMegabytes = given.CacheMegabytes };
        if (context.Model.FreeParameter is { } parameter)
        {
            sampler.Use(parameter.Fix(frozen.FreeValue.Tuned()));
        }

        sampler.Configure(MethodCatalogue.Read(sampler.Model, frozen));
        sampler.Monitors.PoleScale = frozen.PoleScale ?? 0;
        sampler.Monitors.HasVariates = frozen.ControlVariates ?? false;
        if (world.Any(!cold.All(sampler.Transition.Settle)))
        {
            throw context.Unreachable(frozen.FlowTime.Tuned()[^1]);
        }

        cold.ForEach(chain => chain.Tuned = frozen);
        return frozen;
    }

    private SamplerWishes RunStages(TuningContext context)
    {
        (context, double? freeValue) = FixFreeParameter(context);
        bool isSurfaceGiven = given.FlowTime is not null || MethodCatalogue.Of(given) is ReweightingMethod;
        bool isLarge = context.Model.Variables * context.Model.SweepCost > MostWorkOfIdleTuning;
        bool isBrief = (context.IsBare || isLarge) && context.IsStrideGiven && isSurfaceGiven;
        Scales scales = context.Model.NeedsFlow ? FlowedStart.Run(context, isBrief) : Thermalisation.Run(context, isBrief);
        TunedSettings tuned = MethodCatalogue.Of(given).Tune(context, scales);
        StartsReport starts = tuned.Starts ?? new StartsTrial(context, scales.PlainHmc).Try(tuned);
        SamplerWishes frozen = starts.SpellOut(tuned.SpellOut(given));
        return frozen with
        {
            PoleScale = given.PoleScale ?? PoleScale(frozen, scales),
            ControlVariates = frozen.ControlVariates ?? (DoVariatesPay(frozen) ? true : null),
            FreeValue = freeValue,
        };
    }

    private static (TuningContext Context, double? Value) FixFreeParameter(TuningContext context)
    {
        if (context.Model.FreeParameter is not { } parameter)
        {
            return (context, null);
        }

        Scales provisional = Thermalisation.Run(context, isBrief: false);
        double value = FreeParameterStage.Choose(context, parameter, provisional.PlainHmc);
        context = context with { Model = parameter.Fix(value) };
        context.Rounds.Use(context.Model);
        return (context, value);
    }

    // Control variates need smooth observables and a right gradient, which a user's model need not have on the real surface.
    private double? PoleScale(SamplerWishes frozen, Scales scales) =>
        sampler.Model.IsEntire || (frozen.FlowTime is [0] && !sampler.Model.IsBuiltIn) ? null : Round.Tidy(Math.Sqrt(scales.Curvature));

    // They would double the cost of a row on the real surface. An input that gives its flow time keeps the plain estimates.
    private bool DoVariatesPay(SamplerWishes frozen) =>
        sampler.Model.GainsFromVariates && given.FlowTime is null && frozen.FlowTime is not [0];

    private SamplerWishes? FrozenEarlier()
    {
        SamplerWishes? own = chains.Select(chain => chain.Tuned).FirstOrDefault(tuned => tuned is not null);
        return StateJson.Read<SamplerWishes>(world.First(own is null ? null : StateJson.Write(own)));
    }

    // Chains are saved one by one, so some may know of more rounds than others.
    private List<RoundResult> LongestHistory()
    {
        List<RoundResult> own = chains.Select(chain => WarmUpState.Of(chain).History).MaxBy(history => history.Count) ?? [];
        bool isLongest = world.Max(own.Count) == own.Count;
        return StateJson.Read<List<RoundResult>>(world.First(isLongest ? StateJson.Write(own) : null)) ?? [];
    }
}
