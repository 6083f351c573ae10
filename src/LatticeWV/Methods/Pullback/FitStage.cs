using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// The last stage: J, by least squares on the measured ln|det E|, and the stride. Each fit moves the ensemble towards the true one,
/// where the next is made. The residual goes into F, so a poor fit costs precision and nothing else.
/// </summary>
internal sealed class FitStage(TuningContext context, PullbackRounds rounds)
{
    private const string Stage = "fitting the Jacobian";

    // The parts of the budget and the least trajectories of each round. A fit on n rows adds (sums/n) of the noise to F.
    private static readonly (double Share, int AtLeast) First = (0.02, 18), Second = (0.04, 36), Final = (0.12, 120);

    // The last round keeps J, so that the chains end in equilibrium with it.
    private static readonly (double Share, int AtLeast) Settling = (0.02, 18);

    // A miniature's fit must be as much better as its lattice is smaller, and the large lattice then adds only a few rows.
    private const double MiniatureShare = 0.3, RowsPerMagnification = 30, MostRows = 600;

    private static readonly double[] Approaches = [0.5, 0.8, 1];

    private Tally _seen = new();

    public bool IsNeeded => context.Given.Fit is null && !context.IsBare;

    public PullbackSettings Roughly(PullbackSettings settings)
    {
        settings = Refit(settings, First);
        // That ensemble lay far from the true one.
        _seen = new Tally();
        return Refit(settings, Second);
    }

    /// <summary>The whole fit on a <see cref="Miniature"/>.</summary>
    public PullbackSettings Precisely(PullbackSettings settings) =>
        Refit(Roughly(settings), (MiniatureShare, (int)Math.Min(RowsPerMagnification * rounds.Magnification, MostRows)));

    /// <summary>
    /// Brings chains from the real surface to a map and J that a miniature gave. Taken at once, the map of some site would fold.
    /// To first order J is proportional to the flow time.
    /// </summary>
    public PullbackSettings Approach(PullbackSettings settings)
    {
        foreach (double part in Approaches)
        {
            Settle(settings with
            {
                Schedule = settings.Schedule with { T = part * settings.Schedule.T },
                Fit = [.. settings.Fit.Select(weight => part * weight)],
            });
        }

        return settings;
    }

    /// <summary>Finishes a J that a miniature gave.</summary>
    public PullbackSettings Correct(PullbackSettings settings) => Freeze(Refit(settings, Second));

    public PullbackSettings Finish(PullbackSettings settings) => Freeze(IsNeeded ? Refit(settings, Final) : settings);

    /// <summary>Brings the chains into equilibrium with J.</summary>
    private PullbackSettings Settle(PullbackSettings settings)
    {
        if (!context.IsBare)
        {
            rounds.Run("tuning the step size", settings, Settling.Share, context.IsStrideGiven && !IsNeeded ? 0 : Settling.AtLeast);
        }

        return settings;
    }

    private PullbackSettings Freeze(PullbackSettings settings) =>
        Settle(settings) with { Offset = context.Given.FitOffset ?? Offset(settings), Stride = rounds.Stride };

    private PullbackSettings Refit(PullbackSettings settings, (double Share, int AtLeast) size)
    {
        rounds.Forget();
        Tally tally = rounds.Run(Stage, settings, size.Share, size.AtLeast, new RegressionMeter());
        _seen = _seen.Plus(tally);
        return settings with { Fit = RegressionMeter.Refit(_seen, settings) };
    }

    private double Offset(PullbackSettings settings) =>
        Round.Precise(rounds.Run(Stage, settings, share: 0, atLeast: 0, new RegressionMeter())[RegressionMeter.Residual].MeanOr(0));
}
