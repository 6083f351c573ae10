using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Fitted;

/// <summary>Fits θ: first one set for each component, and then, where the sites may differ, one for each variable.</summary>
internal static class ShapeStage
{
    private const string Name = "fitting the surface";

    private const int Samples = 32, MostRounds = 24;

    // The fit adapts to the state that the chain is in. So a weight stays as it is until its gradient has been so many errors from zero.
    private const double LeastPull = 4;

    // Checkpoints hold the sums of every variable.
    private const int MostVariablesFittedSingly = 256;

    // A step that promises less than this in σ² is not worth another round.
    private const double LeastGain = 0.02;

    public static TuningStage Uniform { get; } = new(Name, plan =>
    {
        IReadOnlyList<double> widths = plan.Given.SurfaceWidths ?? Widths(plan);
        IReadOnlyList<double> theta = plan.Given.Surface ?? new double[ShapeFunctions.Count * widths.Count];
        var settings = new FittedSettings(theta, widths, plan.Pacing.Stride) { Heat = plan.Heat, IsActive = new bool[theta.Count] };
        plan = plan with { Settings = settings, Pacing = plan.Pacing.Obeying(plan.Given) };
        return IsNeeded(plan) ? FitSingly(Descend(plan)) : plan;
    });

    /// <summary>Two longer rounds. The second takes half its step, so that their noise averages.</summary>
    public static TuningStage Polish { get; } = new(Name, plan =>
    {
        int samples = plan.Spare / 2;
        bool isWorthIt = IsNeeded(plan) && samples > Samples && ((FittedSettings)plan.Settings).IsUniform;
        if (!isWorthIt)
        {
            return plan;
        }

        (plan, LineSearch search, _) = Improve(plan, samples, new LineSearch(Trust: 1));
        return ContourCheck.Confirm(Improve(plan, samples, search with { Trust = 0.5 }).Plan);
    })
    {
        IsPolish = true,
    };

    private static bool IsNeeded(Plan plan) => plan.Given.Surface is null && !plan.Budget.IsBare;

    // Twice the rms. A variable that nothing confines, and that is not declared an angle, has no such size.
    private static double[] Widths(Plan plan)
    {
        int kinds = FittedMap.KindsOf(plan.Model);
        if (plan.Model is LinkModel || plan.Model.Angles.Length == kinds)
        {
            return new double[kinds];
        }

        Tally tally = plan.Run(plan.Walk(plan.Within(Samples), new SizeMeter()) with { Settings = plan.PlainHmc, Branch = Branches.Real });
        return [.. Enumerable.Range(0, kinds).Select(c => Round.Tidy(2 * Math.Sqrt(tally[SizeMeter.Square[c]].MeanOr(0))))];
    }

    // Returns the plan, and σ² before its last step.
    private static (Plan Plan, double Variance) Descend(Plan plan)
    {
        // A variable's step ignores that its neighbours move too.
        var search = new LineSearch(Trust: ((FittedSettings)plan.Settings).IsUniform ? 1 : 0.7);
        double variance = double.NaN;
        for (int round = 0; round < MostRounds && !search.IsOver; round++)
        {
            (plan, search, variance) = Improve(plan, plan.AtLeast(Samples), search);
        }

        return (plan, variance);
    }

    private static Plan FitSingly((Plan Plan, double Variance) uniform)
    {
        Plan plan = uniform.Plan;
        long sites = Box.VolumeOf(plan.Model.Extents);
        bool mayDiffer = plan.Model is { HasEqualSites: false, Variables: <= MostVariablesFittedSingly } and not LinkModel && sites > 1;
        if (!mayDiffer || uniform.Variance < 10 * LeastGain)
        {
            return plan;
        }

        var shared = (FittedSettings)plan.Settings;
        double[] theta =
        [
            .. from ofComponent in shared.Theta.Chunk(ShapeFunctions.Count)
               from site in Enumerable.Range(0, (int)sites)
               from weight in ofComponent
               select weight,
        ];
        (Plan singly, double variance) = Descend(plan with { Settings = shared with { Theta = theta, IsActive = new bool[theta.Length] } });
        return ((FittedSettings)singly.Settings).IsActive.Contains(true) && variance <= uniform.Variance ? singly : plan;
    }

    private static (Plan Plan, LineSearch Search, double Variance) Improve(Plan plan, int samples, LineSearch search)
    {
        (plan, Tally tally) = (plan with { Pacing = plan.Pacing.Afresh() }).Sample(samples, settling: 4, new ShapeMeter());
        var settings = (FittedSettings)plan.Settings;
        int width = ShapeMeter.ParametersTogether(settings);
        (List<double> change, List<double> descent, List<bool> isActive, double gain, double noise) = ([], [], [], 0, 0);
        for (int block = 0; block < settings.Theta.Count / width; block++)
        {
            var fit = new SurfaceFit(tally.ScatterOf(ShapeMeter.Derivatives[block])
                ?? throw new TuningFailedException("The action's gradient is not finite on the fitted surface."));
            bool[] isFree = [.. Enumerable.Range(0, width).Select(k => settings.IsActive[block * width + k] || fit.Pull(k) > LeastPull)];
            (double[] step, double promised, double ofNoise) = fit.Step(isFree);
            change.AddRange(step);
            descent.AddRange(fit.Descent);
            isActive.AddRange(isFree);
            (gain, noise) = (gain + promised, noise + ofNoise);
        }

        // The quadratic form holds while no variable moves by more than about half of its spread.
        double reach = Math.Min(1, Math.Sqrt(plan.Model.Variables / gain) / 2);
        search = search.Next([.. descent], [.. change.Select(step => reach * step)], isSettled: gain < LeastGain + 2 * noise);
        double[] theta = [.. settings.Theta.Zip(search.Move, (old, step) => Round.Precise(old + step))];
        plan = plan with { Settings = settings with { Theta = theta, IsActive = search.IsRetreating ? settings.IsActive : isActive } };
        return (plan, search, PhaseMeter.Variance(tally, plan.Model.IsEntire).Variance);
    }

    private sealed class SizeMeter : Instrument
    {
        private SchwingerDyson? _identity;

        public static Reading Square { get; } = new("mean_square");

        public override void Read(Sighting sighting, Tally tally)
        {
            (Field x, Lattice lattice) = (sighting.Chain.X, sighting.Sampler.Lattice);
            _identity ??= new SchwingerDyson(sighting.Sampler.Model, sighting.Sampler.Action);
            foreach (int component in Enumerable.Range(0, lattice.Components).Where(_identity.IsConfined))
            {
                double sum = Enumerable.Range(0, lattice.Layout.Sites).Sum(site => Math.Pow(x[component, site].Real, 2));
                tally.Add(Square[component], lattice.Communicator.Sum(sum) / lattice.Volume);
            }
        }
    }
}
