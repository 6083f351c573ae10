using LatticeWV.Lattices;
using LatticeWV.Methods;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>Stands for the method until the <see cref="Race"/> has chosen one.</summary>
internal sealed class Automatic : SamplingMethod
{
    public static Automatic Instance { get; } = new();

    public override Method Id => Method.Auto;

    /// <summary>It may yet choose a method that has one.</summary>
    public override bool HasWindow => true;

    public override IReadOnlyList<TuningStage> Stages => [];

    public override string? FlowTimeProblem(IReadOnlyList<double> times) => null;

    /// <summary>That of the method which a hard problem is likeliest to end with.</summary>
    public override Bid Bid(Outlook outlook) => MethodCatalogue.LikelyBid(Likeliest(outlook), outlook);

    public override TunedSettings Read(Model model, SamplerWishes frozen) =>
        throw new InvalidOperationException("Warm-up has not chosen the method yet.");

    /// <summary>The race passes over a dearer method that does not fit.</summary>
    public override long BytesPerWorker(Model model, Decomposition decomposition, SamplerWishes wishes) =>
        Likeliest(Outlook.Guess(model, wishes)).BytesPerWorker(model, decomposition, wishes);

    // The cheapest exact one that flows, unless it costs over a thousand plain rows. Else the dearest that does not flow.
    private static SamplingMethod Likeliest(Outlook outlook)
    {
        var bids = MethodCatalogue.All.Select(method => (Method: method, Work: MethodCatalogue.BidOf(method, outlook).WorkPerRow))
            .Where(one => one.Method.IsExact && !double.IsNaN(one.Work)).OrderBy(one => one.Work).ToArray();
        return bids.FirstOrDefault(one => one.Method.Flows && one.Work < 1000 * outlook.WorkOfPlainRow).Method
            ?? bids.LastOrDefault(one => !one.Method.Flows).Method
            ?? bids.FirstOrDefault().Method
            ?? MethodCatalogue.All[0];
    }
}
