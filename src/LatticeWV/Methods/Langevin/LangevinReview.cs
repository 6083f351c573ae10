using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Sampling;
using static LatticeWV.Analysis.ResultJson;

namespace LatticeWV.Methods.Langevin;

/// <summary>The verdict on a run of complex Langevin: its own tests, and how it compares with an exact method.</summary>
internal sealed class LangevinReview : Review
{
    private const int MostPoints = 400;

    private readonly History _history;
    private readonly StepBias _bias;
    private readonly StepTotals _steps;

    public LangevinReview(History history)
    {
        (_history, _bias) = (history, new StepBias(history));
        Tests = new DriftTests(history.Ensemble, _bias);
        _steps = history.Chains.SelectMany(rows => rows)
            .Aggregate(default(StepTotals), (sum, row) => sum.Plus(row.Update.Trajectory.Steps));
    }

    public DriftTests Tests { get; }

    public override bool HasAcceptTest => false;

    public override string RemedyForTrap => DriftTests.Remedy;

    public override IEnumerable<(string Name, string Value)> Facts
    {
        get
        {
            yield return ("not exact", "complex Langevin can converge to wrong values, and no test can rule that out");
            yield return ("checked", Check?.Description ?? "against no exact method");
            double step = _history.Settings.StepSize ?? double.NaN;
            string share = _history.Scalars is [var (index, name), ..] ? $"; that of {name} has {Math.Abs(BiasOf(index).Real):0.0e0}" : "";
            yield return ("step", $"extrapolated to 0 from {step:g3} and {step / 2:g3}, and the errors include what may be left{share}");
            yield return ("drift", $"at most {LargestDrift:g3}, with the tail index {Tests.Tail.Index}; {_steps.Diverged} runaways");
            yield return (Tests.HeightName.Replace('_', ' '), $"{Tests.Heights.Mean:g2}");
            yield return ("boundary term", $"{Tests.BoundaryTerm.Re}, imaginary part {Tests.BoundaryTerm.Im}; both should be 0");
        }
    }

    public override IEnumerable<Chart> Charts => Tests.Cuts.Length < GammaMethod.FewestEntries ? [] :
    [
        new("largest drift", "share of the rows above it", Survival(Tests.LargestDrifts))
        {
            IsLogarithmic = true,
            Caption = "The tail of the drift. It should bend down ever more steeply. A straight line is a power law, and a failure.",
        },
        new("cut on the rms drift", "boundary term", [.. Ranks(Tests.Cuts.Length).Select(BoundaryTermAt)])
        {
            Caption = "The mean rate of change of the action, in the rows below a cut. It should level off at 0 before the last points.",
        },
        new("identity", "distance from 0, in errors", [.. Tests.Identities.Select((zero, i) => (i + 1.0, InErrors(zero.Re)))])
        {
            Caption = "The Schwinger-Dyson identities. Each should be compatible with 0.",
        },
        new("measurement of chain 0", Tests.HeightName.Replace('_', ' '), Thinned(Tests.Heights.Chains[0]))
        {
            IsLine = true,
            Caption = "The distance from the real surface. It should stay small, and should not grow.",
        },
    ];

    private double LargestDrift => Tests.LargestDrifts.Chains.SelectMany(chain => chain).DefaultIfEmpty(double.NaN).Max();

    // On the run's own lattice, its rows take the place of those that warm-up made.
    private CrossCheck? Check => field ??= _history.Settings.Report?.CrossCheck is { IsOnOwnLattice: true } own
        ? own with { Comparisons = [.. own.Comparisons.Select(WithOwnRows)] }
        : _history.Settings.Report?.CrossCheck;

    public override Complex SystematicError(Func<Ensemble, Complex> mean) => _bias.Of(mean);

    /// <summary>There is no flow, and no phase.</summary>
    public override IEnumerable<Warning?> OfAccuracy(Summary summary) => [];

    public override IEnumerable<Warning?> OfMotion(Summary summary) => [.. Tests.Warnings(_steps), CheckWarning()];

    public override void AddTo(JsonObject json) => json["langevin"] = new JsonObject
    {
        ["runaways"] = _steps.Diverged,
        ["failed_solves"] = _steps.Unconverged,
        ["tamed_drifts"] = _steps.Bounced,
        ["largest_drift"] = Number(LargestDrift),
        ["drift_tail_index"] = Number(Tests.Tail.Index.Value),
        [Tests.HeightName] = Number(Tests.Heights.Mean),
        ["boundary_term"] = ResultJson.Of(Tests.BoundaryTerm),
        ["identities"] = List(Tests.Identities, ResultJson.Of),
        ["step_error"] = Named(_history.Scalars.Select(scalar => (scalar.Name, new JsonObject
        {
            ["re"] = Number(Math.Abs(BiasOf(scalar.Index).Real)),
            ["im"] = Number(Math.Abs(BiasOf(scalar.Index).Imaginary)),
        }))),
        ["check"] = Check is not { Method: { } method } check ? null : new JsonObject
        {
            ["method"] = Wording.Of(method),
            ["extents"] = List(check.Extents, extent => extent),
            ["passed"] = check.Passed,
            ["observables"] = Named(check.Comparisons.Select(one => (one.Column, new JsonObject
            {
                ["exact"] = Number(one.Exact.Value),
                ["exact_error"] = Number(one.Exact.Error),
                ["langevin"] = Number(one.Doubtful?.Value ?? double.NaN),
                ["langevin_error"] = Number(one.Doubtful?.Error ?? double.NaN),
            }))),
        },
    };

    private Complex BiasOf(int observable) => _bias.Of(rows => rows.Expectation(observable).Value);

    private Comparison WithOwnRows(Comparison comparison)
    {
        int index = _history.Scalars.Where(scalar => scalar.Name == comparison.Name).Select(scalar => scalar.Index).FirstOrDefault();
        (Estimate re, Estimate im) = _history.Ensemble.Expectation(index).Estimate().WidenedBy(BiasOf(index));
        return comparison with { Doubtful = (comparison.IsImaginary ? im : re).Quoted };
    }

    private Warning? CheckWarning() => Check switch
    {
        { Passed: true } => null,
        { Failed: true } check => new Warning(
            Problem.ExactMethodDisagrees,
            $"Complex Langevin failed its check {check.Description}.",
            "It goes wrong there, so these estimates may well be wrong too.",
            DriftTests.Remedy),
        var check => new Warning(
            Problem.Unchecked,
            $"Complex Langevin was checked {check?.Description ?? "against no exact method"}.",
            "It can pass all its other tests with wrong values.",
            "Start a new run with more run.wall_time and without sampler.cross_check, or compare with an exact method yourself."),
    };

    private (double, Estimate) BoundaryTermAt(int rank) => (Tests.Cuts[rank], Tests.BelowCut(Tests.Cuts[rank]).Re);

    private static Estimate InErrors(Estimate zero) => new(zero.Value / zero.Error, 1);

    // 0, 1, 3, 7 and so on, which spreads a tail evenly over a logarithmic axis.
    private static IEnumerable<int> Ranks(int count) => Enumerable.Range(0, int.Log2(count) + 1).Select(power => (1 << power) - 1);

    private static (double, Estimate)[] Survival(Series values)
    {
        double[] sorted = [.. values.Chains.SelectMany(chain => chain).OrderDescending()];
        return [.. Ranks(sorted.Length).Select(rank => (sorted[rank], new Estimate((rank + 1.0) / sorted.Length, 0)))];
    }

    private static (double, Estimate)[] Thinned(double[] values) =>
    [
        .. from one in values.Index()
           where one.Index % (values.Length / MostPoints + 1) == 0
           select (one.Index + 1.0, new Estimate(one.Item, 0)),
    ];
}
