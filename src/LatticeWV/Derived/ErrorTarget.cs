using System.Globalization;
using LatticeWV.Analysis;

namespace LatticeWV.Derived;

/// <summary>The error that is wanted of one observable or derived quantity.</summary>
/// <param name="Name">Null for the model's first observable.</param>
/// <param name="Size">The error itself, or a percentage of the value's modulus.</param>
internal sealed record ErrorTarget(string? Name, double Size, bool IsPercentage)
{
    public const string Rule = "must be a percentage, such as \"1%\", or an absolute error above 0";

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

    /// <summary>The larger error in units of the target.</summary>
    /// <param name="error">What to take as the error of a part.</param>
    public double Excess(ObservableEstimate estimate, Func<Estimate, double> error) => UncertainParts(estimate)
        .Select(part => error(part) / (IsPercentage ? Size / 100 * ModulusOf(estimate) : Size))
        .Aggregate(0.0, Math.Max);

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Size}{(IsPercentage ? "%" : "")}");

    private static double ModulusOf(ObservableEstimate one) => double.Hypot(one.Re.Value, one.Observable.IsReal ? 0 : one.Im.Value);
}
