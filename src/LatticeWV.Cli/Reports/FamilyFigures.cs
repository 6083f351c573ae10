using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;
using LatticeWV.Derived;

namespace LatticeWV.Cli.Reports;

/// <summary>A correlator against its separation, and any other numbered observables against their number.</summary>
internal static class FamilyFigures
{
    public static IEnumerable<Figure> Of(Family family, EffectiveMasses? masses)
    {
        bool isTwoPoint = family.Members[0].Estimate.Observable.Separation is not null;
        bool isReal = family.Members.All(member => member.Estimate.Observable.IsReal);
        string axis = isTwoPoint ? "separation in time" : "n";
        string subject = isTwoPoint ? $"the two-point function {family.Stem}_n against its separation" : $"{family.Stem}_n against n";
        Curve re = CurveOf(family, isReal ? null : "real part", one => one.Re);
        Curve[] curves = isReal ? [re] : [re, CurveOf(family, "imaginary part", one => one.Im)];
        var plot = new Plot(axis, family.Stem, curves) { Height = Figure.UsualHeight };
        yield return new Figure(plot, $"{(isReal ? "The real part" : "Both parts")} of {subject}.");

        double[] values = [.. re.Points.Select(point => point.Y)];
        bool mostlyPositive = 2 * values.Count(value => value > 0) > values.Length;
        if (isReal && mostlyPositive)
        {
            yield return new Figure(plot with { LogY = true }, "The same on a logarithmic scale, without points that are not positive.");
        }

        if (masses is { IsAnyKnown: true })
        {
            Curve[] both = [CurveOf("cosh", masses.Cosh, shift: 0), CurveOf("log", masses.Log, shift: 0.5)];
            yield return new Figure(
                new Plot(axis, "effective mass", both) { Height = Figure.UsualHeight },
                "cosh is acosh[(C(n−1) + C(n+1))/2C(n)], and log is ln[C(n)/C(n+1)], drawn at n + ½. Noisy points are left out.");
        }
    }

    private static Curve CurveOf(string label, IReadOnlyList<Estimate> masses, double shift) =>
        new(label, [.. masses.Select((mass, tau) => Figure.At(tau + shift, mass))], Mark.Points);

    private static Curve CurveOf(Family family, string? label, Func<ObservableEstimate, Estimate> part) =>
        new(label, [.. family.Members.Select(member => Figure.At(member.Number, part(member.Estimate)))], Mark.Points);
}
