using System.Runtime.ExceptionServices;
using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Results;

/// <summary>A run as if it had measured another model's observables, wherever it saved a configuration.</summary>
/// <param name="remark">Hears of what is odd, but spoils nothing.</param>
internal sealed class LaterResults(RunData run, RunInput observer, Action<string> remark)
{
    // Of the action, relative to its size.
    private const double Rounding = 1e-8;

    private readonly Lazy<Model> _sampled = new(() => InputFile.Read(run.Folder.Input).Model);

    /// <param name="derived">As for <see cref="ResultWishes.Amend"/>.</param>
    /// <exception cref="BadInputException">The configurations cannot be used.</exception>
    public RunResults Analyse(IEnumerable<string> derived, Window? window, int threads)
    {
        IEnumerable<KeyValuePair<string, string>> keys = run.Input.ModelKeys.Concat(observer.ModelKeys.Where(key => key.Key != "source"));
        RunInput input = run.Input with
        {
            Model = observer.Model,
            ModelKeys = new OrderedDictionary<string, string>(keys.DistinctBy(key => key.Key)),
            Results = observer.Results,
        };
        RunData amended = ResultWishes.Amend(run with { Input = input }, derived);
        var own = RunResults.Of(run with { Input = run.Input with { Results = ResultWishes.None } }, window);
        var later = RunResults.Of(amended with { Chains = Measure(threads) }, window);

        // All rows may show what a few configurations do not.
        IEnumerable<Notice> inherited = own.Warnings.ExceptBy(later.Warnings.Select(notice => notice.Code), notice => notice.Code)
            .Select(notice => notice with { Finding = $"In the run: {notice.Finding}" });
        return later with { Warnings = [.. later.Warnings, .. inherited] };
    }

    private Row[][] Measure(int threads)
    {
        var kept = new KeptConfigurations(run);
        Array.ForEach(kept.Remark is { } text ? [text] : [], remark);
        FileHeader first = kept.HeaderOf(kept.Usable[0].Chain, kept.Usable[0].Row);
        if (Configurations.Misfit(first, observer.Model) is { } misfit)
        {
            throw new BadInputException($"--source: a configuration of {run.Folder.Root} {misfit}.");
        }

        CompareActions(kept);
        Measurement[] measured = MeasureAll(kept, threads);
        return LaterMeasurement.Rows(run.Chains, [.. kept.Usable.Zip(measured, (one, result) => (one.Chain, one.Row.Number, result))]);
    }

    private Measurement[] MeasureAll(KeptConfigurations kept, int threads)
    {
        var measured = new Measurement[kept.Usable.Count];
        try
        {
            Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, (thread, loop) =>
            {
                LaterMeasurement measurement = NewMeasurement();
                for (int i = thread; i < measured.Length && !loop.IsExceptional; i += threads)
                {
                    measured[i] = measurement.Of(kept.Read(kept.Usable[i].Chain, kept.Usable[i].Row));
                }
            });
        }
        catch (AggregateException faults)
        {
            ExceptionDispatchInfo.Throw(faults.InnerExceptions[0]);
        }

        return measured;
    }

    // A user who has changed the action may think that the results are for the new one.
    private void CompareActions(KeptConfigurations kept)
    {
        KeptPoint[] points = [.. new[] { kept.Usable[0], kept.Usable[^1] }.Select(one => kept.Read(one.Chain, one.Row))];
        double[] actions = [.. points.Select(NewMeasurement().ActionAt).Select(action => action.Real)];
        double difference = actions[1] - actions[0] - (points[1].Measurement.Action - points[0].Measurement.Action).Real;
        if (MethodCatalogue.Of(run.Input.Sampler).IsExact && actions is not [0, 0]
            && !(Math.Abs(difference) <= Rounding * (1 + Math.Abs(actions[0]))))
        {
            remark("The source's action is not the run's. It is not used: the results are expectation values for the run's action.");
        }
    }

    private LaterMeasurement NewMeasurement() => new(observer.Model, () => _sampled.Value, run.Input.Sampler, run.Input.Run.Seed);
}
