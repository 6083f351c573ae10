using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;

namespace LatticeWV.Methods.Thimble;

internal class ThimbleReview : Review
{
    // An entire action's flow diverges in fewer of the steps than this.
    private const double MostDivergence = 1e-3;

    public override IEnumerable<Warning?> OfMotion(Summary summary) => [CutSurface(summary)];

    // A chain on one piece of the surface looks perfectly healthy. The only sign is that it runs into the piece's edges.
    private static Warning? CutSurface(Summary summary)
    {
        double diverged = (double)summary.Motion.Steps.Diverged / summary.Motion.Steps.Tried;
        bool mayBeCut = summary.History is { IsEntire: false, Settings.FlowTime: [> 0] };
        return !(mayBeCut && diverged > MostDivergence) ? null : new Warning(
            Problem.CutSurface,
            $"The flow diverged in {100 * diverged:F1}% of the steps, so the surface probably reaches zeros of exp(-S).",
            "Such zeros cut it into pieces that gt-hmc cannot pass between, and the estimates may be wrong by many errors.",
            summary.Review.RemedyForTrap);
    }
}
