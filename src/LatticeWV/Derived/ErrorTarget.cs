using System.Globalization;
using LatticeWV.Analysis;

namespace LatticeWV.Derived;

/// <summary>The error that is wanted of one observable or derived quantity.</summary>
/// <param name="Name">Null for the model's first observable.</param>
/// <param name="Size">The error itself, or a percentage of the value's modulus.</param>
internal sealed record ErrorTarget(string? Name, double Size, bool IsPercentage)
{
    public const string Rule = "must be a percentage, such as \"1%\", or an absolute error above 0";

    // Where a systematic error fills the target, the run ends when its noise is this share of the wanted variance.
    private const double LeastShareOfNoise = 0.25;

    /// <summary>From "1%" or "0.002". Null if the text is neither.</summary>
    public static ErrorTarget? Parse(string? name, string text)
    {
        bool isPercentage = text.TrimEnd().EndsWith('%');
        string number = isPercentage ? text.TrimEnd()[..^1] : text;
        bool isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double size);
        return isNumber && size > 0 && double.IsFinite(size) ? new ErrorTarget(name, size, isPercentage) : null;
    }

    /// <summary>The imaginary part counts unless the quantity is real, and no part counts whose error is mere rounding.</summary>
    public static Estimate[] UncertainParts(ObservableEstimate estimate)
    {
        double rounding = Ratio.Rounding * (ModulusOf(estimate) + estimate.Re.Error + estimate.Im.Error);
        Estimate[] parts = estimate.Observable.IsReal ? [estimate.Re] : [estimate.Re, estimate.Im];
        return Array.FindAll(parts, part => !(part.Error <= rounding));
    }

    public bool IsMetBy(ObservableEstimate estimate) => UncertainParts(estimate).All(part => part.Error <= ErrorFor(estimate));

    /// <summary>The factor by which the run must grow, if its error is larger than it seems by that error's own error.</summary>
    public double Growth(ObservableEstimate estimate)
    {
        double wanted = Math.Pow(ErrorFor(estimate), 2);
        double GrowthFor(Estimate part)
        {
            double lasting = part.Systematic * part.Systematic, variance = part.Error * part.Error - lasting;
            return variance * Math.Pow(1 + 1 / Math.Sqrt(2 * part.Freedom), 2) / Math.Max(wanted - lasting, LeastShareOfNoise * wanted);
        }

        return UncertainParts(estimate).Select(GrowthFor).Aggregate(0.0, Math.Max);
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Size}{(IsPercentage ? "%" : "")}");

    private static double ModulusOf(ObservableEstimate one) => double.Hypot(one.Re.Value, one.Observable.IsReal ? 0 : one.Im.Value);

    private double ErrorFor(ObservableEstimate estimate) => IsPercentage ? Size / 100 * ModulusOf(estimate) : Size;
}
