namespace LatticeWV.Validation;

/// <summary>
/// Prints the tables of the manual. An argument chooses one part: a name below, or some text in the names of reference points,
/// such as "thirring" or "16x16". After "pulls:", "choice:" or "targets:", such text chooses rows of that table.
/// With "--into FOLDER" first, whole parts also replace their tables in the pages there.
/// Exits with 1 if a result is wrong and its run gave no warning.
/// </summary>
internal static class Program
{
    private static readonly Dictionary<string, Action<Study>> Parts = new()
    {
        ["targets"] = study => Targets.Run(study, filter: ""),
        ["table"] = study => ReferenceTable.Run(study, filter: ""),
        ["worldvolume"] = study => ReferenceTable.Run(study, filter: "thirring", "sampler.method=wv-hmc"),
        ["pulls"] = study => Calibration.Run(study, filter: ""),
        ["choice"] = study => Choice.Run(study, filter: ""),
        ["phases"] = CrossChecks.PublishedPhases,
        ["four-dimensions"] = CrossChecks.GaugeTheoryInFourDimensions,
        ["approximations"] = CrossChecks.Approximations,
        ["ergodicity"] = CrossChecks.Ergodicity,
        ["hubbard-cost"] = HubbardCost.Run,
    };

    private static int Main(string[] arguments)
    {
        (string? manual, string[] parts) = arguments is ["--into", string folder, .. var rest] ? (folder, rest) : (null, arguments);
        int silentMisses = 0;
        foreach (string part in parts.Length > 0 ? parts : [.. Parts.Keys])
        {
            using var tables = new StringWriter();
            var study = new Study(Path.Combine("artifacts", "validation"), tables);
            Parts.GetValueOrDefault(part, Filtered(part))(study);
            silentMisses += study.SilentMisses;
            Console.Write(tables);
            if (manual is not null && Parts.ContainsKey(part))
            {
                Manual.Replace(manual, part, tables.ToString());
            }
        }

        return silentMisses > 0 ? 1 : 0;
    }

    private static Action<Study> Filtered(string part) => part.Split(':', 2) switch
    {
        ["pulls", string filter] => study => Calibration.Run(study, filter),
        ["choice", string filter] => study => Choice.Run(study, filter),
        ["targets", string filter] => study => Targets.Run(study, filter),
        _ => study => ReferenceTable.Run(study, part),
    };
}
