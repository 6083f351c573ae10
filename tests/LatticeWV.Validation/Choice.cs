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
    private const double LargestFactor = 3;

    // The seconds of a run, at each look. Auto gets the next while its run is too short to count.
    // Where a rival comes within a factor of 2 of the limit at the first, both get the second.
    private static readonly double[] Looks = [1, 6, 36];

    // A rival whose warm-up lasts so many times its share is out of the race.
    private const double Patience = 2;

    /// <param name="filter">Some text in the names of the points to run.</param>
    public static void Run(Study study, string filter) => Run(study, filter, "Where another method beats `auto`",
    [
        .. ReferencePoint.All.Where(point => !Targets.Contains(point)).Select(point => Of(point, Looks)),
        Of("shallow wells among 36 variables", new DoubleWell([6, 6], depth: 2, tilt: 0.1, field: 0.2)),
        Of("deep wells", new DoubleWell([1], depth: 9, tilt: 0.1, field: 1)),
        Of("a near zero", new NearZero(power: 4, distance: 0.1)),
        Of("a shifted Gaussian of 20 variables", new ShiftedGaussian(20, shift: 1)),
    ]);

    /// <summary>A rival that is to win by the largest factor needs only that share of auto's time.</summary>
    public static void RunHardPoints(Study study, string filter) => Run(study, filter, "Where another method beats `auto` at a hard point",
        [.. Targets.Points.Select(target => Of(target.Point, [target.Seconds]) with { RivalsShare = 1 / LargestFactor })]);

    /// <summary>The prices of auto and of its best rival, which are infinite where there is no result.</summary>
    public static void Judge(Ledger ledger, string name, double own, double rival) => ledger.Require(
        $"choice: {name}",
        double.IsFinite(own) && own <= LargestFactor * rival,
        double.IsFinite(own) ? $"takes {own / rival:F1} times as long with auto as with the best method" : "has no result with auto");

    private static void Run(Study study, string filter, string title, Case[] cases)
    {
        study.Table(title, "point", "`auto` takes", "best method", "factor in time");
        Case[] chosen = [.. cases.Where(one => one.Name.Contains(filter, StringComparison.Ordinal))];
        Outcome[] outcomes =
            [.. Partitioner.Create(chosen, loadBalance: true).AsParallel().AsOrdered().Select(one => Compare(one, study.Ledger))];
        Outcome[] beaten = [.. outcomes.Where(outcome => !(outcome.Factor <= 1))];
        foreach (Outcome outcome in beaten)
        {
            string best = double.IsNaN(outcome.Factor) ? "none" : Wording.Of(outcome.Best);
            string factor = double.IsFinite(outcome.Factor) ? $"{outcome.Factor:F1}" : "**no result**";
            study.Row(outcome.Name.Replace(';', ' '), Wording.Of(outcome.Chosen), best, factor);
        }

        study.Text($"Of the {outcomes.Length} points, `auto` takes the best method at {outcomes.Length - beaten.Length}.");
    }

    private static Outcome Compare(Case one, Ledger ledger)
    {
        (Method Method, double Price) At(int look, Method method) => Price(one, method, one.Looks[look], ledger);
        int look = 0;
        (Method chosen, double own) = At(look, Method.Auto);
        while (double.IsInfinity(own) && look + 1 < one.Looks.Length)
        {
            (chosen, own) = At(++look, Method.Auto);
        }

        IEnumerable<Method> others = MethodCatalogue.All.Where(method => method.IsExact).Select(method => method.Id)
            .Where(method => method != chosen && !SettingsRules.Problems(one.Model, new SamplerWishes { Method = method }).Any());
        (Method Method, double Price)[] rivals = [.. others.Select(method => At(look, method))];
        if (look == 0 && one.Looks.Length > 1 && rivals.Where(rival => 2 * own / rival.Price > LargestFactor).ToArray() is [_, ..] close)
        {
            (chosen, own) = At(1, Method.Auto);
            rivals = [.. close.Select(rival => At(1, rival.Method)).Where(rival => rival.Method != chosen)];
        }

        (Method best, double least) = rivals.Prepend((Method: chosen, Price: own)).MinBy(rival => rival.Price);
        string prices = string.Join(", ", rivals.Select(rival => $"{rival.Method} {rival.Price:g2}"));
        Console.Error.WriteLine($"{one.Name}: {chosen} {own:g2}; {prices}");
        Judge(ledger, one.Name, own, least);
        return new Outcome(one.Name, chosen, best, own / least);
    }

    // Infinite for a run that fails, misses, or has a warning. A miss without a warning is a failure in itself.
    private static (Method Method, double Price) Price(Case one, Method method, double seconds, Ledger ledger)
    {
        try
        {
            double share = method == Method.Auto ? seconds : one.RivalsShare * seconds;
            var run = TimedRun.Of(one.Model, method, share, patience: method == Method.Auto ? double.PositiveInfinity : Patience * share);
            Estimate found = ReferencePoint.Found(run.Summary, one.Observable);
            double pull = ReferencePoint.Pull(found, one.Truth);
            if (run.Summary.Verdict == Verdict.Ok)
            {
                ledger.Judge($"choice: {one.Name} {Wording.Of(method)}", pull, Verdict.Ok);
            }

            bool counts = run.Summary.Verdict == Verdict.Ok && Math.Abs(pull) < Ledger.LargestPull;
            return (run.Summary.History.Settings.Method, counts ? run.SecondsTo(error: 1, found) : double.PositiveInfinity);
        }
        catch (RunFailedException)
        {
            return (method, double.PositiveInfinity);
        }
    }

    // An observable that a symmetry fixes at 0 or 1 may have no variance to compare.
    private static Case Of(ReferencePoint point, double[] looks)
    {
        (string observable, Estimate truth) = point.Truths.OrderBy(truth => truth.Value.Value is 0 or 1).First();
        return new Case(point.Name, point.Input().Model, observable, truth, looks);
    }

    private static Case Of(string name, OneVariableThatMatters model) => new(name, model, "x", new Estimate(model.Moment(1).Real, 0), Looks);

    private sealed record Case(string Name, Model Model, string Observable, Estimate Truth, double[] Looks, double RivalsShare = 1);

    private sealed record Outcome(string Name, Method Chosen, Method Best, double Factor);
}
