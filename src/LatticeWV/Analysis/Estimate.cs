using System.Globalization;
using LatticeWV.Models;

namespace LatticeWV.Analysis;

/// <summary>A Monte Carlo result. What the data cannot tell is NaN.</summary>
/// <param name="Error">One standard deviation.</param>
/// <param name="TauInt">The integrated autocorrelation time in trajectories; ½ for independent ones.</param>
/// <param name="Freedom">How well the error itself is known, as the degrees of freedom of a χ².</param>
internal readonly record struct Estimate(double Value, double Error, double TauInt = double.NaN, double Freedom = double.NaN)
{
    public static Estimate Unknown { get; } = new(double.NaN, double.NaN);

    /// <summary>The part of the error, in quadrature, that a longer run does not reduce.</summary>
    public double Systematic { get; private init; }

    public Estimate WidenedBy(double error) =>
        error == 0 ? this : this with { Error = double.Hypot(Error, error), Systematic = double.Hypot(Systematic, error) };

    /// <summary>As 0.0608(12): the error to two digits, in units of the value's last digit.</summary>
    public override string ToString()
    {
        if (!double.IsFinite(Value))
        {
            return "n/a";
        }

        if (!double.IsFinite(Error))
        {
            return $"{Value:g3}(?)";
        }

        if (Error <= Math.Max(1e-13 * Math.Abs(Value), 1e-300))
        {
            return $"{Value + 0.0:g12}";
        }

        int magnitude = Exponent(Math.Max(Math.Abs(Value), Error));
        int exponent = magnitude < -4 || Exponent(Error) > 3 ? magnitude : 0;
        int last = Exponent(Error) - 1, decimals = Math.Max(0, exponent - last);
        string value = Digits(Value, last, exponent, decimals);
        string error = last - exponent < -1 ? Digits(Error, last, last, 0) : Digits(Error, last, exponent, decimals);
        return exponent == 0 ? $"{value}({error})" : $"{value}({error})e{exponent}";
    }

    // Of x rounded to two digits, so that 0.0996 counts as 0.10.
    private static int Exponent(double x) => (int)Math.Floor(Math.Log10(x / 0.995));

    private static string Digits(double x, int last, int exponent, int decimals) =>
        (Math.Round(x / Math.Pow(10, last)) * Math.Pow(10, last - exponent) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);
}

/// <summary>A complex result, each part with its own error.</summary>
internal readonly record struct ComplexEstimate(Estimate Re, Estimate Im)
{
    public Complex Value => new(Re.Value, Im.Value);

    /// <summary>With a systematic error of each part added in quadrature.</summary>
    public ComplexEstimate WidenedBy(Complex error) => error == 0 ? this : new(Re.WidenedBy(error.Real), Im.WidenedBy(error.Imaginary));

    /// <summary>
    /// With the error of the fluctuations along the value, which those of the parts do not give, as they are correlated.
    /// The Γ method finds it only where it is asked to.
    /// </summary>
    public Estimate Modulus { get; init; } = new(double.Hypot(Re.Value, Im.Value), double.NaN);
}

/// <summary>⟨F O⟩/⟨F⟩ with Γ-method errors, and with the jackknife's as a cross-check.</summary>
internal sealed record ObservableEstimate(Observable Observable, Estimate Re, Estimate Im, ComplexEstimate Jackknife, Tail Tail)
{
    /// <summary>The estimate without control variates, if it has any.</summary>
    public ComplexEstimate? Plain { get; init; }

    public string Name => Observable.Name;

    /// <inheritdoc cref="ComplexEstimate.WidenedBy"/>
    public ObservableEstimate WidenedBy(Complex error)
    {
        (Estimate re, Estimate im) = new ComplexEstimate(Re, Im).WidenedBy(error);
        return this with { Re = re, Im = im, Jackknife = Jackknife.WidenedBy(error) };
    }
}
