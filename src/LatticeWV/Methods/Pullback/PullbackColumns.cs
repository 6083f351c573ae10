using LatticeWV.Sampling;

namespace LatticeWV.Methods.Pullback;

/// <summary>What a row says of the errors in its ln det E.</summary>
internal static class PullbackColumns
{
    private const string Variance = "probe_variance", NoiseRe = "log_noise_bias_re", NoiseIm = "log_noise_bias_im";
    private const string TruncationRe = "log_truncation_re", TruncationIm = "log_truncation_im";

    // F is corrected for the main probes' ⟨δ²⟩/2, whose estimate is off by less than this share: the part of E that is not symmetric.
    private const double LeftByCorrection = 0.1;

    public static string[] Names { get; } = [Variance, NoiseRe, NoiseIm, TruncationRe, TruncationIm];

    public static Extras Of(LogDeterminant jacobian, Noise main, Noise remainder)
    {
        Complex bias = (LeftByCorrection * main.Square + remainder.Square) / 2, truncation = jacobian.Truncation;
        return new Extras(Names, [(main + remainder).Variance, bias.Real, bias.Imaginary, truncation.Real, truncation.Imaginary]);
    }

    /// <summary>A sample of the variance of ln det E.</summary>
    public static double VarianceOf(Measurement row) => row.Extras[Variance];

    /// <summary>A sample of what that noise may add to ln of the mean of F.</summary>
    public static Complex NoiseBiasOf(Measurement row) => new(row.Extras[NoiseRe], row.Extras[NoiseIm]);

    public static Complex TruncationOf(Measurement row) => new(row.Extras[TruncationRe], row.Extras[TruncationIm]);
}
