using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Checking;

/// <summary>
/// The tests that every new run of a user's model makes first. They cost about as much as twenty trajectories on the real surface,
/// and refuse a model only for a fault that is beyond doubt.
/// </summary>
internal static class QuickCheck
{
    private const int SmallExtent = 4;

    private const string RealSurfaceOnly = "Only reweighting, which stays on the real surface, can sample such a model.";

    /// <summary>Why the model cannot be sampled by this method, in whole sentences, or null.</summary>
    public static string? Refusal(Model model, Method method)
    {
        if (model.IsBuiltIn)
        {
            return null;
        }

        // Complex Langevin takes lattices whose exact determinant is out of reach.
        if (method == Method.Langevin && model.Footprint != Footprint.Local)
        {
            model = model.OnLattice([.. model.Extents.Select(extent => Math.Min(extent, SmallExtent))]) ?? model;
        }

        bool mayFlow = method != Method.Reweighting && !(method == Method.Auto && model.IsReal);
        return FirstFault(OnTheRealSurface(model))
            ?? (mayFlow && FirstFault(OnFlowedSurfaces(model)) is { } fault ? $"{fault} {RealSurfaceOnly}" : null);
    }

    private static IEnumerable<Finding> OnTheRealSurface(Model model)
    {
        if (ObservableChecks.AppliesTo(model))
        {
            yield return ObservableChecks.AreSet(model);
        }

        if (!model.NeedsFlow)
        {
            yield return ConvergenceCheck.Run(model);
        }
    }

    private static IEnumerable<Finding> OnFlowedSurfaces(Model model)
    {
        IEnumerable<Finding> derivatives = new ActionChecks(model, seed: 0, isQuick: true).Run();
        return ObservableChecks.AppliesTo(model) ? derivatives.Append(ObservableChecks.HaveNoSteps(model)) : derivatives;
    }

    private static string? FirstFault(IEnumerable<Finding> findings) => findings.FirstOrDefault(finding => finding.IsCertain)?.Advice;
}
