using LatticeWV.Analysis;

namespace LatticeWV;

/// <summary>
/// A complex Monte Carlo estimate. Errors are one standard deviation, autocorrelation included; NaN if the run is too short to tell.
/// </summary>
public sealed class Expectation
{
    private readonly Estimate _re, _im;

    internal Expectation(Estimate re, Estimate im) => (_re, _im) = (re, im);

    internal Expectation(Estimate real)
        : this(real, new Estimate(0, 0))
    {
    }

    /// <summary>The estimate.</summary>
    public Complex Value => new(_re.Value, _im.Value);

    /// <summary>The error of the real part.</summary>
    public double RealError => _re.Error;

    /// <summary>The error of the imaginary part.</summary>
    public double ImaginaryError => _im.Error;

    /// <summary>The integrated autocorrelation time of the real part, in trajectories; ½ for independent ones.</summary>
    public double TauInt => _re.TauInt;

    /// <summary>As 0.0608(12) - 0.0003(11) i.</summary>
    public override string ToString() => $"{_re} {(_im.Value < 0 ? '-' : '+')} {_im with { Value = Math.Abs(_im.Value) }} i";
}
