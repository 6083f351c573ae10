using LatticeWV.Models;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Tuning;

/// <summary>
/// The length of a trajectory. With unit masses, a mode that fluctuates by σ has the frequency 1/σ and takes about 2σ to be
/// renewed. That must hold for the typical variable, and for the slowest mode of a field: the size of its zero mode.
/// </summary>
internal sealed class TrajectoryLength(Model model, double guess)
{
    // Independent samples lie √2 σ apart, so a little over √2 such distances make 2σ.
    private const double PerDistance = 1.6, PerFluctuation = 2;

    // How much of what earlier rounds saw, on other surfaces, is kept.
    private const double Memory = 0.6;

    // A flat direction wanders without limit, hence a bound in typical periods. Near zeros a long trajectory is seldom completed.
    private const double MostPeriods = 10, MostPeriodsNearZeros = 2;

    // Angles always reach the bound, and are renewed long before.
    private const double MostPeriodsOfAngles = 3;

    private double _typical = guess;
    private Moments _zeroMode;

    /// <summary>How far the zero mode moves along a unit length, which a metric changes.</summary>
    public double UnitOfZeroMode { get; init; } = 1;

    /// <summary>How many typical lengths a trajectory may spend on the slowest mode.</summary>
    public double LongestFactor { get; init; } = double.PositiveInfinity;

    public double Value => Math.Min(ForSlowestMode, LongestFactor * _typical);

    public double ForSlowestMode => Math.Max(_typical, PerFluctuation * Math.Sqrt(_zeroMode.Variance) / UnitOfZeroMode);

    /// <summary>From the distance that trajectories at t = 0 cover.</summary>
    public void LearnTypical(Tally tally)
    {
        double period = Math.Exp(-tally[CurvatureMeter.LogCurvature].MeanOr(0) / 2);
        Moments squareDistance = tally[MotionReadings.SquareDistance];
        double covered = squareDistance.Count > 0 ? PerDistance * Math.Sqrt(squareDistance.Mean) : _typical;
        double mostPeriods = !model.IsEntire ? MostPeriodsNearZeros : model.Angles is [] ? MostPeriods : MostPeriodsOfAngles;
        _typical = Math.Min(covered, mostPeriods * period);
    }

    public void LearnSlowest(Tally tally) => _zeroMode = Memory * _zeroMode + tally[ZeroModeMeter.ZeroMode];
}
