using System.CommandLine;

namespace LatticeWV.Cli.Commands;

/// <summary>Options that take a whole number within a range.</summary>
internal static class CountOption
{
    private const int MostThreads = 4096;

    public static Option<int?> Threads(string description) => Create("--threads", 1, MostThreads, description);

    public static Option<int?> Create(string name, int least, int most, string description) => new(name)
    {
        Description = description,
        HelpName = "n",
        CustomParser = given =>
        {
            if (int.TryParse(given.Tokens[0].Value, out int count) && count >= least && count <= most)
            {
                return count;
            }

            given.AddError($"{name} must be a whole number from {least} to {most}, not '{given.Tokens[0].Value}'.");
            return null;
        },
    };
}
