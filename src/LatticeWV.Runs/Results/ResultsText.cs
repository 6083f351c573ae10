using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Derived;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Results;

/// <summary>The results in words and tables, for the terminal and for the report. Plain ASCII, which every batch log can show.</summary>
internal static class ResultsText
{
    private const int MostSeparations = 32;

    /// <summary>The results go to <paramref name="output"/>, and the warnings to <paramref name="error"/>.</summary>
    public static void Print(RunResults results, TextWriter output, TextWriter error)
    {
        Summary summary = results.Summary;
        output.WriteLine(Title(results));
        output.WriteLine();
        PrintTable(output, [.. Facts(results).Select(fact => new[] { fact.Name, fact.Value })]);
        if (summary.Verdict != Verdict.NoEstimates)
        {
            int left = summary.Correlator.Count() - MostSeparations;
            PrintTable(output, Table([.. summary.Scalars, .. results.Derived.Quantities, .. summary.Correlator.Take(MostSeparations)]));
            output.Write(left > 0 ? $"summary.json and `analyze --json` have the other {left} separations.\n\n" : "");
            foreach (EffectiveMasses masses in results.Derived.Masses.Where(masses => masses.IsAnyKnown))
            {
                PrintTable(output, [.. Table(masses).Take(1 + MostSeparations)]);
            }
        }

        output.WriteLine(Conclusion(results));
        output.Flush();
        foreach (Notice warning in results.Warnings)
        {
            error.WriteLine($"\nwarning ({warning.Code}): {warning.Finding}");
            error.WriteLine($"  {warning.Consequence}\n  {warning.Remedy}");
        }
    }

    /// <summary>The model and its parameters.</summary>
    public static string Title(RunResults results) => string.Join(", ", results.Run.Input.ModelKeys
        .Where(key => key.Key != (results.Run.Input.ModelKeys.ContainsKey("assembly") ? "assembly" : "source"))
        .Select(key => key.Key == "name" ? key.Value.Trim('"') : $"{key.Key} = {key.Value}"));

    public static string Conclusion(RunResults results) => results.Verdict switch
    {
        Verdict.NoEstimates => "No estimates yet: the run is too short.",
        Verdict.Meaningless => results.Summary.Warnings.Any(warning => warning.Problem == Problem.PhaseZero)
            ? "These estimates mean nothing: the average phase is compatible with zero."
            : "These estimates mean nothing: the run has too few independent samples.",
        Verdict.Warnings => $"Read the {Quantity.Count(results.Warnings.Count, "warning")} before using these estimates.",
        _ when !results.IsExact => "All diagnostics passed, but complex Langevin is not exact: its check holds only to its own precision.",
        _ => $"All diagnostics passed ({Tested(results.Summary)}); no run can rule out a region that it never saw.",
    };

    /// <summary>How the run went.</summary>
    public static IEnumerable<(string Name, string Value)> Facts(RunResults results)
    {
        Summary summary = results.Summary;
        yield return ("method", results.Method + results.Run.Input.Sampler.FlowTime switch
        {
            [double t] => $" at t = {t:g4}",
            [double t0, .., double t1] => $" over t in {new Window(t0, t1)}",
            _ => "",
        });
        string chains = Quantity.Count(results.Run.Chains.Count, "chain") + (results.Runs > 1 ? $" of {results.Runs} runs" : "");
        string averaged = results.Run.Input.Sampler.SamplesPerRow is > 1 and int samples ? $", each the mean of {samples}" : "";
        yield return ("trajectories", $"{summary.Trajectories} in {chains}{averaged}{(results.Run.Complete ? "" : ", not complete")}");
        if (summary.Verdict == Verdict.NoEstimates)
        {
            yield break;
        }

        yield return ("measurements", $"{results.Measurements}{(results.Window is { } window ? $" in the window {window}" : "")}"
            + (double.IsFinite(summary.EffectiveSamples) ? $", worth {summary.EffectiveSamples:F0} independent ones without a phase" : ""));
        if (summary.Review.HasAcceptTest)
        {
            yield return ("acceptance", Describe(summary.Motion));
        }

        if (summary.Embedded is { } embedded)
        {
            yield return ("  at fixed t", Describe(embedded));
        }

        foreach ((string Name, string Value) fact in summary.Review.Facts)
        {
            yield return fact;
        }

        if (summary.Accuracy is { FlowError.Value: > 0 } accuracy)
        {
            string phase = accuracy.PhaseError.Value > 0 ? $", probed phase {accuracy.PhaseError.Value:0.0e0} rad rms" : "";
            yield return ("accuracy", $"flow {accuracy.FlowError.Value:0.0e0}{phase}");
        }

        if (summary.Review.HasAcceptTest)
        {
            yield return ("average phase", $"{summary.AveragePhase.Re}, imaginary part {summary.AveragePhase.Im}");
        }

        if (summary.Identity is var (re, im))
        {
            yield return ("identity", $"{re}, imaginary part {im}; both should be 0");
        }

        if (summary.Tails.OrderBy(one => one.Tail.Index.Value).FirstOrDefault() is ({ } name, var tail))
        {
            yield return ("heaviest tail", $"index {tail.Index} for {name}; a variance needs more than 2");
        }
    }

    /// <summary>A header, and a row of cells for each estimate.</summary>
    public static string[][] Table(IEnumerable<ObservableEstimate> estimates) =>
    [
        ["observable", "estimate", "imaginary part", "tau_int"],
        .. from one in estimates
           let tauInt = double.IsFinite(one.Re.TauInt) ? $"{one.Re.TauInt:F1}" : "n/a"
           select new[] { one.Name, $"{one.Re}", $"{one.Im}", tauInt },
    ];

    /// <summary>A header, and a row for each separation at which a mass is known.</summary>
    public static string[][] Table(EffectiveMasses masses) =>
    [
        ["effective mass at", "cosh", "log"],
        .. from tau in Enumerable.Range(0, masses.Cosh.Count)
           where masses.IsKnownAt(tau)
           select new[] { $"{masses.Name}_{tau}", $"{masses.Cosh[tau]}", $"{masses.Log[tau]}" },
    ];

    /// <summary>In columns, with a blank line after.</summary>
    public static void PrintTable(TextWriter output, string[][] rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            output.WriteLine(string.Join("   ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }

        output.WriteLine();
    }

    private static string Tested(Summary summary) => string.Join(", ", ((string?[])
    [
        "motion", "equilibrium", "accuracy", "tails",
        summary.Identity is null ? null : "a Schwinger-Dyson identity",
        summary.History.Settings.Starts is > 0 and int starts ? Quantity.Count(starts, "dispersed start") : "but no dispersed starts",
    ]).OfType<string>());

    private static string Describe(Motion motion) =>
        $"{motion.Acceptance:F2}, <exp(-dH)> = {motion.Creutz}, {100 * motion.Steps.FailedFraction:0.##}% of steps failed";
}
