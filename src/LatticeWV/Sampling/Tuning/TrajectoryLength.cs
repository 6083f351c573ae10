using LatticeWV.Models;

namespace LatticeWV.Sampling.Tuning;

/// <summary>
/// The length of a trajectory. With unit masses, a mode that fluctuates by σ has the frequency 1/σ and takes about 2σ to be
/// renewed. That must hold for the typical variable, and for the slowest mode of a field: the size of its zero mode.
/// </summary>
internal sealed class TrajectoryLength(Model model, double guess)
{
    private const double PerDistance = 1.6, PerFluctuation = 2;

    // How much of what earlier rounds saw, on other surfaces, is kept.
    private const double Memory = 0.6;

    private double _typical = guess;
    private Moments _zeroMode;

    public double Value => Math.Max(_typical, PerFluctuation * Math.Sqrt(_zeroMode.Variance));

    /// <summary>From the distance that trajectories at t = 0 cover. An angle wanders without limit, hence the bound by the typical period.</summary>
    public void LearnTypical(Tally tally)
    {
        double period = Math.Exp(-tally[Seen.LogCurvature].MeanOr(0) / 2);
        double covered = tally[Seen.SquareDistance].Count > 0 ? PerDistance * Math.Sqrt(tally[Seen.SquareDistance].Mean) : _typical;
        _typical = Math.Min(covered, (model.IsEntire ? 10 : 2) * period);
    }

    public void LearnSlowest(Tally tally)
    {
        (Moments old, Moments seen) = (_zeroMode, tally[Seen.ZeroMode]);
        _zeroMode = new Moments(Memory * old.Count + seen.Count, Memory * old.Sum + seen.Sum, Memory * old.SumOfSquares + seen.SumOfSquares);
    }
}
