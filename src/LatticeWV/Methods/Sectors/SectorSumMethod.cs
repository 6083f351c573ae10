using LatticeWV.Analysis;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Sectors;

/// <summary>
/// Reweighting with the sectors of winding or flux summed in each configuration. They are thimbles of their own, so no flow removes
/// what cancels between them. It is not the paper's.
/// </summary>
internal sealed class SectorSumMethod : SamplingMethod
{
    private const string Needs = "needs an entire action of angles: spins on 3 or more slices, or links in 2 dimensions";

    // The ensemble differs from the real surface's, and each chain gets this long to reach it before its phase is judged.
    private const int Settling = 100;

    // An average phase below 0.2 is wild, and so many trajectories tell that.
    private const double WildPhaseVariance = 3.2;
    private const int JudgedTrajectories = 400;

    // Flattening may spread ln|F| so far. At half of it, passages to the calm region were still most of the variance on xy.
    private const double SpreadOfLogWeight = 1, MostFlattening = 0.15;

    // They then take most of a row's time.
    private const int SideSamples = 4;

    public static SectorSumMethod Instance { get; } = new();

    public override Method Id => Method.SectorSum;

    public override bool Deforms => false;

    public override bool SumsOverPoints => true;

    public override bool RefinesReweighting => true;

    public override bool CanFreezeSectors => false;

    public override IReadOnlyList<TuningStage> Stages { get; } =
    [
        new("summing the sectors", RefuseWalls),
        StrideStage.Rough.On(plan => plan with { Settings = new SectorSumSettings(plan.Pacing.Stride) }),
        new("summing the sectors", AgainstWildPhase),
        StrideStage.Polish,
    ];

    public override string? FlowTimeProblem(IReadOnlyList<double> times) =>
        times is [0] ? null : "must be 0 or left out for sector-sum, which samples the real surface";

    public override IEnumerable<(string Key, string Cause)> Problems(Model model, SamplerWishes wishes) =>
        Suits(model) ? [] : [("method", $"cannot be sector-sum, which {Needs}")];

    /// <summary>The sum never has the worse phase, and its smaller variance makes up for its dearer rows.</summary>
    public override Bid Bid(Outlook outlook) => !Suits(outlook.Model)
        ? Methods.Bid.Refusal($"It {Needs}.")
        : new(outlook.WorkOfPlainRow, RowsToTune: 3 * JudgedTrajectories, "It sums the sectors of the winding in each configuration.")
        {
            Penalty = 0.5,
        };

    public override TunedSettings Read(Model model, SamplerWishes frozen) => SectorSumSettings.Read(frozen);

    public override Review Review(History history) => new SectorSumReview();

    private static bool Suits(Model model) => model is { IsEntire: true, NeedsFlow: false, Angles: not [] } && SectorShift.Exists(model);

    // The method's own chain could keep one sign for as long as its trial lasts, so this looks from the real surface.
    private static Plan RefuseWalls(Plan plan)
    {
        const double Rounding = 1e-6, LeastMeanSign = 0.5;
        if (plan.Given.Method != Method.Auto)
        {
            return plan;
        }

        Tally tally = plan.Run(plan.Walk(plan.LengthFor(Trial.FewestRows), new SignMeter()) with { Settings = plan.PlainHmc });
        return tally[SignMeter.Imaginary].Rms < Rounding && Math.Abs(tally[SignMeter.Real].Mean) < LeastMeanSign
            ? throw new TuningFailedException("Its sum is real and changes sign, so that its zeros would wall a chain in.")
            : plan;
    }

    // Where the phase is wild, a rare region in which it is calm can hold much of the integral, as a total charge of 0 does.
    private static Plan AgainstWildPhase(Plan plan)
    {
        (plan, Tally tally) = plan.Budget.IsBare ? (plan, new Tally()) : plan.Sample(JudgedTrajectories, Settling, new AngleMeter());
        bool isWild = PhaseMeter.Variance(tally, isEntire: false).Variance > WildPhaseVariance;
        Moments potential = tally[AngleMeter.Potential];
        double affordable = Round.Tidy(Math.Min(MostFlattening, SpreadOfLogWeight / Math.Sqrt(potential.Variance)));
        double flattening = plan.Given.Flattening ?? (isWild ? affordable : 0);
        TunedSettings settings = (SectorSumSettings)plan.Settings with
        {
            Flattening = flattening,
            Offset = flattening > 0 ? plan.Given.FitOffset ?? Round.Tidy(-flattening * potential.MeanOr(0)) : 0,
            SideSamples = plan.Given.SideSamples ?? (isWild ? SideSamples : 0),
        };
        return plan with { Settings = settings };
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

    private sealed class SignMeter : Instrument
    {
        public static Reading Real { get; } = new("summed_weight_re");

        public static Reading Imaginary { get; } = new("summed_weight_im");

        public override void Read(Sighting sighting, Tally tally)
        {
            Sampler sampler = sighting.Sampler;
            SectorSum sum = sampler.Kept(nameof(SignMeter), () => new SectorSum(sampler.Model, sampler.Action));
            sum.Evaluate(sighting.Chain.X);
            tally.Add(Real, sum.Weight.Real);
            tally.Add(Imaginary, sum.Weight.Imaginary);
        }
    }

    private sealed class SectorSumReview : Review
    {
        public override string RemedyForZeroPhase => "Run far longer, or start a new run with sampler.method = \"wv-hmc\".";
    }
}
