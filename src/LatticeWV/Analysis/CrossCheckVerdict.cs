using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>Judges a <see cref="CrossCheck"/>, and puts it into words.</summary>
internal static class CrossCheckVerdict
{
    // More than other diagnostics have. The check is short, and a miss costs more than a false alarm.
    private const double FalseAlarm = 0.02;

    extension(CrossCheck check)
    {
        public bool Failed => check.BrokeDown || Worst(check) is not null;

        public bool Passed => check.Comparisons.Any(one => one.Doubtful is not null) && !check.Failed && !check.IsTooRough;

        /// <summary>It reads on from "checked".</summary>
        public string Description
        {
            get
            {
                string lattice = check.IsOnOwnLattice ? "the same lattice" : $"a {string.Join('x', check.Extents)} lattice";
                string against = check.Method is { } method ? $"against {Wording.Of(method)} on {lattice}" : "against no exact method";
                return check.Method is null ? $"{against}: none gave an estimate on {lattice} in the time"
                    : check.BrokeDown ? $"{against}: it ran away there"
                    : Worst(check) is var (worst, difference) ? $"{against}: {Both(worst)} ({Significance.InErrors(difference)} apart)"
                    : check.Comparisons is [{ Doubtful: not null } first, ..]
                        ? $"{against}: {Both(first)}, which tests it {(check.IsTooRough ? "only " : "")}to {Difference(first).Error:g2}"
                    : $"{against}, but has no estimate to compare";
            }
        }
    }

    extension(Comparison comparison)
    {
        public string Column => comparison.Name + (comparison.IsImaginary ? "_im" : "_re");
    }

    extension(Estimate estimate)
    {
        /// <summary>Null if it is not known.</summary>
        public Quote? Quoted => double.IsFinite(estimate.Value + estimate.Error + estimate.Freedom)
            ? new Quote(estimate.Value, estimate.Error, estimate.Freedom)
            : null;
    }

    private static (Comparison, Estimate)? Worst(CrossCheck check) => Significance.Worst(
        [.. check.Comparisons.Where(one => one.Doubtful is not null).Select(one => (one, Difference(one)))], FalseAlarm);

    // The degrees of freedom are Welch's.
    private static Estimate Difference(Comparison comparison)
    {
        (Quote a, Quote b) = (comparison.Doubtful.Tuned(), comparison.Exact);
        double error = double.Hypot(a.Error, b.Error), doubt = Math.Pow(a.Error, 4) / a.Freedom + Math.Pow(b.Error, 4) / b.Freedom;
        double rounding = Ratio.Rounding * (1 + Math.Abs(b.Value));
        return new Estimate(a.Value - b.Value, Math.Max(error, rounding), Freedom: doubt > 0 ? Math.Pow(error, 4) / doubt : a.Freedom);
    }

    private static string Both(Comparison one) =>
        $"{(one.IsImaginary ? "Im " : "")}{one.Name} is {new Estimate(one.Doubtful.Tuned().Value, one.Doubtful.Tuned().Error)}, "
        + $"and exactly {new Estimate(one.Exact.Value, one.Exact.Error)}";
}
