using LatticeWV.Analysis;
using LatticeWV.Cli.Plots;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Cli.Reports;

/// <summary>How much the flow has eased the sign problem, and where in the complex plane it has taken the samples.</summary>
internal static class PhaseFigures
{
    private const int MostDots = 1200, CircleCorners = 72;

    /// <param name="naive">Null if warm-up did not measure it.</param>
    public static IEnumerable<Figure> Of(RunResults results, NaivePhase? naive)
    {
        if (results.Verdict == Verdict.NoEstimates)
        {
            yield break;
        }

        Measurement[] measured = [.. results.Summary.History.Ensemble.Measurements.Where(one => Complex.IsFinite(one.Weight))];
        bool isFlowed = results.Run.Chains.Any(rows => rows.Any(row => row.Update.FlowTime != 0));
        yield return Angles(results, measured, isFlowed ? naive : null);

        Measurement[] drawn = Figure.Thinned(measured, MostDots);
        yield return Weights([.. drawn.Select(one => one.Weight)]);
        yield return Samples(results, drawn);
    }

    /// <summary>In words, for the table of facts.</summary>
    public static string Describe(NaivePhase naive, bool isEntire) =>
        $"{(naive.IsResolved ? "roughly" : "lost in noise:")} {naive.Average}, from {naive.Samples} samples of warm-up at t = 0"
        + (isEntire && !naive.IsResolved ? $"; about 1e{naive.GaussianExponent:F0} if its angle is Gaussian" : "");

    private static Figure Angles(RunResults results, Measurement[] measured, NaivePhase? naive)
    {
        double[] counts = new double[NaivePhase.Bins];
        foreach (Measurement one in measured)
        {
            counts[NaivePhase.BinOf(one.Weight.Phase)] += one.Weight.Magnitude;
        }

        Curve own = Density($"this run: average {results.Summary.AveragePhase.Modulus}", counts);
        Curve[] curves = naive is null ? [own] : [own, Density($"naive, at t = 0: average {naive.Average}", naive.Counts)];
        string caption = naive is null
            ? "The distribution of the phase of F. A flat one averages to zero."
            : $"The phase of F, beside the naive one of exp(-S) on the real surface, from {naive.Samples} samples of warm-up. "
                + "A flat distribution averages to zero.";
        return new Figure(new Plot("phase", "probability density", curves) { Height = Figure.UsualHeight }, caption);
    }

    private static Curve Density(string label, IReadOnlyList<double> counts)
    {
        double area = counts.Sum() * Math.Tau / counts.Count;
        return new Curve(label, Figure.Steps(new Window(-Math.PI, Math.PI), [.. counts.Select(count => count / area)]));
    }

    private static Figure Weights(Complex[] weights)
    {
        double scale = weights.Select(weight => weight.Magnitude).DefaultIfEmpty(1).Average();
        IEnumerable<Complex> circle = Enumerable.Range(0, CircleCorners + 1)
            .Select(corner => Complex.FromPolarCoordinates(1, Math.Tau * corner / CircleCorners));
        Curve[] curves =
        [
            new(null, PointsOf(circle), Mark.Dashes) { Colour = Plot.Black },
            new(null, PointsOf(weights.Select(weight => weight / scale)), Mark.Dots) { Colour = 0 },
        ];
        return new Figure(
            new Plot("Re F", "Im F", curves) { Height = Figure.UsualHeight, HasEqualScales = true },
            "The weights in the complex plane, in units of their mean modulus. Their centre of mass is the average phase.");
    }

    private static Figure Samples(RunResults results, Measurement[] drawn)
    {
        (Complex[] z, int files) = Configurations.SampleOfZ(results.Run.Folder, results.Run.Chains.Count, MostDots);
        if (z.Length > 0)
        {
            return new Figure(
                Scatter("z", z),
                $"The samples in the complex plane: {z.Length} of the variables z in {files} of the saved configurations.");
        }

        bool hasObservables = results.Summary.Observables.Count > 0;
        string name = hasObservables ? results.Summary.Observables[0].Name : "action";
        return new Figure(
            Scatter(name, drawn.Select(one => hasObservables ? one.Observables[0] : one.Action)),
            $"The samples of {name} in the complex plane. With run.save_every, this shows the variables z themselves.");
    }

    private static Plot Scatter(string name, IEnumerable<Complex> values) =>
        new($"Re {name}", $"Im {name}", [new Curve(null, PointsOf(values), Mark.Dots)]) { Height = Figure.UsualHeight };

    private static Point[] PointsOf(IEnumerable<Complex> values) => [.. values.Select(value => new Point(value.Real, value.Imaginary))];
}
