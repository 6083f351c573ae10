using LatticeWV.Sampling;
using LatticeWV.Tuning.Instruments;
using MathNet.Numerics;

namespace LatticeWV.Tuning;

/// <summary>
/// What warm-up believes of the stride. The step size aims at an acceptance near 0.8 with few failed steps. With unit masses, a mode
/// that fluctuates by σ takes a length of about 2σ to be renewed: that must hold for the typical variable, and for the zero mode.
/// </summary>
/// <param name="Length">That which renews the typical variable.</param>
internal sealed record Pacing(double Size, double Length)
{
    private const double TargetAcceptance = 0.8, FailuresAllowed = 0.02;
    private const int FewestSteps = 3, MostSteps = 200;

    // A failed step loses a fixed-t trajectory, so a trajectory is kept to this many failures on average.
    private const double FailuresPerTrajectory = 0.25;

    // The laws below hold only near the target, so one correction stays within these factors.
    private const double LeastFactor = 0.3, GreatestFactor = 2;

    /// <summary>Obeyed if not null, as are the steps.</summary>
    public double? GivenSize { get; init; }

    public int? GivenSteps { get; init; }

    public double Jitter { get; init; } = Stride.UsualJitter;

    /// <inheritdoc cref="Stride.Spread"/>
    public double Spread { get; init; } = 1;

    /// <summary>The most length that is worth its cost.</summary>
    public double Longest { get; init; } = double.PositiveInfinity;

    /// <summary>How far the zero mode moves along a unit length, which a metric changes.</summary>
    public double UnitOfZeroMode { get; init; } = 1;

    public double StepSize => GivenSize ?? Round.Tidy(Size);

    public double WantedLength => Math.Min(Longest, Math.Max(Length, 2 * Math.Sqrt(ZeroMode.Variance) / UnitOfZeroMode));

    public Stride Stride
    {
        get
        {
            double survivable = StepSize * FailuresPerTrajectory / Math.Min(Failures.MeanOr(0), FailuresAllowed);
            return new Stride(StepSize, StepsFor(Math.Min(WantedLength, survivable)), Jitter, Spread);
        }
    }

    private Moments ZeroMode { get; init; }

    private int Lessons { get; init; }

    // Of all lessons, each counted by its number so that a bad start is forgotten. The second is what would have failed at a size of 1.
    private Moments Failures { get; init; }

    private double FailuresAtUnitSize { get; init; }

    /// <summary>The factor on a step size that brings the acceptance to its target, unless failures call for less.</summary>
    public static double Factor(Tally tally)
    {
        // The acceptance is erfc(c Δs²) (Gupta et al., 1990). One imagined trajectory on target damps the noise.
        (Moments acceptance, Moments failure) = (tally[MotionReadings.Acceptance], tally[MotionReadings.Failure]);
        double seen = (acceptance.Sum + TargetAcceptance) / (acceptance.Count + 1);
        double forAcceptance = Math.Sqrt(SpecialFunctions.ErfcInv(TargetAcceptance) / SpecialFunctions.ErfcInv(seen));
        return Math.Clamp(Math.Min(forAcceptance, ForFailures(failure)), LeastFactor, GreatestFactor);
    }

    public int StepsFor(double length) => GivenSteps ?? (int)Math.Clamp(Math.Round(length / StepSize), FewestSteps, MostSteps);

    /// <summary>With what the input gives. A number of steps that was given is meant exactly.</summary>
    public Pacing Obeying(SamplerWishes given) => this with
    {
        GivenSize = given.StepSize,
        GivenSteps = given.Steps,
        Jitter = given.Jitter ?? (given.Steps is null ? Stride.UsualJitter : 0),
    };

    /// <summary>One that yields this stride, whatever it learns.</summary>
    public Pacing Fixed(Stride stride) => this with { GivenSize = stride.Size, GivenSteps = stride.Steps, Jitter = stride.Jitter };

    /// <summary>For another surface, on which the size so far is only a guess.</summary>
    public Pacing Afresh() => this with { Lessons = 0, Failures = default, FailuresAtUnitSize = 0, ZeroMode = 0.5 * ZeroMode };

    public Pacing Learn(Tally tally) =>
        Correct(Factor(tally), tally[MotionReadings.Failure]) with { ZeroMode = 0.6 * ZeroMode + tally[ZeroModeMeter.ZeroMode] };

    /// <summary>From failures alone, up to a size that is known to have a good acceptance.</summary>
    public Pacing Learn(Moments failure, double largest) => Correct(Math.Min(ForFailures(failure), largest / Size), failure);

    // Failures rise about as Δs³. Five imagined steps that fail at the allowed rate damp the noise.
    private static double ForFailures(Moments failure) =>
        Math.Cbrt(FailuresAllowed * (failure.Count + 5) / (failure.Sum + 5 * FailuresAllowed));

    private Pacing Correct(double factor, Moments failure)
    {
        int lesson = Lessons + 1;
        Moments failures = Failures + lesson * failure;
        double atUnitSize = FailuresAtUnitSize + lesson * failure.Sum / Math.Pow(StepSize, 3);

        // Failures come in bursts, while a chain is in a bad region. The corrections alone would follow the many rounds that have none.
        double limit = atUnitSize > 0 ? Math.Cbrt(FailuresAllowed * failures.Count / atUnitSize) : double.PositiveInfinity;

        // Two corrections are taken in full. Later ones shrink as 1/n, so that the noise averages out.
        double size = Math.Min(Size * Math.Pow(factor, Math.Min(1, 2.0 / lesson)), Math.Max(limit, LeastFactor * Size));
        return this with { Size = size, Lessons = lesson, Failures = failures, FailuresAtUnitSize = atUnitSize };
    }
}
