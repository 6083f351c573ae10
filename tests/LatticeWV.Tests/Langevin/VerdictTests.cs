using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Driver;
using LatticeWV.Methods.Langevin;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Xy;
using LatticeWV.Sampling;
using LatticeWV.Tuning;
using MathNet.Numerics;

namespace LatticeWV.Tests.Langevin;

/// <summary>Whole runs, against true values: those that are right must pass, and those that are wrong must not.</summary>
[Parallelizable(ParallelScope.All)]
public class VerdictTests
{
    private const double Beta = 2;

    private static readonly SamplerWishes Named = new() { Method = Method.Langevin };
    private static readonly SamplerWishes Bare = Named with { CrossCheck = false, Starts = 0, ControlVariates = false };

    // The true value is the transfer matrix's, from the reference table.
    [Test]
    public void A_sound_run_is_right_and_says_what_it_was_checked_against()
    {
        Summary summary = Run(new ComplexScalarModel([8], mass: 1, lambda: 1, mu: 1), Named, rows: 4000);
        AssertRight(summary["density"].Re, 0.074308, largestError: 0.01);
        Assert.That(summary.Warnings, Is.Empty);
        Assert.That(summary.Review.Facts.Single(fact => fact.Name == "checked").Value, Does.Contain("on the same lattice: density is"));
    }

    [Test]
    public void The_bias_of_a_large_step_is_extrapolated_away_and_the_error_holds_the_rest()
    {
        Summary summary = Run(new Rotors(), Bare with { StepSize = 0.3, Steps = 2 }, rows: 6000);
        double truth = SpecialFunctions.BesselI(2, Beta) / SpecialFunctions.BesselI(0, Beta);
        AssertRight(summary["cosine"].Re, truth, largestError: 1.5e-3);

        Estimate coarse = new StepBias(summary.History).Coarse.Expectation(0).Estimate().Re;
        Estimate statistical = summary.History.Ensemble.Expectation(0).Estimate().Re;
        Assert.That(Math.Abs(coarse.Value - truth), Is.GreaterThan(5 * coarse.Error));
        double error = double.Hypot(statistical.Error, (statistical.Value - coarse.Value) / 8);
        Assert.That(summary["cosine"].Re.Error, Is.EqualTo(error).Within(1e-9));
    }

    // A bias of the first order would leave 0.004.
    [Test]
    public void The_step_is_of_the_second_order_on_a_group()
    {
        Summary summary = Run(new FreeLinks(), Bare with { StepSize = 0.2, Steps = 4 }, rows: 3000);
        double truth = SpecialFunctions.BesselI(2, Beta) / SpecialFunctions.BesselI(1, Beta);
        AssertRight(summary["trace"].Re, truth, largestError: 5e-4);
    }

    // The true density is 0.038.
    [Test]
    public void The_disordered_xy_model_is_flagged_and_its_runaways_leave_numbers()
    {
        Summary summary = Run(new XyModel([8, 4], beta: 0.7, mu: 0.3), Bare, rows: 1000);
        Assert.That(summary.Warnings.Select(one => one.Problem), Is.SupersetOf([Problem.Runaway, Problem.DriftTail]));
        Assert.That(summary.Observables.All(one => double.IsFinite(one.Re.Value + one.Re.Error + one.Im.Value + one.Im.Error)));
    }

    // The process stays on one side of a zero of high order, where it obeys every identity.
    [Test]
    public void A_wrong_value_that_obeys_every_identity_does_not_pass_its_check()
    {
        Summary summary = Run(new Barrier(), Named with { Starts = 0 }, rows: 1000);
        Problem[] problems = [.. summary.Warnings.Select(one => one.Problem)];
        Assert.That(problems, Has.Some.AnyOf(Problem.ExactMethodDisagrees, Problem.Unchecked));
        Assert.That(problems, Has.No.Member(Problem.Identity));
    }

    [TestCase(1.02, false, true, false)]
    [TestCase(1.02, true, false, false)]
    [TestCase(1.05, false, false, true)]
    public void A_check_passes_if_it_agrees_and_is_precise(double found, bool isTooRough, bool passed, bool failed)
    {
        var comparison = new Comparison("x", IsImaginary: false, Exact: new Quote(1, 0.01, 50), Doubtful: new Quote(found, 0.01, 50));
        var check = new CrossCheck([4], [comparison], Method.Reweighting) { IsTooRough = isTooRough };
        Assert.That((check.Passed, check.Failed), Is.EqualTo((passed, failed)));
    }

    [Test]
    public void A_run_without_its_check_does_not_pass() => Assert.That(
        Run(new Rotors(), Bare, rows: 300).Warnings.Select(one => one.Problem), Is.EqualTo([Problem.Unchecked]));

    private static void AssertRight(Estimate estimate, double truth, double largestError)
    {
        Assert.That(estimate.Value, Is.EqualTo(truth).Within(4 * estimate.Error));
        Assert.That(estimate.Error, Is.LessThan(largestError));
    }

    private static Summary Run(Model model, SamplerWishes given, int rows)
    {
        var budget = new WarmUpBudget(Trajectories: null, WallTime: null) { Rows = rows };
        (SamplerWishes frozen, List<Row>[] chains) = new RunInMemory(1, rows, CancellationToken.None).Run(model, given, budget, seed: 1);
        return MethodCatalogue.Summarise(model.Observables, frozen, chains, model.IsEntire);
    }

    private sealed class Rotors : LocalModel
    {
        public override IReadOnlyList<int> Extents => [512];

        public override bool IsEntire => true;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("field", -Beta * T.Cos(x[0]));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("cosine", T.Cos(2 * x[0]));
    }

    private sealed class FreeLinks : LinkModel
    {
        public override IReadOnlyList<int> Extents => [512];

        public override int Colours => 2;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("field", -Beta * x.Link(0).Trace / 2);

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("trace", x.Link(0).Trace / 2);
    }

    private sealed class Barrier : LocalModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("wells", x[0] * x[0] / 2 - 8 * T.Log((x[0] + 0.1) * (x[0] + 0.1)));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("x", x[0]);
    }
}
