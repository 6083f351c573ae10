namespace LatticeWV.Validation;

/// <summary>
/// Prints the tables of docs/validation.md. An argument chooses one part: a name below, or some text in the names of
/// reference points, such as "thirring" or "16x16". After "pulls:", such text chooses rows of that table.
/// Exits with 1 if a result is wrong and its run gave no warning.
/// </summary>
internal static class Program
{
    private static readonly Dictionary<string, Action<Study>> Parts = new()
    {
        ["table"] = study => ReferenceTable.Run(study, filter: ""),
        ["worldvolume"] = study => ReferenceTable.Run(study, filter: "thirring", "sampler.method=wv-hmc"),
        ["hubbard-cost"] = HubbardCost.Run,
        ["phases"] = CrossChecks.PublishedPhases,
        ["pulls"] = study => Calibration.Run(study, filter: ""),
        ["approximations"] = CrossChecks.Approximations,
        ["ergodicity"] = CrossChecks.Ergodicity,
    };

    private static int Main(string[] arguments)
    {
        var study = new Study(Path.Combine("artifacts", "validation"), Console.Out);
        foreach (string part in arguments.Length > 0 ? arguments : [.. Parts.Keys])
        {
            Action<Study> filtered = part.Split(':', 2) is ["pulls", string filter]
                ? one => Calibration.Run(one, filter)
                : one => ReferenceTable.Run(one, part);
            Parts.GetValueOrDefault(part, filtered)(study);
        }

        return study.SilentMisses > 0 ? 1 : 0;
    }
}
