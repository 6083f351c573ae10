using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Reweighting;

/// <summary>The first stage of every warm-up, at t = 0 if the model allows. It finds the model's scales.</summary>
internal static class Thermalisation
{
    // The first round shows the stiffness of a field that is nearly warm, and the second finishes the job.
    private const int CoolingRounds = 2, CoolingSteps = 12;

    // The stiffest mode turns by this angle in a step. The leapfrog is stable up to 2, and the field stiffens as it warms.
    private const double CoolingAngle = 0.4;

    // Enough for the step size to settle, with a factor of at most 2 a round.
    private const int TuningRounds = 5, Trajectories = 16;

    /// <summary>A plan that knows nothing yet.</summary>
    public static Plan Begin(Rounds rounds, Model model, SamplerWishes given) =>
        new(rounds, model, given, new RealSurfaceSettings(new Stride(1, 1)), new Pacing(Size: 1, Length: 1));

    /// <summary>On the surface of the plan's settings.</summary>
    /// <param name="isBrief">Whether to do without tuning, as nothing will depend on it.</param>
    public static Plan Run(Plan plan, bool isBrief, double t = 0)
    {
        plan = plan with { Stage = $"thermalising at t = {t}" };
        (double coolingSize, Tally tally) = LeaveColdStart(plan, isBrief);

        // ΔH grows as √N Δs², so on more than a few dozen variables the step shrinks as their fourth root.
        double firstSize = coolingSize * Math.Min(1, 3 / Math.Pow(plan.Model.Variables, 0.25));
        plan = plan with { Pacing = new Pacing(firstSize, CoolingSteps * coolingSize) };
        Instrument[] instruments = [new CurvatureMeter(), new LapseMeter(), new PhaseMeter(), .. NaivePhase.MetersFor(plan.Model)];
        Tally settled = new();
        for (int round = 0; round < (isBrief ? 0 : TuningRounds); round++)
        {
            (plan, tally) = plan.Sample(Trajectories * Math.Min(2, plan.Budget.Chains), settling: 0, instruments);

            // The first round still drifts.
            Pacing pacing = round == 0 ? new Pacing(plan.Pacing.Size, plan.Pacing.Length) : plan.Pacing;
            plan = plan with { Pacing = pacing with { Length = TypicalLength(plan, tally) } };
            settled = round == 0 ? settled : Tally.Total(settled, tally);
        }

        (double size, double curvature) = (plan.Pacing.Size, Math.Exp(tally[CurvatureMeter.LogCurvature].MeanOr(0)));
        if (plan.Model.HasGroupLinks)
        {
            // However weak the action, RATTLE's straight step must end close to the group. Gauge modes have no curvature, so the mean
            // says too little of the modes that flow.
            (size, curvature) = (Math.Min(size, 0.25), Math.Max(curvature, Math.Pow(CoolingAngle / coolingSize, 2) / 2));
        }

        (double variance, bool isResolved) = PhaseMeter.Variance(settled, plan.Model.IsEntire);
        return plan with
        {
            PlainHmc = isBrief ? plan.Settings with { Stride = plan.Pacing.Stride } : plan.Settings,
            Pacing = plan.Pacing with { Size = size },
            Curvature = curvature,
            Surveys = [new Survey(t, size, variance, isResolved, Cost: 1 / size) { LogLapse = tally[LapseMeter.LogLapse].MeanOr(0) }],
            Made = 0,
        };
    }

    /// <summary>Takes the chain to the real point next to its z. A saved configuration's flow is unknown, so x may be nearer.</summary>
    public static void Land(Sampler sampler, ChainState chain)
    {
        const int StepsOfAnyFlow = 32;
        chain.Resize(1);
        var field = new FlowField(sampler.Action, sampler.Model.CreateGeometry(sampler.Lattice));
        using Field z = sampler.Lattice.Borrow();
        if (chain.FlowTime != 0 || chain.IsComplex)
        {
            new Flow(field, StepsOfAnyFlow).Run(chain.X, chain.FlowTime, z);
            field.Geometry.NearestReal(z, z);
            chain.X.Set(chain.IsComplex || sampler.Action.Value(z).Real < sampler.Action.Value(chain.X).Real ? z : chain.X);
        }

        (chain.FlowTime, chain.IsComplex) = (0, false);
    }

    private static (double StepSize, Tally Last) LeaveColdStart(Plan plan, bool isBrief)
    {
        Instrument[] instruments = [new CurvatureMeter(), new StiffnessMeter()];
        Tally tally = plan.Run(plan.Walk(length: 0, instruments) with { Prepare = plan.Model.NeedsFlow ? null : Land });
        bool isNeeded = !isBrief || plan.Rounds.HasColdChains;
        double size = 0;
        for (int round = 0; round < CoolingRounds; round++)
        {
            size = Round.Tidy(CoolingAngle * Math.Exp(-tally[StiffnessMeter.LogStiffness].MeanOr(0) / 2));
            TunedSettings settings = plan.Settings with { Stride = new Stride(size, CoolingSteps, Stride.UsualJitter) };
            tally = isNeeded ? plan.Run(plan.Walk(Trajectories, instruments) with { Settings = settings, IsLenient = true }) : tally;
        }

        return (size, tally);
    }

    // Independent samples lie √2 σ apart, so a little over √2 such distances make 2σ. A flat direction wanders without limit, hence
    // a bound in typical periods. Angles always reach it, and near zeros a long trajectory is seldom completed.
    private static double TypicalLength(Plan plan, Tally tally)
    {
        double period = Math.Exp(-tally[CurvatureMeter.LogCurvature].MeanOr(0) / 2);
        double covered = 1.6 * Math.Sqrt(tally[MotionReadings.SquareDistance].Mean);
        double mostPeriods = plan.Model is { IsEntire: true, Angles: [] } ? 10 : 2.5;
        return Math.Min(double.IsNaN(covered) ? plan.Pacing.Length : covered, mostPeriods * period);
    }
}
