using LatticeWV.Analysis;
using LatticeWV.Methods.Reweighting;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;
using LatticeWV.Tuning.Starts;

namespace LatticeWV.Methods.Sectors;

/// <summary>
/// Reweighting with the sectors of winding or flux summed in each configuration. They are thimbles of their own, so no flow removes
/// what cancels between them. It is not the paper's.
/// </summary>
internal sealed class SectorSumMethod : SamplingMethod
{
    // The ensemble differs from the real surface's, and the chains get this long to reach it before its phase is judged.
    private const int SettlingTrajectories = 200;
    private const double SettlingShare = 0.02;

    // An average phase below 0.2 is wild, and so many trajectories tell that.
    private const double WildPhaseVariance = 3.2;
    private const int JudgedTrajectories = 400;

    // Flattening may spread ln|F| so far. At half of it, passages to the calm region were still most of the variance on xy.
    private const double SpreadOfLogWeight = 1, MostFlattening = 0.15;

    // They then take most of a row's time.
    private const int SideSamples = 4;

    public static SectorSumMethod Instance { get; } = new();

    public override Method Id => Method.SectorSum;

    public static bool Suits(Model model) => model is { IsEntire: true, NeedsFlow: false } && SectorShift.Exists(model);

    /// <inheritdoc cref="RealSurfaceTrial.Run(TuningContext, Scales, double, double)"/>
    public static RealSurfaceTrial? Try(TuningContext context, Scales scales, double mostSweeps, double mostRows)
    {
        var settings = new SectorSumSettings(scales.Stride);
        var settling = new Round("summing the sectors", settings, [], SettlingShare) { IsThermalisation = true };
        context.Rounds.Run(settling with { Length = SettlingTrajectories });
        return RealSurfaceTrial.Run(context, scales, settling with { Instruments = [new AngleMeter()] }, new Tally(), mostSweeps, mostRows);
    }

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times is [0] ? null : "must be 0 or left out for sector-sum, which samples the real surface";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes) => Suits(model)
        ? []
        : [("method", "cannot be sector-sum, which needs an entire action of angles: spins on 3 or more slices, or links in 2 dimensions")];

    public override TunedSettings Tune(TuningContext context, Scales scales)
    {
        var stride = new StrideStage(context, scales.Length, scales.RealSurface.StepSize);
        SectorSumSettings tuned = AgainstWildPhase(context, stride.Tune(new SectorSumSettings(stride.Stride), flowTime: 0));

        // The sum can have wells that the real surface lacks, one for each total charge.
        return tuned with { Starts = new StartsTrial(context, tuned).Try(tuned) };
    }

    public override TunedSettings Read(Model model, SamplerWishes frozen) => SectorSumSettings.Read(frozen);

    public override Review Review(History history) => new SectorSumReview();

    // Where the phase is wild, a rare region in which it is calm can hold much of the integral, as a total charge of 0 does.
    private static SectorSumSettings AgainstWildPhase(TuningContext context, SectorSumSettings plain)
    {
        var round = new Round("summing the sectors", plain, [new AngleMeter()], SettlingShare) { IsThermalisation = true };
        Tally tally = context.Rounds.Run(round with { Length = context.IsBare ? 0 : JudgedTrajectories });
        bool isWild = PhaseMeter.Variance(tally, isUnwrapped: false).Variance > WildPhaseVariance;
        Moments potential = tally[AngleMeter.Potential];
        double affordable = Round.Tidy(Math.Min(MostFlattening, SpreadOfLogWeight / Math.Sqrt(potential.Variance)));
        double flattening = context.Given.Flattening ?? (isWild ? affordable : 0);
        return plain with
        {
            Flattening = flattening,
            Offset = flattening > 0 ? context.Given.FitOffset ?? Round.Tidy(-flattening * potential.MeanOr(0)) : 0,
            SideSamples = context.Given.SideSamples ?? (isWild ? SideSamples : 0),
        };
    }

    private sealed class AngleMeter : Instrument
    {
        public static Reading Potential { get; } = new("summed_potential");

        public override void Read(Sighting sighting, Tally tally)
        {
            SectorSum sum = ((SectorSumTransition)sighting.Sampler.Transition).Sum;
            sum.Evaluate(sighting.Chain.X);
            PhaseMeter.Note(sum.Weight.Phase, error: 0, tally);
            tally.Add(Potential, sum.Potential);
        }
    }

    private sealed class SectorSumReview : Review
    {
        public override string RemedyForZeroPhase => "Run far longer, or start a new run with sampler.method = \"wv-hmc\".";
    }
}
