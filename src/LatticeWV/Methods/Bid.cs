using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods;

/// <summary>What is known when a method bids.</summary>
/// <param name="Steps">Of a trajectory on the real surface.</param>
internal sealed record Outlook(Model Model, SamplerWishes Given, int Steps)
{
    /// <summary>Whether the real surface has wells that only heat joins.</summary>
    public bool NeedsHeat { get; init; }

    /// <summary>The least ln of the penalty that a method has measured on a flowed surface, or 0 if none has.</summary>
    public double FlowedLogPenalty { get; init; }

    public double WorkOfPlainRow => WorkEstimate.OfPlainRow(Model, Steps);

    /// <summary>Before any trajectory. ΔH grows as √N Δs², so the steps grow as the fourth root of N.</summary>
    public static Outlook Guess(Model model, SamplerWishes given) => new(model, given, 2 + (int)(2 * Math.Pow(model.Variables, 0.25)));
}

/// <summary>What a method expects to cost if all goes well, in counted work. Its trial then measures what it does cost.</summary>
/// <param name="RowsToTune">The work of its stages, in rows.</param>
/// <param name="Reason">A sentence for the user.</param>
internal sealed record Bid(double WorkPerRow, double RowsToTune, string Reason)
{
    /// <summary>The least <see cref="Trial.Penalty"/> that it hopes for.</summary>
    public double Penalty { get; init; } = 1;

    public bool IsRefusal => double.IsNaN(WorkPerRow);

    public double WorkPerSample => WorkPerRow * Penalty;

    public double WorkToTune => WorkPerRow * (RowsToTune + Trial.FewestRows);

    public static Bid Refusal(string reason) => new(double.NaN, double.NaN, reason);
}
