using MathNet.Numerics;

namespace LatticeWV.Analysis.Diagnostics;

/// <summary>
/// When a deviation is too large to be chance, given that errors are themselves estimates and that many things are tested.
/// </summary>
internal static class Significance
{
    /// <summary>The chance that one diagnostic fires on a sound run, however many quantities it looks at.</summary>
    public const double FalseAlarm = 1e-3;

    /// <summary>Student's test of a difference that should vanish, as one of so many tests.</summary>
    public static bool IsNonZero(Estimate difference, int tests = 1, double falseAlarm = FalseAlarm) =>
        IsExcess(Math.Pow(Pull(difference), 2), 1, difference.Freedom, tests, falseAlarm);

    /// <summary>Fisher's test of a ratio of two variances that should be equal, as one of so many tests.</summary>
    public static bool IsExcess(double ratio, double freedomAbove, double freedomBelow, int tests, double falseAlarm = FalseAlarm) =>
        ratio > 1 && freedomBelow > 0 && ChanceOfExceeding(ratio, freedomAbove, freedomBelow) < falseAlarm / tests;

    public static double Pull(Estimate difference) => Math.Abs(difference.Value) / difference.Error;

    /// <summary>Whether an average phase is far enough from zero to divide by.</summary>
    public static bool IsResolved(ComplexEstimate phase) => Pull(phase.Modulus) > 4;

    /// <summary>The largest of several differences that is significant.</summary>
    public static (T Subject, Estimate Difference)? Worst<T>(
        IReadOnlyCollection<(T Subject, Estimate Difference)> tests, double falseAlarm = FalseAlarm) =>
        tests.Where(test => IsNonZero(test.Difference, tests.Count, falseAlarm))
            .OrderByDescending(test => Pull(test.Difference))
            .Cast<(T, Estimate)?>()
            .FirstOrDefault();

    /// <summary>As "5.3 standard errors".</summary>
    public static string InErrors(Estimate difference) =>
        Pull(difference) < 100 ? $"{Pull(difference):F1} standard errors" : "over 100 standard errors";

    // The upper tail of the F distribution.
    private static double ChanceOfExceeding(double ratio, double freedomAbove, double freedomBelow) =>
        SpecialFunctions.BetaRegularized(freedomBelow / 2, freedomAbove / 2, freedomBelow / (freedomBelow + freedomAbove * ratio));
}
