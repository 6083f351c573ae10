using System.Text.Json.Nodes;
using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Methods.Thimble;
using LatticeWV.Sampling;
using static LatticeWV.Analysis.ResultJson;

namespace LatticeWV.Methods.Pullback;

/// <summary>How uneven are the weights, and can the errors of ln det E have biased an estimate?</summary>
/// <remarks>An error ε(x) in ln F shifts ⟨O⟩ by the covariance of O and ε. A constant error cancels.</remarks>
internal sealed class PullbackReview : ThimbleReview
{
    private const double HarmfulShareOfError = 1.0 / 3, ErrorsOfDoubt = 2;

    // The weights are too uneven if they leave less than this share of the rows' worth, (Σ|F|)²/Σ|F|².
    private const double LeastShareOfRows = 0.1;

    private readonly double _logWeightVariance, _probeVariance, _shareOfRows;
    private readonly Bias[] _biases;

    public PullbackReview(History history)
    {
        Ensemble ensemble = history.Ensemble;
        double[] moduli = [.. ensemble.Measurements.Select(one => one.Weight.Magnitude)];
        _logWeightVariance = MathNet.Numerics.Statistics.Statistics.Variance(moduli.Select(modulus => Math.Log(modulus)));
        _shareOfRows = Math.Pow(moduli.Sum(), 2) / moduli.Sum(modulus => modulus * modulus) / moduli.Length;
        _probeVariance = ensemble.Measurements.Sum(PullbackColumns.VarianceOf) / moduli.Length;
        _biases = [.. history.Scalars.Select(scalar => BiasOf(ensemble, scalar.Index, history.Observables[scalar.Index]))];
    }

    public override IEnumerable<(string Name, string Value)> Facts
    {
        get
        {
            yield return ("weights", $"ln|F| has the variance {_logWeightVariance:g2}, and the probes' noise {_probeVariance:g2}");
            if (_probeVariance > 0)
            {
                yield return ("bias", $"from the probes, {_biases.Select(bias => bias.InErrors).DefaultIfEmpty().Max():F2} errors");
            }
        }
    }

    /// <summary>Neither the flow nor the phase has a tolerance here.</summary>
    public override IEnumerable<Warning?> OfAccuracy(Summary summary) => [];

    public override IEnumerable<Warning?> OfRatios(Summary summary) => [JacobianBias(), UnevenWeights()];

    public override void AddTo(JsonObject json) => json["pullback"] = new JsonObject
    {
        ["log_weight_variance"] = Number(_logWeightVariance),
        ["probe_variance"] = Number(_probeVariance),
        ["share_of_rows"] = Number(_shareOfRows),
        ["bias"] = Named(_biases.Select(bias => (bias.Name, new JsonObject
        {
            ["truncation"] = Number(bias.Truncation.Value),
            ["truncation_error"] = Number(bias.Truncation.Error),
            ["noise"] = Number(bias.Noise.Value),
            ["noise_error"] = Number(bias.Noise.Error),
        }))),
    };

    // Of a complex observable, that of the part in which it is worse.
    private static Bias BiasOf(Ensemble ensemble, int observable, Models.Observable about)
    {
        Ratio mean = ensemble.Expectation(observable);
        ComplexEstimate Shift(Func<Measurement, Complex> error)
        {
            Complex typical = ensemble.Expectation(error).Value;
            return ensemble.Expectation(observable, (value, one) => (value - mean.Value) * (error(one) - typical)).Estimate();
        }

        var (truncation, noise, estimate) = (Shift(PullbackColumns.TruncationOf), Shift(PullbackColumns.NoiseBiasOf), mean.Estimate());
        var real = new Bias(about.Name, truncation.Re, noise.Re, estimate.Re.Error);
        var imaginary = new Bias(about.Name, truncation.Im, noise.Im, estimate.Im.Error);
        return !about.IsReal && imaginary.InErrors > real.InErrors ? imaginary : real;
    }

    private Warning? JacobianBias() => _biases.MaxBy(bias => bias.InErrors) is not { InErrors: >= HarmfulShareOfError } worst ? null : new(
        Problem.JacobianBias,
        $"The probed ln det E may shift {worst.Name} by {worst.InErrors:g2} of its error: "
            + $"by {worst.Truncation} from cutting the logarithm short, and by {worst.Noise} from the probes' noise.",
        "A longer run would shrink the error, but not this bias.",
        Bias.Size(worst.Truncation) > Bias.Size(worst.Noise)
            ? "Start a new run with more sampler.log_steps than input.toml has."
            : "Start a new run with a smaller sampler.flow_time, or with a longer sampler.log_polynomial, than input.toml has.");

    private Warning? UnevenWeights() => !(_shareOfRows < LeastShareOfRows) ? null : new Warning(
        Problem.UnevenWeights,
        $"A few rows carry the weight: all are worth {100 * _shareOfRows:g2}% as many even ones, "
            + $"and ln|F| has the variance {_logWeightVariance:g2}.",
        "The estimates may be biased, and their errors too small.",
        _probeVariance > _logWeightVariance / 2
            ? "Start a new run with more sampler.probe_colours, or a larger sampler.probe_distance, than input.toml has."
            : "Start a new run with a longer run.warmup, for a better fit of the Jacobian, or with gt-hmc or wv-hmc, which need none.");

    private sealed record Bias(string Name, Estimate Truncation, Estimate Noise, double Error)
    {
        public double InErrors => Error > 0 ? (Size(Truncation) + Size(Noise)) / Error : 0;

        /// <summary>A shift is itself an estimate. What lies within its own noise shows no bias.</summary>
        public static double Size(Estimate shift) => double.MaxNumber(0, Math.Abs(shift.Value) - ErrorsOfDoubt * shift.Error);
    }
}
