using LatticeWV.Methods;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Driver;

/// <summary>The plan of warm-up in words, before any trajectory is made. Its times are those of one core.</summary>
internal static class WarmUpForecast
{
    // Thermalisation makes about so many trajectories in each chain.
    private const int TrajectoriesToThermalise = 120;

    public static double WorkToThermalise(Outlook outlook, int chains) => chains * TrajectoriesToThermalise * outlook.WorkOfPlainRow;

    public static IEnumerable<string> Lines(Model model, SamplerWishes given, int chains)
    {
        var outlook = Outlook.Guess(model, given);
        SamplingMethod method = MethodCatalogue.Of(given);
        (SamplingMethod Method, Bid Bid)[] bids = method == Automatic.Instance
            ? [.. MethodCatalogue.All.Select(one => (one, MethodCatalogue.BidOf(one, outlook)))]
            : [(method, MethodCatalogue.LikelyBid(method, outlook))];
        yield return $"Thermalise, in about {Wording.Work(WorkToThermalise(outlook, chains))} of one core.";
        yield return bids.Length > 1 ? "Tune and try these methods, the cheapest first, until no other could win:" : "Tune and try:";
        foreach ((SamplingMethod one, Bid bid) in bids.Where(one => !one.Bid.IsRefusal).OrderBy(one => one.Bid.WorkPerSample))
        {
            IEnumerable<string> stages = one.Stages.Select(stage => stage.Name + (stage.IsPolish ? " (polish)" : "")).Distinct();
            (string row, string tuning) = (Wording.Work(bid.WorkPerRow), Wording.Work(bid.WorkToTune));
            yield return $"  {Wording.Of(one.Id)}: about {row} a row, after {tuning} of tuning.";
            yield return $"    {string.Join(", ", stages)}";
        }

        if (given.Starts != 0)
        {
            yield return "Compare the chain with dispersed starts.";
        }

        foreach ((SamplingMethod one, Bid bid) in bids.Where(one => one.Bid.IsRefusal))
        {
            yield return $"Not {Wording.Of(one.Id)}: {bid.Reason}";
        }
    }
}
