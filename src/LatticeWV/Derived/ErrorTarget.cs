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

    /// <summary>The error in units of the target. The imaginary part counts unless the quantity is real.</summary>
    /// <param name="error">What to take as the error of a part.</param>
    public double Excess(ObservableEstimate estimate, Func<Estimate, double> error)
    {
        (Estimate re, Estimate im) = (estimate.Re, estimate.Observable.IsReal ? new Estimate(0, 0, Freedom: 1) : estimate.Im);
        double largest = Math.Max(error(re), error(im));
        return largest == 0 ? 0 : largest / (IsPercentage ? Size / 100 * double.Hypot(re.Value, im.Value) : Size);
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Size}{(IsPercentage ? "%" : "")}");
}
