using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Langevin;

/// <summary>The warm-up of <c>langevin</c>: a stable step, equilibrium, and then a stride that suits the run's precision.</summary>
internal static class LangevinStages
{
    public const int UsualSteps = 16;

    // ελ, for the largest curvature λ. The step is stable up to 2.
    private const double StiffestStep = 0.7;

    // However weak the action, the noise of a step must stay well within an angle's period, or a group's radius.
    private const double LargestCompactStep = 0.08;

    // A round with a runaway halves the step, so many times at most. If that does not help, the step is not at fault.
    private const int MostHalvings = 2;

    // Rounds of thermalisation double from the first length, until two agree or one has the last.
    private const int FirstLength = 8, LastLength = 256;

    private const int MostObservables = 3, MostSteps = 1024, FewestRowsOfRun = 2000, RowsOfPilot = 128;

    // The run's statistical errors, which control variates make smaller, should be so many times the bound on the step's bias.
    private const double ErrorsPerBias = 2, GainOfVariates = 2;

    public static TuningStage Thermalise { get; } = new("thermalising by Langevin steps", Thermalised);

    public static TuningStage Judge { get; } = new("testing the drift", Judged);

    public static TuningStage Polish { get; } = new("choosing the step", Polished) { IsPolish = true };

    private static Plan Thermalised(Plan plan)
    {
        var settings = LangevinSettings.Of(plan.Model, plan.Given);
        plan = plan with { Settings = settings with { Stride = new Stride(LargestCompactStep, plan.Given.Steps ?? UsualSteps) } };
        Round first = plan.Walk(length: 0, new StiffnessMeter());
        Tally last = plan.Run(plan.Rounds.HasColdChains ? first with { Prepare = StartInOrder } : first);
        (MeanMeter means, int count) = Watched(plan.Model);
        int wildRounds = 0, steps = UsualSteps;
        int longest = plan.Budget.Trajectories is int asked ? Math.Max(FirstLength, asked / 2) : LastLength;

        // The field stiffens as it warms, so the first round is careful.
        double size = StableStep(plan.Model, last) / 4;
        for (int length = FirstLength, round = 0; ; round++)
        {
            plan = WithStride(plan, size, steps);
            Tally tally = plan.Run(plan.Walk(length, new StiffnessMeter(), means));
            plan = plan with { Made = plan.Made + length, WorkPerTrajectory = tally[MotionReadings.Work].Mean };
            bool isWild = tally[MotionReadings.Failure].Sum > 0 && round > 0 && wildRounds <= MostHalvings && plan.Given.StepSize is null;
            wildRounds += isWild ? 1 : 0;

            // A row keeps its time, so that a smaller step hides no runaway.
            int division = wildRounds > MostHalvings ? 1 : 1 << wildRounds;
            (size, steps) = (StableStep(plan.Model, tally) / division, UsualSteps * division);
            if (!isWild && round > 1 && (length >= longest || Enumerable.Range(0, count).All(quantity => Agree(last, tally, quantity))))
            {
                double work = plan.WorkPerTrajectory * (plan.Given.Steps ?? steps) / plan.Settings.Stride.Steps;
                return WithStride(plan, size, steps) with { WorkPerTrajectory = work };
            }

            (last, length) = (tally, round == 0 || isWild ? length : Math.Min(2 * length, longest));
        }
    }

    // What the input names runs in any case, and its summary has these tests.
    private static Plan Judged(Plan plan)
    {
        if (plan.Given.Method == Method.Langevin)
        {
            return plan;
        }

        Tally tally = plan.Run(plan.Walk(plan.LengthFor(plan.AtLeast(RowsOfPilot)), new DriftMeter()));
        Tail tail = DriftTests.TailOf(new Series([[.. tally.RecordsOf(DriftMeter.Largest).Select(record => record[0])]]));
        return tally[MotionReadings.Failure].Sum > 0 ? throw new TuningFailedException("It ran away, or a solve for its quarks failed.")
            : DriftTests.IsPowerLaw(tail) ? throw new TuningFailedException($"Its drift has a power-law tail, of index {tail.Index}.")
            : plan;
    }

    private static Plan Polished(Plan plan)
    {
        double work = plan.Budget.WorkOfRun(plan.WorkPerTrajectory);
        int rows = (int)Math.Min(plan.Spare, plan.Budget.Trajectories is null ? work / plan.WorkPerTrajectory / 20 : int.MaxValue);
        if (rows < Trial.FewestRows)
        {
            return plan;
        }

        (MeanMeter means, int count) = Watched(plan.Model);
        Tally tally = plan.Run(plan.Walk(plan.LengthFor(rows), means));
        double made = tally[MotionReadings.Sweeps].Count, rowsOfRun = work / plan.WorkPerTrajectory;
        double gain = ((LangevinSettings)plan.Settings).HasVariates ? GainOfVariates : 1;
        double Error(int quantity) => means.Mean(tally, quantity).Re.Error;

        // The bias falls as ε², and the error of a run grows as 1/√ε.
        double Shrinking(int observable)
        {
            Estimate bias = means.Mean(tally, count + observable).Re;
            double errorOfRun = Error(observable + 1) * Math.Sqrt(made / rowsOfRun) / gain;
            double excess = ErrorsPerBias * (Math.Abs(bias.Value) - 2 * bias.Error) / errorOfRun;
            return excess > 1 ? Math.Min(Math.Pow(excess, 0.4), 4) : 1;
        }

        // A row should last about τ_int, as long as the run keeps enough of them.
        double shrinking = plan.Given.StepSize is null ? Enumerable.Range(0, count - 1).Select(Shrinking).Append(1).Max() : 1;
        double tau = Enumerable.Range(0, count).Select(one => made * Math.Pow(Error(one), 2) / (2 * MeanMeter.Scatter(tally, one).Variance))
            .Where(double.IsFinite).Append(1).Max();
        double longer = Math.Min(tau * shrinking, plan.Budget.Rows is null ? rowsOfRun / FewestRowsOfRun : shrinking);
        (double size, int steps, _, _) = plan.Settings.Stride;
        return WithStride(plan, size / shrinking, (int)Math.Min(steps * Math.Max(1, longer), MostSteps));
    }

    // The action, the first observables, and then the bound on the bias of each of those, which is not counted.
    private static (MeanMeter Meter, int Count) Watched(Model model)
    {
        (int Index, Observable Item)[] first = [.. model.Observables.Index().Take(MostObservables)];
        Func<Measurement, Complex>[] quantities =
        [
            row => row.Action,
            .. first.Select(one => (Func<Measurement, Complex>)(row => row.Observables[one.Index])),
            .. from one in first
               let coarse = LangevinColumns.CoarseValue(one.Item)
               select (Func<Measurement, Complex>)(row => StepBias.Bound(row.Observables[one.Index], coarse.In(row))),
        ];
        return (new MeanMeter(quantities), first.Length + 1);
    }

    // A field that still relaxes moves from round to round by more than it scatters.
    private static bool Agree(Tally before, Tally after, int quantity)
    {
        (Moments early, Moments late) = (MeanMeter.Scatter(before, quantity), MeanMeter.Scatter(after, quantity));
        return Math.Abs(early.Mean - late.Mean) <= Math.Sqrt(late.Variance) / 2 + Ratio.Rounding * Math.Abs(late.Mean);
    }

    private static double StableStep(Model model, Tally tally)
    {
        Moments log = tally[StiffnessMeter.LogStiffness];
        double step = StiffestStep * Math.Exp(-log.MeanOr(0) - Math.Sqrt(log.Variance));
        return model.HasCompactVariables ? Math.Min(step, LargestCompactStep) : step;
    }

    // Dispersed starts warm up with PlainHmc.
    private static Plan WithStride(Plan plan, double size, int steps)
    {
        var stride = new Stride(plan.Given.StepSize ?? Round.Tidy(size), plan.Given.Steps ?? steps);
        TunedSettings settings = plan.Settings with { Stride = stride };
        return plan with { Settings = settings, PlainHmc = settings, Pacing = new Pacing(stride.Size, Length: 1).Fixed(stride) };
    }

    // From a field without a direction, a broken symmetry would leave domains and vortices that outlive the run.
    private static void StartInOrder(Sampler sampler, ChainState chain)
    {
        const double Spread = 0.1, Order = 0.3;
        if (chain.IsComplex)
        {
            // It is a saved configuration of this method.
            return;
        }

        chain.Resize(1);
        sampler.Model.CreateGeometry(sampler.Lattice).DrawPoint(sampler.Random(chain), Spread, chain.X);
        int scalars = (sampler.Model as LinkModel)?.Scalars ?? sampler.Model.Components;
        using Field shift = sampler.Lattice.Borrow();
        shift.SetUniform(component => component < scalars && !sampler.Model.IsAngle(component) ? Order : 0);
        chain.X.Add(1, shift);
    }

    private sealed class StiffnessMeter : Instrument
    {
        private const int Looks = 4;

        public static Reading LogStiffness { get; } = new("log_stiffness");

        public override void Read(Sighting sighting, Tally tally)
        {
            // A small lattice varies more from row to row, and is looked at in each.
            if (sighting.Chain.Updates % Looks == 0 || sighting.Progress == 0 || !sighting.Sampler.Model.HasLongWaves)
            {
                var curvature = new Curvature(((LangevinTransition)sighting.Sampler.Transition).Stepper);
                tally.Add(LogStiffness, Math.Log(curvature.Stiffness(sighting.Z, LargestCompactStep, sighting.Random)));
            }
        }
    }

    private sealed class DriftMeter : Instrument
    {
        public static Reading Largest { get; } = new(LangevinColumns.LargestDrift);

        public override bool Measures => true;

        public override void Read(Sighting sighting, Tally tally) => tally.Record(Largest, [sighting.Measured.Extras[Largest.Name]]);
    }
}
