using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Checking;

/// <summary>The tests of <c>latticewv check</c>, on one worker.</summary>
internal static class ModelCheck
{
    /// <summary>Each finding as it is made. The sampler is not tried on a faulty action, since every test of it would fail too.</summary>
    /// <param name="more">Further tests, for a sound action.</param>
    public static IEnumerable<Finding> Run(
        Model model, SamplerWishes given, ulong seed, Func<TrialPoint, IEnumerable<Finding>>? more = null)
    {
        bool sound = true;
        foreach (Finding finding in new ActionChecks(model, seed).Run().Concat(OfTheIntegral(model)))
        {
            sound &= finding.Passed;
            yield return finding;
        }

        if (model.Footprint != Footprint.Local)
        {
            yield return ThreadCheck.Run(model);
        }

        if (sound)
        {
            var point = new TrialPoint(model, given, seed);
            IEnumerable<Finding> ofLinks = model is LinkModel links ? new LinkChecks(links, point).Run() : [];
            Func<TrialPoint, IEnumerable<Finding>>?[] groups = [_ => ofLinks, FlowChecks.Run, ManifoldChecks.Run, more];
            foreach (Finding finding in groups.SelectMany(group => group?.Invoke(point) ?? []))
            {
                yield return finding;
            }
        }
    }

    private static IEnumerable<Finding> OfTheIntegral(Model model)
    {
        if (ObservableChecks.AppliesTo(model))
        {
            yield return ObservableChecks.AreSet(model);
            yield return ObservableChecks.HaveNoSteps(model);
        }

        if (!model.NeedsFlow)
        {
            yield return ConvergenceCheck.Run(model);
        }
    }
}
