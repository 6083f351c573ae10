namespace LatticeWV.Validation;

/// <summary>
/// Prints the tables of the manual. An argument chooses one part below. Text after its name and a colon, as in "targets:xy", chooses
/// some of its rows; such text alone chooses rows of "table". With "--into FOLDER" first, whole parts are also written to
/// FOLDER/tables. Exits with 1 if a check fails that <see cref="ExpectedMisses"/> does not list.
/// </summary>
internal static class Program
{
    // A part writes its tables to the study, and enters each check in the study's ledger.
    private static readonly Dictionary<string, Action<Study, string>> Parts = new()
    {
        ["targets"] = (study, filter) => Targets.Run(study, filter, takeAnHour: false),
        ["hour"] = (study, filter) => Targets.Run(study, filter, takeAnHour: true),
        ["pooled"] = (study, _) => Reach.Pooled(study),
        ["real-time-field"] = (study, _) => Reach.RealTime(study),
        ["limits"] = (study, _) => Reach.Limits(study),
        ["unseen"] = Unseen.Family.Run,
        ["table"] = (study, filter) => ReferenceTable.Run(study, filter),
        ["worldvolume"] = (study, _) => ReferenceTable.Run(study, filter: "thirring", "sampler.method=wv-hmc"),
        ["pulls"] = Calibration.Run,
        ["choice"] = Choice.Run,
        ["hard-choice"] = Choice.RunHardPoints,
        ["phases"] = (study, _) => CrossChecks.PublishedPhases(study),
        ["four-dimensions"] = (study, _) => CrossChecks.GaugeTheoryInFourDimensions(study),
        ["large-fermions"] = (study, _) => LargeFermions.Run(study),
        ["approximations"] = (study, _) => CrossChecks.Approximations(study),
        ["ergodicity"] = (study, _) => CrossChecks.Ergodicity(study),
        ["langevin"] = LangevinTrust.Run,
        ["large-langevin"] = (study, _) => LargeLangevin.Bosons(study),
        ["langevin-quarks"] = (study, _) => LargeLangevin.Quarks(study),
        ["hubbard-cost"] = (study, _) => HubbardCost.Run(study),
    };

    private static int Main(string[] arguments)
    {
        (string? manual, string[] parts) = arguments is ["--into", string folder, .. var rest] ? (folder, rest) : (null, arguments);
        var ledger = new Ledger(ExpectedMisses.All);
        foreach (string part in parts.Length > 0 ? parts : [.. Parts.Keys])
        {
            string tables = Run(part, ledger);
            Console.Write(tables);
            if (manual is not null && Parts.ContainsKey(part))
            {
                Manual.Write(manual, part, tables);
            }
        }

        IEnumerable<string> lines = [.. ledger.Notes, .. ledger.Failures.Select(failure => $"FAILED: {failure}")];
        Console.Error.WriteLine(string.Join('\n', [.. lines, $"{ledger.Failures.Count} of {ledger.Checks} checks failed."]));
        return ledger.Failures.Count > 0 ? 1 : 0;
    }

    private static string Run(string part, Ledger ledger)
    {
        string[] words = part.Split(':', 2);
        (string name, string filter) = Parts.ContainsKey(words[0]) ? (words[0], words.ElementAtOrDefault(1) ?? "") : ("table", part);
        using var tables = new StringWriter();
        int checksBefore = ledger.Checks;
        Parts[name](new Study(Path.Combine("artifacts", "validation"), tables, ledger), filter);
        if (filter != "" && ledger.Checks == checksBefore)
        {
            ledger.Require(part, holds: false, "chooses no row");
        }

        return tables.ToString();
    }
}
