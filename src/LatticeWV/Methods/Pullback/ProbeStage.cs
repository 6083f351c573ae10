using LatticeWV.Flows;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>Chooses the <see cref="ProbePlan"/>: the polynomial, Arnoldi's steps, the distance of the probes, and their means.</summary>
internal sealed class ProbeStage(Plan tuning)
{
    // Means and noise are taken over about so many variables, on so many configurations.
    private const int VariablesToSee = 10_000, FewestConfigurations = 4, MostConfigurations = 12;

    // The remainder's noise without its means may have this variance. With them it has about half.
    private const double RemainderVariance = 0.15;

    // Its bias over the error bar goes as √(rows/V), and a run's rows as 1/V. So below this size the limit falls in proportion.
    private const double CoordinatesAtFullVariance = 2048;

    // What Arnoldi's last step adds to ln det E may vary by this much between configurations. That keeps the bias below a third of
    // the error bar for 10⁵ independent rows. The sum varies by about the factor below over √V of itself.
    private const double TruncationSpread = 1e-3, RelativeSpread = 4;

    // Each further step is taken to gain this factor. It gains 4 on the scalar field.
    private const double GainOfStep = 3;
    private const int TrialLogSteps = 10, MostLogSteps = 30;

    // Fewer steps than the trial's by more than this are tried in their turn.
    private const int MostStepsGuessed = 2;

    // More probes than this are never the cheaper way.
    private const int MostColours = 512;

    // Each number of sublattices that is tried is between these factors above the last, up to at least the number below.
    private const double LeastGrowth = 1.5, MostGrowth = 4;
    private const int FewestSublattices = 32;

    // A chemical potential carries E farther in time than in space. Sublattices that are stretched by this factor are tried as well,
    // where the others leave this much noise.
    private const double Stretch = 2, NoiseWorthStretching = 0.1;

    private readonly SamplerWishes _given = tuning.Given;
    private readonly int _configurations = tuning.Budget.IsBare ? 0 : (int)Math.Ceiling(
        Math.Clamp(VariablesToSee / tuning.Model.Variables, FewestConfigurations, MostConfigurations) / (double)tuning.Budget.Chains);

    private readonly double _magnification = Miniature.MagnificationOf(tuning.Model);

    public static TuningStage Stage { get; } = new("choosing the probes", plan => new ProbeStage(plan).Run());

    public static bool IsDense(Model model, SamplerWishes wishes) => model.NeedsFlow || wishes.Phase == PhaseMethod.Dense
        || (wishes.Phase == PhaseMethod.Auto && ProbePattern.Of(wishes) is null
            && (model.Footprint != Footprint.Local || WorkEstimate.PrefersDense(model)));

    // A trajectory renews the typical mode. It goes on for the slowest one only while it costs under a third of a measurement.
    private Plan Run()
    {
        var settings = (PullbackSettings)tuning.Settings with { Stride = tuning.Pacing.Stride };
        settings = settings.Probes is null ? settings : settings with { Probes = Choose(settings) };
        double affordable = tuning.Pacing.Size * settings.PushesOfMeasurement(tuning.Model) / (3 * PullbackSettings.PushesPerStep);
        return tuning with { Settings = settings, Pacing = tuning.Pacing with { Longest = Math.Max(tuning.Pacing.Longest, affordable) } };
    }

    private ProbePlan? Choose(PullbackSettings settings)
    {
        ProbePlan plan = ChooseLogarithm(settings, ProbePlan.Rough);
        if (ProbePattern.Of(_given) is not { } pattern)
        {
            return Cheapest(settings, plan);
        }

        if (_given is { ProbeMeans: { } means, RemainderMeans: { } remainderMeans })
        {
            return plan with { Main = new ProbeLevel(pattern, means), RemainderMeans = remainderMeans };
        }

        return WithMeans(settings, plan, pattern);
    }

    private ProbePlan ChooseLogarithm(PullbackSettings settings, ProbePlan rough)
    {
        if (_given is { LogPolynomial: { } givenPolynomial, LogSteps: int givenSteps })
        {
            return rough with { Polynomial = givenPolynomial, LogSteps = givenSteps };
        }

        ProbePlan trial = rough with { Main = new ProbeLevel(ProbePattern.AllSites, [0]), LogSteps = TrialLogSteps };
        Tally tally = Look(settings, trial, new LogarithmMeter());
        IReadOnlyList<double> polynomial = _given.LogPolynomial ?? LowestPolynomial(settings, trial, tally);

        int steps = _given.LogSteps ?? LogStepsNeeded(trial, tally, polynomial.Count);
        if (_given.LogSteps is null && steps < TrialLogSteps - MostStepsGuessed)
        {
            // After a short flow each step gains far more than is assumed, so going down this far overshoots.
            trial = trial with { LogSteps = steps };
            steps = Math.Max(steps, LogStepsNeeded(trial, Look(settings, trial, new LogarithmMeter()), polynomial.Count));
        }

        return rough with { Polynomial = polynomial, LogSteps = steps };
    }

    private int LogStepsNeeded(ProbePlan trial, Tally tally, int degree)
    {
        double sites = tuning.Model.Variables / tuning.Model.Components;
        double spread = RelativeSpread * tally[LogarithmMeter.Truncation].Rms / Math.Sqrt(sites);
        double steps = trial.LogSteps + Math.Ceiling(Math.Log(spread / TruncationSpread, GainOfStep));
        return (int)Math.Max(degree + 1, double.MinNumber(steps, MostLogSteps));
    }

    private double[] LowestPolynomial(PullbackSettings settings, ProbePlan trial, Tally spectrum)
    {
        int highest = Math.Min(LogarithmMeter.HighestDegree, _given.LogSteps - 1 ?? int.MaxValue);
        double coordinates = _magnification * tuning.Model.Dimension;
        double allowed = RemainderVariance * Math.Min(1, coordinates / CoordinatesAtFullVariance);
        for (int degree = Math.Min(settings.FitRows is [] ? 1 : settings.Probes.Tuned().Polynomial.Count, highest); ; degree++)
        {
            double[] polynomial = LogarithmMeter.Polynomial(spectrum, degree) ?? [1];
            Tally tally = Look(settings, trial with { Polynomial = polynomial }, new NoiseMeter(ofRemainder: true));
            double variance = _magnification * tally[NoiseMeter.Variance].Mean;
            if (degree >= highest || !(variance > allowed))
            {
                return polynomial;
            }
        }
    }

    // Noise of variance σ² costs a factor exp σ² in rows, so more colours pay until the product rises.
    private ProbePlan? Cheapest(PullbackSettings settings, ProbePlan plan)
    {
        Model model = tuning.Model;
        double trajectory = PullbackSettings.PushesPerStep * settings.Stride.Steps;
        bool mayBeDense = _given.Phase == PhaseMethod.Auto && model.Variables <= DenseJacobian.MostVariables;
        double dense = mayBeDense ? (settings with { Probes = null }).PushesOfMeasurement(model) : double.PositiveInfinity;
        (ProbePlan? Plan, double LogPrice) best = (mayBeDense ? null : plan, Math.Log(trajectory + dense));

        // A second choice starts from half the colours of the first.
        int fewest = settings.FitRows is [] ? 0 : settings.Probes.Tuned().Main.Pattern.ColoursOn(model.Extents) / 2;
        foreach ((ProbePattern pattern, int colours) in Patterns(model.Extents).Where(one => one.Colours >= fewest))
        {
            double logCost = Math.Log(trajectory + plan.Pushes(colours, model.Coordinates));
            if (logCost > best.LogPrice)
            {
                break;
            }

            (ProbePlan candidate, double variance) = Quietest(settings, plan, pattern);
            if (logCost + variance < best.LogPrice)
            {
                best = (candidate, logCost + variance);
            }
        }

        return best.Plan;
    }

    private (ProbePlan Plan, double Variance) Quietest(PullbackSettings settings, ProbePlan plan, ProbePattern pattern)
    {
        (ProbePlan Plan, double Variance) Tried(ProbePattern one)
        {
            ProbePlan candidate = WithMeans(settings, plan, one);
            return (candidate, _magnification * Look(settings, candidate, new NoiseMeter(ofRemainder: false))[NoiseMeter.Variance].Mean);
        }

        (ProbePlan Plan, double Variance) even = Tried(pattern);
        bool mayGain = pattern.Colours is not null && tuning.Model.Extents.Count > 1 && even.Variance > NoiseWorthStretching;
        (ProbePlan Plan, double Variance) stretched = mayGain ? Tried(pattern with { Stretch = Stretch }) : even;
        return stretched.Variance < even.Variance ? stretched : even;
    }

    // In rising order of their colours.
    private static IEnumerable<(ProbePattern Pattern, int Colours)> Patterns(IReadOnlyList<int> extents)
    {
        List<int> counts = [1];
        foreach (int count in Sublattices.Of(extents).Counts.Where(count => count >= LeastGrowth * counts[^1]))
        {
            counts.Add(count);
        }

        bool areEvenlySpaced = counts[^1] >= FewestSublattices
            && counts.Zip(counts.Skip(1)).All(pair => pair.Second <= MostGrowth * pair.First);
        return areEvenlySpaced ? counts.Skip(1).Select(count => (new ProbePattern(count), count)) : ByDistance(extents);
    }

    // For each number of colours, the greatest distance.
    private static IEnumerable<(ProbePattern Pattern, int Colours)> ByDistance(IReadOnlyList<int> extents)
    {
        const int LookAhead = 2;
        int farthest = extents.Sum(extent => extent / 2);
        for (int distance = 1; distance <= farthest; distance++)
        {
            int[] counts = [.. Enumerable.Range(distance, Math.Min(LookAhead, farthest - distance) + 1).Select(Colours)];
            if (counts[0] > MostColours)
            {
                yield break;
            }

            if (counts.Skip(1).All(count => count > counts[0]))
            {
                yield return (new ProbePattern(Colours: null, distance), counts[0]);
            }
        }

        int Colours(int distance) => new Colouring(extents, distance).Count;
    }

    private ProbePlan WithMeans(PullbackSettings settings, ProbePlan plan, ProbePattern pattern)
    {
        plan = plan with { Main = new ProbeLevel(pattern, [0]), RemainderMeans = [0] };
        // Gauge transformations average every coupling of two links to zero.
        bool isGaugeTheory = tuning.Model is LinkModel { IsGaugeInvariant: true } or Miniature { IsGaugeInvariant: true };
        Tally tally = isGaugeTheory ? new() : Look(settings, plan, new CouplingMeter());
        return plan with
        {
            Main = new ProbeLevel(pattern, _given.ProbeMeans ?? CouplingMeter.Means(tally, CouplingMeter.Main, tuning.Model.Coordinates)),
            RemainderMeans = _given.RemainderMeans ?? CouplingMeter.Means(tally, CouplingMeter.Remainder, tuning.Model.Coordinates),
        };
    }

    private Tally Look(PullbackSettings settings, ProbePlan plan, Instrument instrument) =>
        tuning.Run(tuning.Walk(_configurations, instrument) with { Settings = settings with { Probes = plan } });
}
