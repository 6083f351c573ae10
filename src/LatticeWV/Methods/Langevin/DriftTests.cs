using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using static LatticeWV.Analysis.Diagnostics.Significance;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// The proof of complex Langevin integrates by parts, which fails if the process strays too far from the real surface or too close to a
/// pole of its drift. These tests look for that in the rows.
/// </summary>
internal sealed class DriftTests
{
    public const string Remedy = "Use an exact method: start a new run without sampler.method, on a smaller lattice if need be.";

    private const string MayBeWrong = "Complex Langevin may then converge to wrong values, by any number of errors.";

    // The index of a tail that falls exponentially is about ln of the number of draws behind it, which is in the thousands.
    private const double LeastTailIndex = 6;

    // A boundary term is what the rows show without so many of the farthest. Those alone can move a sound mean by about an error.
    private const int RowsBeyondCut = 8;

    // Where gauge theories have been compared with exact results, they went wrong from about here.
    private const double LargestUnitarityNorm = 0.1;

    // The norm of a gauge theory creeps up from 0 for a long time, which is harmless below this.
    private const double SmallUnitarityNorm = 0.01;

    // From the first quarter of the run to the last.
    private const double LargestGrowth = 2;

    private readonly Ensemble _ensemble;
    private readonly StepBias _bias;

    public DriftTests(Ensemble ensemble, StepBias bias)
    {
        (_ensemble, _bias) = (ensemble, bias);
        bool Has(string column) => ensemble.Measurements is [var first, ..] && !double.IsNaN(first.Extras[column]);
        HeightName = Has(LangevinColumns.UnitarityNorm) ? LangevinColumns.UnitarityNorm : LangevinColumns.ImaginaryNorm;
        Heights = ensemble.Trace(row => row.Extras[HeightName]);
        LargestDrifts = ensemble.Trace(row => row.Extras[LangevinColumns.LargestDrift]);
        Tail = TailOf(LargestDrifts);
        Cuts = [.. ensemble.Measurements.Select(row => row.Extras[LangevinColumns.Drift]).OrderDescending()];
        BoundaryTerm = BelowCut(Cuts.ElementAtOrDefault(Math.Min(RowsBeyondCut, Cuts.Length / 100)));
        IEnumerable<ComplexColumn> variates = Enumerable.InfiniteSequence(0, 1).Select(MonitorColumns.Variate);
        Identities = [.. variates.TakeWhile(column => Has(column.Real)).Select(column => MeanOf(column.In))];
    }

    public string HeightName { get; }

    public Series Heights { get; }

    public Series LargestDrifts { get; }

    public Tail Tail { get; }

    /// <summary>The rms drift of each row, the largest first.</summary>
    public double[] Cuts { get; }

    public ComplexEstimate BoundaryTerm { get; }

    /// <summary>Those of the control variates.</summary>
    public ComplexEstimate[] Identities { get; }

    public static Tail TailOf(Series largestDrifts) => Tail.Of(largestDrifts.Select(drift => drift * drift));

    /// <summary>A short run knows the index only roughly, and the doubt counts against it.</summary>
    public static bool IsPowerLaw(Tail tail) => tail.Index.Value - tail.Index.Error < LeastTailIndex;

    /// <summary>⟨θ(cut − |K|) LS⟩, whose limit is the boundary term (Scherzer et al., arXiv:1808.05187).</summary>
    public ComplexEstimate BelowCut(double cut) =>
        MeanOf(row => row.Extras[LangevinColumns.Drift] <= cut ? LangevinColumns.Rate.In(row) : 0);

    public IEnumerable<Warning?> Warnings(StepTotals steps) =>
        [Runaway(steps), FailedSolve(steps), HeavyDrift(steps), NonZeroBoundaryTerm(), BrokenIdentity(), FarFromRealSurface()];

    private ComplexEstimate MeanOf(Func<Measurement, Complex> quantity) =>
        _ensemble.Expectation(quantity).Estimate().WidenedBy(_bias.Of(rows => rows.Expectation(quantity).Value));

    private Warning? Runaway(StepTotals steps) =>
        steps.Diverged + _ensemble.Measurements.Count(row => row.Weight == 0) is not (> 0 and var count) ? null : new Warning(
            Problem.Runaway,
            $"The process ran away or overflowed {count} times. After a runaway it starts again from the real surface.",
            "The estimates leave out where it was going, and may be wrong by any number of errors.",
            Remedy);

    private Warning? FailedSolve(StepTotals steps) => steps.Unconverged == 0 ? null : new Warning(
        Problem.FailedSolve,
        $"A solve for the quarks failed in {steps.Unconverged} trajectories: "
            + (SolveFailure)_ensemble.Measurements.Select(row => row.Extras[LangevinColumns.SolveFailure]).DefaultIfEmpty().Max() switch
            {
                SolveFailure.Stalled => "its residual stopped falling, so the Dirac operator is singular or nearly so.",
                SolveFailure.TooSlow => $"it needed more than {Krylov.MostIterations} iterations.",
                SolveFailure.NotFinite => "the Dirac operator had elements that are not finite.",
                _ => "no measured row has the cause yet.",
            },
        "The chain started again from the real surface each time, so the estimates may be wrong by any number of errors.",
        "Take heavier quarks or a smaller chemical potential, which keep the process away from zeros of the determinant.");

    // Nagata, Nishimura and Shimasaki, arXiv:1606.07627.
    private Warning? HeavyDrift(StepTotals steps) =>
        IsPowerLaw(Tail)
            ? new(Problem.DriftTail, $"The drift's tail falls like a power, of index {Tail.Index}.", MayBeWrong, Remedy)
        : steps.Bounced > 0
            ? new(Problem.DriftTail, $"The drift was too large for the step {steps.Bounced} times, and was cut down.", MayBeWrong, Remedy)
        : null;

    private Warning? NonZeroBoundaryTerm() => Farthest([BoundaryTerm]) is not { } term ? null : new Warning(
        Problem.BoundaryTerm, $"The boundary term of the action is {term}, and should be 0 ({InErrors(term)} away).", MayBeWrong, Remedy);

    private Warning? BrokenIdentity() => Farthest(Identities) is not { } value ? null : new Warning(
        Problem.Identity, $"A Schwinger-Dyson identity gives {value}, and should give 0 ({InErrors(value)} away).", MayBeWrong, Remedy);

    private Warning? FarFromRealSurface()
    {
        if (_ensemble.Count < Tail.Leaders * Tail.Leaders)
        {
            return new Warning(
                Problem.TooShort,
                $"The run has {_ensemble.Count} measurements, and the tests of complex Langevin need {Tail.Leaders * Tail.Leaders}.",
                "Nothing shows whether it converges to the right values.",
                "Let it go on.");
        }

        double Median(double from, double to) => Heights.Part(from, to) is { Count: > 0 } part ? part.Quantiles(0.5)[0] : double.NaN;
        (double early, double late, string name) = (Median(0, 0.25), Median(0.75, 1), HeightName.Replace('_', ' '));
        bool hasLinks = HeightName == LangevinColumns.UnitarityNorm;
        string? finding = late > Math.Max(LargestGrowth * early, hasLinks ? SmallUnitarityNorm : Ratio.Rounding)
                ? $"The {name} grows, from {early:g2} to {late:g2}."
            : hasLinks && late > LargestUnitarityNorm ? $"The {name} is {late:g2}, far from SU(N)."
            : null;
        return finding is null ? null : new Warning(Problem.Excursion, finding, MayBeWrong, Remedy);
    }

    private static Estimate? Farthest(ComplexEstimate[] zeros) => Worst([
        .. from zero in zeros
           from part in (Estimate[])[zero.Re, zero.Im]
           where part.Error > Ratio.Rounding
           select (zero, part),
    ])?.Difference;
}
