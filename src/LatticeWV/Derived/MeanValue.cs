using LatticeWV.Analysis;
using LatticeWV.Models;

namespace LatticeWV.Derived;

/// <summary>
/// A function of expectation values, which remembers what each row adds to its error. So functions of such functions keep all
/// correlations, between observables and along the chains (Wolff, hep-lat/0306017).
/// </summary>
/// <param name="Re">The deviations of the real part, whose mean is its error to first order.</param>
/// <param name="Samples">The value when one bin of rows at a time is left out. There are none if the rows are too few for errors.</param>
internal sealed record MeanValue(Complex Value, Series Re, Series Im, Complex[] Samples)
{
    // Derivatives are central differences over this part of an error, on which a function that deserves an error bar is straight.
    private const double StepInErrors = 1e-3;

    // For 1/x this is reached where x is about five errors from zero.
    private const double MostCurvature = 0.4;

    /// <summary>Whether the function bends so much within the errors of its arguments that a first order does not describe it.</summary>
    public bool IsNonlinear { get; private init; }

    public static MeanValue Of(Ratio ratio, int bins = Ratio.JackknifeBins)
    {
        (Series re, Series im) = ratio.Deviations();
        return new MeanValue(ratio.Value, re, im, ratio.JackknifeSamples(bins));
    }

    /// <param name="arguments">At least one, and all from the same rows.</param>
    public static MeanValue Of(Func<Complex[], Complex> function, params MeanValue[] arguments)
    {
        Complex[] centre = Array.ConvertAll(arguments, argument => argument.Value);
        Series re = arguments[0].Re.Select(_ => 0), im = re;
        foreach ((int index, MeanValue argument) in arguments.Index())
        {
            Propagate(index, argument.Re, Complex.One);
            Propagate(index, argument.Im, Complex.ImaginaryOne);
        }

        Complex[][] samples = [.. arguments[0].Samples.Select((_, bin) => Array.ConvertAll(arguments, argument => argument.Samples[bin]))];
        return new MeanValue(function(centre), re, im, [.. samples.Select(function)]) { IsNonlinear = Bends(function, centre, samples) };

        void Propagate(int index, Series deviations, Complex direction)
        {
            double error = Math.Sqrt(deviations.LaggedProduct(0)) / deviations.Count;
            if (error != 0)
            {
                double step = Math.Max(StepInErrors * error, Ratio.Rounding * Math.Abs((centre[index] / direction).Real));
                Complex At(double shift) => function([.. centre.Select((value, k) => k == index ? value + shift * direction : value)]);
                Complex slope = (At(step) - At(-step)) / (2 * step);
                re = re.Zip(deviations, (sum, deviation) => sum + slope.Real * deviation);
                im = im.Zip(deviations, (sum, deviation) => sum + slope.Imaginary * deviation);
            }
        }
    }

    public Estimate RealPart() => Part(Value.Real, Re);

    public ObservableEstimate Estimate(Observable observable) => new(
        observable,
        RealPart(),
        Part(Value.Imaginary, Im),
        Jackknife.Estimate(Value, Samples),
        Tail.Of(Re.Zip(Im, (x, y) => x * x + y * y)));

    // Stretched by √(bins − 1), the jackknife's samples scatter as the means themselves do. On them and on their mirror images,
    // the even part of the function is held against its odd part.
    private static bool Bends(Func<Complex[], Complex> function, Complex[] centre, Complex[][] samples)
    {
        Complex value = function(centre);
        (double even, double odd) = (0, Math.Pow(Ratio.Rounding * value.Magnitude, 2));
        foreach (Complex[] sample in samples)
        {
            Complex At(double stretch) => function([.. centre.Zip(sample, (mean, without) => mean + stretch * (without - mean))]);
            (Complex ahead, Complex behind) = (At(Math.Sqrt(samples.Length - 1)), At(-Math.Sqrt(samples.Length - 1)));
            even += Math.Pow((ahead + behind - 2 * value).Magnitude, 2);
            odd += Math.Pow((ahead - behind).Magnitude, 2);
        }

        return !(even <= MostCurvature * MostCurvature * odd);
    }

    private Estimate Part(double value, Series deviations) =>
        Samples is [] || !Complex.IsFinite(Value) ? new Estimate(value, double.NaN) : GammaMethod.FromDeviations(value, deviations);
}
