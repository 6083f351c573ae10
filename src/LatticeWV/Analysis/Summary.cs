using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Analysis;

/// <summary>How far a run's estimates can be trusted.</summary>
internal enum Verdict
{
    Ok,
    Warnings,

    /// <summary>The average phase is compatible with zero, or the samples are too few for their error to mean anything.</summary>
    Meaningless,

    /// <summary>Too few measurements for an error.</summary>
    NoEstimates,
}

/// <summary>The numerical errors of the measurements in the window.</summary>
/// <param name="FlowError">The mean relative error of z. The bias is linear in it, and its square has heavy tails.</param>
/// <param name="PhaseError">The rms error of arg det E, in radians.</param>
/// <param name="SpectralAngle">The largest |arg| of an eigenvalue of E that probing saw.</param>
/// <param name="Unverified">The share of the measurements whose finer flow failed, so that their error is unknown.</param>
internal sealed record Accuracy(Estimate FlowError, Estimate PhaseError, double SpectralAngle, double Unverified)
{
    public static Accuracy Of(Ensemble ensemble)
    {
        (double angle, double unverified, bool isExact) = (double.NaN, 0, ensemble.Count >= GammaMethod.FewestEntries);
        foreach (Measurement one in ensemble.Measurements)
        {
            angle = double.MaxNumber(angle, one.SpectralAngle);
            unverified += double.IsNaN(one.FlowError) ? 1 : 0;
            isExact &= one is { FlowError: 0, PhaseError: 0 };
        }

        // The longest histories are those of the real surface, which has no such errors.
        if (isExact)
        {
            var none = new Estimate(0, 0, ensemble.Spacing / 2, ensemble.Count - 1);
            return new Accuracy(none, none, angle, Unverified: 0);
        }

        Ensemble blocks = ensemble.Within(ensemble.Window);
        Estimate phaseError = Root(blocks.Mean(one => one.PhaseError * one.PhaseError));
        return new Accuracy(blocks.MeanOfKnown(one => one.FlowError), phaseError, angle, unverified / ensemble.Count);
    }

    private static Estimate Root(Estimate square) =>
        square with { Value = Math.Sqrt(square.Value), Error = square.Value > 0 ? square.Error / (2 * Math.Sqrt(square.Value)) : 0 };
}

/// <summary>The estimates of a run and what speaks against them. Any rows will do, even none: what they cannot tell is NaN.</summary>
internal sealed class Summary
{
    public Summary(History history, Review review)
    {
        (History, Review) = (history, review);
        (IReadOnlyList<IReadOnlyList<Row>> chains, Ensemble ensemble) = (history.Chains, history.Ensemble);
        Func<ComplexEstimate> phase = ensemble.Begin(() => ensemble.AveragePhase().Estimate());
        Func<Tail> weightTail = ensemble.Begin(ensemble.WeightTail);
        Func<ComplexEstimate?> identity = ensemble.Begin(() => IdentityChecks.Estimate(ensemble));
        Func<Motion> motion = ensemble.Begin(() => Motion.Of(chains, update => update.Trajectory));
        Func<Motion?> embedded = ensemble.Begin(() => Motion.OfEmbedded(chains));
        Func<Accuracy> accuracy = ensemble.Begin(() => Accuracy.Of(ensemble));
        Observables = [.. Estimates(ensemble, history.Observables)
            .Select((one, index) => one.WidenedBy(review.SystematicError(rows => rows.Expectation(index).Value)))];
        (AveragePhase, WeightTail, Identity) = (phase(), weightTail(), identity());
        Identity = Identity?.WidenedBy(review.SystematicError(rows => rows.Expectation(MonitorColumns.Identity.In).Value));
        (Motion, Embedded, Accuracy) = (motion(), embedded(), accuracy());
        double slowest = Scalars.Select(one => one.Re.TauInt).DefaultIfEmpty(double.NaN).Max();
        EffectiveSamples = ensemble.WeightedCount * ensemble.Spacing / (2 * slowest);
        Warnings = Checks.All(this);
    }

    public History History { get; }

    /// <summary>Of all chains together.</summary>
    public long Trajectories => History.Chains.Sum(rows => (long)rows.Count);

    /// <summary>The time spent on updates, summed over the chains.</summary>
    public double Seconds => History.Chains.Sum(rows => rows.Sum(row => row.Seconds));

    /// <summary>⟨F⟩/⟨|F|⟩ in the window.</summary>
    public ComplexEstimate AveragePhase { get; }

    /// <summary>Of |F|.</summary>
    public Tail WeightTail { get; }

    /// <summary>Those of F and of each F(O − R) that are known.</summary>
    public IEnumerable<(string Name, Tail Tail)> Tails => Observables.Select(one => (one.Name, one.Tail))
        .Append((Name: "the weight", Tail: WeightTail))
        .Where(one => one.Tail.Index.Value > 0);

    /// <summary>The Schwinger-Dyson identity, which is 0. Null if the rows lack it.</summary>
    public ComplexEstimate? Identity { get; }

    /// <summary>In the model's order.</summary>
    public IReadOnlyList<ObservableEstimate> Observables { get; }

    /// <summary>The observables that are not points of the two-point function.</summary>
    public IEnumerable<ObservableEstimate> Scalars => History.Scalars.Select(scalar => Observables[scalar.Index]);

    public IEnumerable<ObservableEstimate> Correlator => Observables.Where(one => one.Observable.Separation is not null);

    /// <summary>How many independent samples without a sign problem the run is worth, for its slowest observable.</summary>
    public double EffectiveSamples { get; }

    public Motion Motion { get; }

    /// <summary>The fixed-t trajectories of WV-HMC, if there are any.</summary>
    public Motion? Embedded { get; }

    public Accuracy Accuracy { get; }

    /// <summary>The method's own part.</summary>
    public Review Review { get; }

    /// <summary>The likeliest cause first.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    public Verdict Verdict =>
        Warnings.Any(warning => warning.Problem == Problem.NoEstimates) ? Verdict.NoEstimates
        : Warnings.Any(warning => warning.VoidsEstimates) ? Verdict.Meaningless
        : Warnings.Count > 0 ? Verdict.Warnings : Verdict.Ok;

    public ObservableEstimate this[string name] => Observables.First(one => one.Name == name);

    private static ObservableEstimate[] Estimates(Ensemble ensemble, IReadOnlyList<Observable> observables)
    {
        ObservableEstimate[]? plain = ensemble.LongEstimatesOf(observables);
        return ensemble.Map(observables.Index(), one =>
        {
            (int index, Observable observable) = one;
            if (plain is not null && !ensemble.Improves(index))
            {
                return plain[index];
            }

            Ratio ratio = ensemble.Expectation(index);
            (Estimate re, Estimate im) = ratio.Estimate();
            return new ObservableEstimate(observable, re, im, ratio.BinnedJackknife(), ratio.Tail())
            {
                Plain = !ensemble.Improves(index) ? null
                    : plain is not null ? new ComplexEstimate(plain[index].Re, plain[index].Im)
                    : ensemble.Expectation(row => row.Observables[index]).Estimate(),
            };
        });
    }
}
