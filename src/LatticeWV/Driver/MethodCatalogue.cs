using LatticeWV.Analysis;
using LatticeWV.Methods;
using LatticeWV.Methods.Fitted;
using LatticeWV.Methods.Langevin;
using LatticeWV.Methods.Pullback;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Methods.Sectors;
using LatticeWV.Methods.Tempering;
using LatticeWV.Methods.Thimble;
using LatticeWV.Methods.Worldvolumes;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Driver;

/// <summary>All the methods, and the way from wishes to one of them.</summary>
internal static class MethodCatalogue
{
    /// <summary>A flow_time given alone means the first of these whose shape it has.</summary>
    public static IReadOnlyList<SamplingMethod> All { get; } =
    [
        ReweightingMethod.Instance,
        ThimbleMethod.Instance,
        WorldvolumeMethod.Instance,
        TemperingMethod.Instance,
        PullbackMethod.Instance,
        SectorSumMethod.Instance,
        FittedMethod.Instance,
        LangevinMethod.Instance,
    ];

    /// <summary>The names in <see cref="Measurement.Extras"/>. Every run has all their columns, as its method may still be open.</summary>
    public static IReadOnlyList<string> Columns { get; } =
        [.. All.SelectMany(method => method.Columns).Distinct(), StabilisationWatch.Column, RowAverage.Modulus];

    /// <summary>The method that is named, or else the one that the shape of flow_time asks for, or else the automatic choice.</summary>
    public static SamplingMethod Of(SamplerWishes wishes)
    {
        SamplingMethod? named = All.FirstOrDefault(method => method.Id == wishes.Method);
        return named ?? (wishes.FlowTime is { } times
            ? All.FirstOrDefault(method => method.FlowTimeProblem(times) is null, TemperingMethod.Instance)
            : Automatic.Instance);
    }

    /// <summary>A method's bid in "auto", or why it cannot take the model with these wishes.</summary>
    public static Bid BidOf(SamplingMethod method, Outlook outlook) =>
        (method.Bid(outlook), method.AllProblems(outlook.Model, outlook.Given).FirstOrDefault()) switch
        {
            ({ IsRefusal: false }, ({ } key, var cause)) => Bid.Refusal($"sampler.{key} {cause}."),
            var (bid, _) => bid,
        };

    /// <summary>For a forecast. A method that is named runs even where it would not bid, at the cost of one surface.</summary>
    public static Bid LikelyBid(SamplingMethod method, Outlook outlook) => method.Bid(outlook) is { IsRefusal: false } bid ? bid
        : method.Flows ? ThimbleMethod.OnOneSurface(outlook, "")
        : new Bid(outlook.WorkOfPlainRow, RowsToTune: 0, "");

    /// <inheritdoc cref="SamplingMethod.CanDecompose"/>
    public static bool CanDecompose(Model model, SamplerWishes wishes) => Of(wishes).CanDecompose(model, wishes);

    public static TunedSettings Read(Model model, SamplerWishes frozen) => Of(frozen).Read(model, frozen);

    /// <summary>The estimates of a run, and what speaks against them.</summary>
    /// <param name="used">The settings that made the rows.</param>
    /// <param name="chains">The rows of each chain after warm-up.</param>
    /// <param name="isEntire">The model's <see cref="Model.IsEntire"/>.</param>
    public static Summary Summarise(
        IReadOnlyList<Observable> observables, SamplerWishes used, IReadOnlyList<IReadOnlyList<Row>> chains, bool isEntire)
    {
        SamplingMethod method = Of(used);
        var history = new History(observables, used, chains, isEntire, method.WindowOf(used));
        return new Summary(history, method.Review(history));
    }
}
