using System.Collections.Concurrent;
using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;
using LatticeWV.Validation.Traps;

namespace LatticeWV.Validation;

/// <summary>Does auto choose well? Its time to an error bar is held against that of every other method that can take a point.</summary>
internal static class Choice
{
    private const double LargestFactor = 3, LargestPull = 4;

    // A rival gets this long at first. Where it comes within a factor of 2 of the limit, both get so many times longer.
    // They do so once more if auto's run was still too short to count.
    private const double FirstSeconds = 1, SecondLook = 6;

    // A rival whose warm-up lasts so many times its share is out of the race.
    private const double Patience = 2;

    // An observable that a symmetry fixes at 0 or 1 may have no variance to compare.
    private static readonly Case[] Cases =
    [
        .. from point in ReferencePoint.All
           where !Targets.Contains(point)
           let first = point.Truths.OrderBy(truth => truth.Value.Value is 0 or 1).First()
           select new Case(point.Name.Replace(';', ' '), point.Input().Model, first.Key, first.Value),
        Of("shallow wells among 36 variables", new DoubleWell([6, 6], depth: 2, tilt: 0.1, field: 0.2)),
        Of("deep wells", new DoubleWell([1], depth: 9, tilt: 0.1, field: 1)),
        Of("a near zero", new NearZero(power: 4, distance: 0.1)),
        Of("a shifted Gaussian of 20 variables", new ShiftedGaussian(20, shift: 1)),
    ];

    /// <param name="filter">Some text in the names of the points to run.</param>
    public static void Run(Study study, string filter)
    {
        study.Table("Where another method beats `auto`", "point", "`auto` takes", "best method", "factor in time");
        Case[] chosen = [.. Cases.Where(one => one.Name.Contains(filter, StringComparison.Ordinal))];
        Outcome[] outcomes = [.. Partitioner.Create(chosen, loadBalance: true).AsParallel().AsOrdered().Select(Compare)];
        foreach (Outcome outcome in outcomes.Where(outcome => outcome.Factor > 1))
        {
            study.Require(outcome.Factor < LargestFactor);
            study.Row(outcome.Name, RunResults.Kebab(outcome.Chosen), RunResults.Kebab(outcome.Best), $"{outcome.Factor:F1}");
        }

        int best = outcomes.Count(outcome => outcome.Factor <= 1), open = outcomes.Count(outcome => double.IsNaN(outcome.Factor));
        study.Text($"Of the {outcomes.Length} points, `auto` takes the best method at {best}. At {open} no run this short gives a result.");
    }

    private static Outcome Compare(Case one)
    {
        (Method chosen, double own) = Price(one, Method.Auto, FirstSeconds);
        IEnumerable<Method> others = MethodCatalogue.All.Select(method => method.Id)
            .Where(method => method != chosen && !SettingsRules.Problems(one.Model, new SamplerWishes { Method = method }).Any());
        (Method Method, double Price)[] rivals = [.. others.Select(method => Price(one, method, FirstSeconds))];
        foreach (double seconds in (double[])[SecondLook * FirstSeconds, SecondLook * SecondLook * FirstSeconds])
        {
            bool isOpen = seconds == SecondLook * FirstSeconds || double.IsInfinity(own);
            if (isOpen && rivals.Where(rival => 2 * own / rival.Price > LargestFactor).ToArray() is [_, ..] close)
            {
                (chosen, own) = Price(one, Method.Auto, seconds);
                rivals = [.. close.Select(rival => Price(one, rival.Method, seconds)).Where(rival => rival.Method != chosen)];
            }
        }

        (Method best, double least) = rivals.Append((Method: chosen, Price: own)).MinBy(rival => rival.Price);
        string prices = string.Join(", ", rivals.Select(rival => $"{rival.Method} {rival.Price:g2}"));
        Console.Error.WriteLine($"{one.Name}: {chosen} {own:g2}; {prices}");
        return new Outcome(one.Name, chosen, best, own / least);
    }

    // Infinite for a run that fails, misses, or has a warning.
    private static (Method Method, double Price) Price(Case one, Method method, double seconds)
    {
        try
        {
            double patience = method == Method.Auto ? double.PositiveInfinity : Patience * seconds;
            var run = TimedRun.Of(one.Model, method, seconds, patience);
            Estimate found = ReferencePoint.Found(run.Summary, one.Observable);
            bool counts = run.Summary.Verdict == Verdict.Ok && Math.Abs(ReferencePoint.Pull(found, one.Truth)) < LargestPull;
            return (run.Summary.History.Settings.Method, counts ? run.SecondsTo(error: 1, found) : double.PositiveInfinity);
        }
        catch (RunFailedException)
        {
            return (method, double.PositiveInfinity);
        }
    }

    private static Case Of(string name, OneVariableThatMatters model) => new(name, model, "x", new Estimate(model.Moment(1).Real, 0));

    private sealed record Case(string Name, Model Model, string Observable, Estimate Truth);

    private sealed record Outcome(string Name, Method Chosen, Method Best, double Factor);
}
