using LatticeWV.Manifolds;

namespace LatticeWV.Sampling;

/// <summary>RATTLE steps tried, and those not taken, by cause. Bounces off a wall are no failures.</summary>
internal readonly record struct StepCounts(int Tried, int Diverged, int Unconverged, int Irreversible, int Bounced)
{
    public int Failed => Diverged + Unconverged + Irreversible;

    public static StepCounts Of(StepOutcome outcome) => new(
        Tried: 1,
        Diverged: outcome == StepOutcome.Diverged ? 1 : 0,
        Unconverged: outcome == StepOutcome.Unconverged ? 1 : 0,
        Irreversible: outcome == StepOutcome.Irreversible ? 1 : 0,
        Bounced: outcome == StepOutcome.Outside ? 1 : 0);

    public static StepCounts operator +(StepCounts a, StepCounts b) => new(
        a.Tried + b.Tried, a.Diverged + b.Diverged, a.Unconverged + b.Unconverged, a.Irreversible + b.Irreversible, a.Bounced + b.Bounced);
}

/// <summary>
/// One HMC trajectory. One that is abandoned after a failed step is the identity map: not accepted, with ΔH = 0,
/// which keeps ⟨exp(−ΔH)⟩ = 1.
/// </summary>
/// <param name="Distance">|z′ − z|/√N if accepted, and otherwise 0.</param>
internal readonly record struct Trajectory(bool Accepted, double DeltaH, double Distance, StepCounts Steps)
{
    public bool IsAbandoned => !Accepted && DeltaH == 0;

    public static Trajectory Abandoned(StepCounts steps) => new(Accepted: false, DeltaH: 0, Distance: 0, steps);
}

/// <summary>Swaps between neighbouring TLT replicas, and journeys from the top of the ladder to its foot and back.</summary>
internal readonly record struct SwapCounts(int Tried, int Accepted, int RoundTrips);

/// <summary>One step of the Markov chain. For TLT, the flow time and the trajectory are the top replica's.</summary>
/// <param name="Embedded">The fixed-t trajectory that followed a worldvolume one.</param>
/// <param name="Sweeps">The work done, as <see cref="Models.LatticeAction.Sweeps"/> counts it.</param>
internal readonly record struct Update(
    double FlowTime, Trajectory Trajectory, Trajectory? Embedded = null, SwapCounts Swaps = default, long Sweeps = 0)
{
    /// <summary>The time that a <see cref="Forerunner"/> spent on it before it was due.</summary>
    public double SecondsAhead { get; init; }
}

/// <summary>What is measured on one configuration.</summary>
/// <param name="Weight">The paper's F.</param>
/// <param name="FlowError">The relative error of z, from a flow with half the step size.</param>
/// <param name="PhaseError">One sample of the error of a probed arg det E, whose rms over rows is the error; 0 if dense.</param>
/// <param name="SpectralAngle">The largest |arg| of an eigenvalue that probing saw. The logarithm's cut is at π.</param>
internal sealed record Measurement(
    Complex Weight, Complex Action, Complex[] Observables, double FlowError, double PhaseError, double SpectralAngle)
{
    /// <summary>arg F, beyond its remainder modulo 2π, if the method knows that. Files do not hold it.</summary>
    public double Angle { get; init; } = double.NaN;

    /// <summary>For TLT.</summary>
    public LowerRung? Rung { get; init; }

    public Extras Extras { get; init; }
}

/// <summary>F and the observables on a rung from the lower half of TLT's ladder. They must give the estimates that the top gives.</summary>
internal sealed record LowerRung(double FlowTime, Complex Weight, Complex[] Observables);

/// <summary>One line of a chain's history after warm-up, numbered from 1.</summary>
/// <param name="Seconds">The time of the update without the measurement.</param>
internal sealed record Row(long Number, Update Update, double Seconds, Measurement? Measurement);
