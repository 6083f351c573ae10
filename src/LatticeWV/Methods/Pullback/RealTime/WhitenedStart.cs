using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback.RealTime;

/// <summary>
/// Thermalisation for a model whose real surface cannot be sampled. With the <see cref="NearestGaussian"/>'s metric and coordinates
/// every mode has the frequency 1, so plain HMC on a short flow is as cheap as the real surface is for other models.
/// </summary>
internal static class WhitenedStart
{
    private const int Steps = 4, Rounds = 4, Trajectories = 16;

    // The time of the flow; the length that renews a mode; and the size of a step for one variable.
    private const double Time = 0.8, Length = 2, SizeOfStep = 1;

    private static readonly Reading LogStiffness = new("log_stiffness");

    /// <summary>Why this method cannot take such a model, or null.</summary>
    public static string? Problem(Model model) =>
        model.HasGroupLinks ? "this model's real surface cannot be sampled, and it has links"
        : model.Components * (long)model.Extents[0] > NearestGaussian.MostOrder
            ? $"a model in real time can have at most {NearestGaussian.MostOrder} variables at each place in space"
        : model.Variables > DenseJacobian.MostVariables
            ? $"a model in real time needs the dense Jacobian, which is limited to {DenseJacobian.MostVariables} variables"
        : null;

    /// <summary>In "auto", a setting that has the unit of the paper's flow keeps to the paper's methods.</summary>
    public static bool Suits(Model model, SamplerWishes given) => model.NeedsFlow && Problem(model) is null
        && (given.Method == Method.PullbackHmc || (given is { Method: Method.Auto, MayHaveMetric: true } && model.IsEntire));

    public static Plan Run(Plan plan)
    {
        double t = Math.Min(Time, plan.Given.FlowTime?[0] ?? Time), size = SizeOfStep / Math.Pow(plan.Model.Variables, 0.25);
        var pacing = new Pacing(size / 2, Length) { Longest = Length };
        var settings = new PullbackSettings(Metric.Identity, new FlowSchedule(t, 0, Steps), Probes: null, pacing.Stride);
        plan = plan with { Stage = $"thermalising at t = {t}", Settings = settings, Pacing = pacing };
        plan.Run(plan.Walk(Trajectories) with { IsLenient = true });
        for (int round = 0; round < Rounds; round++)
        {
            plan = (plan with { Pacing = plan.Pacing.Afresh() }).Sample(Trajectories, settling: 0).Plan;
        }

        // The angle of each mode falls as exp(−2t).
        var survey = new Survey(t, plan.Pacing.Size, plan.Model.Variables * Math.Exp(-4 * t), IsResolved: true, Cost: 2 * Steps);
        return plan with { PlainHmc = plan.Settings, Curvature = 1, Surveys = [survey], Made = 0 };
    }

    /// <summary>The fastest rate of the flow at the chains' points.</summary>
    public static double Stiffness(Plan plan) =>
        Math.Exp(plan.Run(plan.Walk(Trajectories, new StiffnessMeter()) with { Settings = plan.PlainHmc })[LogStiffness].MeanOr(0));

    private sealed class StiffnessMeter : PullbackInstrument
    {
        private const int PowerIterations = 8;

        public override bool Measures => false;

        protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
        {
            using Field start = sighting.Sampler.Lattice.Borrow();
            sighting.Random.FillGaussian(start);
            tally.Add(LogStiffness, Math.Log(transition.Map.Field.Stiffness(transition.Map.Z, start, PowerIterations)));
        }
    }
}
