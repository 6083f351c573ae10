using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>What an error bar costs on flowed surfaces, in counted sweeps. No clock enters, so the choice of a method repeats.</summary>
internal static class FlowedCost
{
    // The worldvolume makes two trajectories a row, with shorter steps, and its rows are correlated and unequal in weight.
    // Measured on the Thirring model and on scalar chains.
    private const double WorldvolumeFactor = 12;

    // Near zeros its steps are shorter still, and their poles cost it more variance than a survey of one surface sees.
    private const double FactorOfZeros = 8;

    // A sample of pullback-hmc is worth its price against so many rows of reweighting, as measured on the complex scalar.
    // It is more without control variates, and for links, whose flow is dear.
    private const double RowsOfPullback = 8, RowsOfPlainPullback = 100;

    // A step flows all N vectors, or else solves for about this many. Its constraint takes some more.
    private const double MostVectorsOfStencil = 24, MostVectors = 200, ConstraintVectors = 16;

    // The least that pays: two steps of the flow, and a factor of three for the sign problem that is left and the shorter steps.
    private const double FlowSteps = 2, RestOfPenalty = 3;

    /// <summary>The sweeps for an independent sample without a sign problem, before any flow has been tried.</summary>
    public static double Guess(Model model, Scales scales, bool isOneSurface)
    {
        double vectors = Math.Min(model.Variables, model.Footprint == Footprint.Local ? MostVectorsOfStencil : MostVectors);
        double sweepsPerStep = FlowSteps * DormandPrince.Stages * (vectors + ConstraintVectors);
        return scales.Stride.Steps * sweepsPerStep * RestOfPenalty * (isOneSurface ? 1 : WorldvolumeFactor);
    }

    /// <summary>The same for pullback-hmc.</summary>
    public static double OfPullback(Model model, Scales scales)
    {
        double rows = model is { GainsFromVariates: true, HasGroupLinks: false } ? RowsOfPullback : RowsOfPlainPullback;
        return rows * (scales.Stride.Steps + WorkEstimate.SweepsBesideTrajectory(model));
    }

    /// <summary>The same for a surface that has been surveyed.</summary>
    public static double OfSample(Survey survey, Scales scales) => Math.Exp(LogPrice(survey with { Scatter = double.NaN }, scales));

    /// <summary><see cref="Survey.LogPrice"/> for whole trajectories, so that surfaces with different metrics can be compared.</summary>
    public static double LogPrice(Survey survey, Scales scales) => survey.LogPrice + Math.Log(scales.Length.Value);

    /// <summary>What the method adds to the price of its top surface.</summary>
    public static double LogFactor(Model model, bool isOneSurface) =>
        isOneSurface ? 0 : Math.Log(WorldvolumeFactor * (model.IsEntire ? 1 : FactorOfZeros));
}
