using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Results;

/// <summary>
/// Independent runs of one model as one. In each, ⟨F O⟩ = ⟨O⟩⟨F⟩ over its own window, whatever its surface. So Σ F O / Σ F over the rows
/// of all of them estimates ⟨O⟩, and its bias falls with their total length, as that of a mean of their estimates would not.
/// </summary>
internal static class RunPool
{
    /// <summary>These judge the estimates themselves. The other diagnostics assume that all chains sample one distribution.</summary>
    private static readonly Problem[] OfThePool = [Problem.NoEstimates, Problem.PhaseZero, Problem.ImaginaryPart];

    /// <param name="window">In place of each run's own.</param>
    /// <exception cref="BadInputException">They are not independent, or not of the same physics.</exception>
    public static RunResults Analyse(IReadOnlyList<RunData> runs, Window? window = null)
    {
        if (runs is [var only])
        {
            return RunResults.Of(only, window);
        }

        RefuseOtherPhysics(runs);
        RefuseSharedRandomNumbers(runs);

        // A run's target is its own, and the quantities are those of the first.
        RunData pool = runs[0] with
        {
            Input = runs[0].Input with { Results = runs[0].Input.Results with { Targets = [] } },
            Chains = [.. runs.SelectMany(run => run.Chains)],
            Complete = runs.All(run => run.Complete),
            Notices = [.. runs.SelectMany(run => run.Notices.Select(notice => Within(run, notice)))],
        };
        bool alike = runs.All(run => Distribution(run).SequenceEqual(Distribution(runs[0])));
        RunResults results = alike ? RunResults.Of(pool, window) : OfUnlike(pool, [.. runs.Select(run => RunResults.Of(run, window))]);
        return results with { Runs = runs.Count };
    }

    private static void RefuseOtherPhysics(IReadOnlyList<RunData> runs)
    {
        foreach (RunData run in runs.Skip(1))
        {
            if (RunRecord.ModelDifferences(runs[0], run).ToArray() is [_, ..] differences)
            {
                throw new BadInputException(
                    $"{runs[0].Folder.Root} and {run.Folder.Root} cannot be pooled, because they are not of the same model:\n  "
                    + string.Join("\n  ", differences));
            }
        }
    }

    // A run that starts from a file has other random numbers than one that does not, even with the same seed.
    private static void RefuseSharedRandomNumbers(IReadOnlyList<RunData> runs)
    {
        var sharing = runs.GroupBy(run => (run.Input.Run.Seed, run.Input.Run.StartFrom is null));
        if (sharing.FirstOrDefault(group => group.Count() > 1)?.ToArray() is [var first, var second, ..])
        {
            throw new BadInputException(
                $"{first.Folder.Root} and {second.Folder.Root} cannot be pooled, because they are not independent: "
                + $"both have run.seed = {first.Input.Run.Seed}.\n  Give each run a seed of its own.");
        }
    }

    /// <summary>The settings that decide what a chain samples. Warm-up may have tuned a parameter of the model too.</summary>
    private static IEnumerable<(string, string)> Distribution(RunData run) => InputFile.Entries(run.Input)
        .Where(entry => entry.Key.Split('.') is ["model" or "sampler", _] or ["run", "measure_every"])
        .Where(entry => RunRecord.ShapesRows(entry.Key));

    private static RunResults OfUnlike(RunData pool, RunResults[] parts)
    {
        RunResults results = RunResults.Of(pool with
        {
            Input = pool.Input with { Sampler = new SamplerWishes() },
            Chains = [.. parts.SelectMany(part => part.Run.Chains.Select(rows => Weighted(rows, part.Window ?? Window.Everything)))],
        });
        return results with
        {
            Method = string.Join('+', parts.Select(part => part.Method).Distinct()),
            IsExact = parts.All(part => part.IsExact),
            Measurements = parts.Sum(part => part.Measurements),
            Warnings =
            [
                .. results.Summary.Warnings.Where(warning => OfThePool.Contains(warning.Problem)).Select(Notice.Of),
                .. results.Derived.Warnings.Where(warning => warning.Problem != Problem.TooShort).Select(Notice.Of),
                .. Disagreement(parts),
                .. LostSystematicError(results.Summary, parts),
                .. parts.SelectMany(part => part.Warnings.Select(notice => Within(part.Run, notice))),
            ],
        };
    }

    // As in a single run, a row outside the window keeps its place in the history, with F = 0.
    private static Row[] Weighted(IReadOnlyList<Row> rows, Window window) =>
    [
        .. rows.Select(row => row.Measurement is { } measured && !window.Contains(row.Update.FlowTime)
            ? row with { Measurement = measured with { Weight = 0 } }
            : row),
    ];

    private static IEnumerable<Notice> Disagreement(RunResults[] parts)
    {
        RunResults[] usable = [.. parts.Where(part => part.Verdict is Verdict.Ok or Verdict.Warnings)];
        var differences =
            from index in Enumerable.Range(0, usable.Length)
            let first = usable[index]
            from second in usable.Skip(index + 1)
            from name in first.Summary.Scalars.Select(one => one.Name)
            let a = first.Summary[name].Re
            let b = second.Summary[name].Re
            where a.Error > Ratio.Rounding * Math.Abs(a.Value)
            select ($"{name} is {a} in {first.Run.Folder.Root}, and {b} in {second.Run.Folder.Root}", Difference(a, b));
        if (Significance.Worst([.. differences]) is var (worst, difference))
        {
            yield return new Notice(
                "runs-disagree",
                $"The runs disagree: {worst} ({Significance.InErrors(difference)} apart).",
                "At least one of them is biased, or has too small an error, and so has the pool.",
                "Analyse each alone, and run them longer.");
        }
    }

    private static IEnumerable<Notice> LostSystematicError(Summary pool, RunResults[] parts) =>
        (from scalar in pool.History.Scalars
         let error = parts.Max(part => Math.Abs(part.Summary.Review.SystematicError(rows => rows.Expectation(scalar.Index).Value).Real))
         where error > pool[scalar.Name].Re.Error / 2
         select new Notice(
             Wording.Of(Problem.StepBias),
             $"The step of complex Langevin may leave a bias of {error:g2} in {scalar.Name}.",
             "The error of a pool of runs with different settings does not include that.",
             "Add it in quadrature, or give all runs the same sampler.step_size and sampler.steps.")).Take(1);

    private static Estimate Difference(Estimate a, Estimate b) =>
        new(a.Value - b.Value, double.Hypot(a.Error, b.Error), Freedom: Math.Min(a.Freedom, b.Freedom));

    private static Notice Within(RunData run, Notice notice) => notice with { Finding = $"{run.Folder.Root}: {notice.Finding}" };
}
