using LatticeWV.Tuning;
using MathNet.Numerics;

namespace LatticeWV.Methods.Thimble;

/// <summary>Reads the best flow time off the surveys.</summary>
/// <param name="surveys">In rising order of t, from t = 0. The list may grow.</param>
internal sealed class FlowTimeChoice(IReadOnlyList<Survey> surveys, bool isEntire)
{
    // Below this σ² a rising price is believed. Above it, the price is mostly the noise of σ².
    private const double TameVariance = 1.5;

    // A sign problem that costs a factor (1 + σ²) exp σ² = 1.6 is not worth a longer flow.
    private const double NegligibleVariance = 0.25;

    // A surface that needs steps so much smaller than the first flowed one is too rough to go on from.
    private const double LeastStepRatio = 0.25;

    // The fall of ln σ² in a time of one inverse curvature, as measured for the complex scalar in two and four dimensions.
    private const double TypicalDecay = 1.6;

    // A line through so many surveys halves the noise of one, and σ² is still exponential over their range.
    private const int SurveysInLine = 4;

    private const int Intervals = 64;

    public bool HasSeenEnough()
    {
        IReadOnlyList<Survey> smooth = Smoothed();
        (Survey last, Survey previous) = (smooth[^1], smooth[^2]);
        bool isPastBest = previous is { T: > 0, IsResolved: true, PhaseVariance: < TameVariance } && last.LogPrice > previous.LogPrice;
        // With no branches in Im S, only a lack of samples leaves σ² unknown: time is up, or the chains are stuck.
        bool isStalling = last.StepSize < LeastStepRatio * surveys[1].StepSize || (isEntire && !last.IsResolved);
        return isPastBest || isStalling || last is { IsResolved: true, PhaseVariance: < NegligibleVariance };
    }

    /// <summary>The time with the least cost per effective sample.</summary>
    public double Best(double curvature)
    {
        IReadOnlyList<Survey> smooth = Smoothed();
        if (isEntire && !smooth[^1].IsResolved && smooth.LastOrDefault(survey => survey.IsResolved) is { PhaseVariance: > 1 } top)
        {
            // The scan was cut short while the phase was still wild, so go to where σ² should have fallen to 1.
            return top.T + Math.Log(top.PhaseVariance) / (TypicalDecay * curvature);
        }

        double from = smooth[Math.Min(1, smooth.Count - 1)].T, to = smooth[^1].T;
        return Enumerable.Range(0, Intervals + 1)
            .Select(i => Survey.At(smooth, double.Lerp(from, to, (double)i / Intervals)))
            .Where(survey => survey.IsResolved)
            .MinBy(survey => survey.LogPrice)?.T ?? to;
    }

    // A few samples give σ² only roughly. With no zeros in the way it falls about exponentially, so a line through ln σ² is better.
    private IReadOnlyList<Survey> Smoothed()
    {
        Survey[] recent = [.. surveys.Where(survey => survey.IsResolved).TakeLast(SurveysInLine)];
        if (!isEntire || recent.Length < SurveysInLine)
        {
            return surveys;
        }

        Func<double, double> line = Fit.LineFunc([.. recent.Select(one => one.T)], [.. recent.Select(one => Math.Log(one.PhaseVariance))]);

        // σ² does not rise with t, so an earlier survey that lies below the line's start was lucky.
        double least = Math.Exp(line(recent[0].T));
        double Smooth(Survey survey) => recent.Contains(survey) ? Math.Exp(line(survey.T)) : Math.Max(survey.PhaseVariance, least);
        return [.. surveys.Select(survey => survey with { PhaseVariance = Smooth(survey) })];
    }
}
