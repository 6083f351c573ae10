using System.Text.RegularExpressions;
using LatticeWV.Runs.Input;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Input;

internal sealed class InputManualTests
{
    private static readonly string Manual = File.ReadAllText(Checkout.PathOf("docs/input.md"));

    private static IEnumerable<(string Key, string Default)> Rows =>
        from section in Regex.Matches(Manual, @"^## `\[(\w+)\]`$(.*?)(?=^## )", RegexOptions.Multiline | RegexOptions.Singleline)
        from row in Regex.Matches(section.Groups[2].Value, @"^\| (?:`(\w+)`,? )+\| (.*?) \|", RegexOptions.Multiline)
        from key in row.Groups[1].Captures
        select ($"{section.Groups[1]}.{key}", row.Groups[2].Value.Trim('`'));

    [Test]
    public void It_lists_every_key_and_no_other()
    {
        IEnumerable<Key> parameters = BuiltInModels.All.SelectMany(type => type.Parameters);
        IEnumerable<string> keys = SettingKeys.All.Concat(parameters).Select(key => key.FullName);

        Assert.That(Rows.Select(row => row.Key), Is.EquivalentTo(keys.Union(["model.name", "model.assembly", "model.source"])));
    }

    [Test]
    public void Its_defaults_are_the_programs()
    {
        string example = Regex.Match(Manual, "```toml\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;
        RunInput plain = InputFile.Parse(example);
        string[] defaults = [.. Rows.Where(row => !row.Key.StartsWith("model.", StringComparison.Ordinal))
            .IntersectBy(InputFile.Entries(plain).Select(entry => entry.Key), row => row.Key).Select(row => $"{row.Key}={row.Default}")];

        Assert.That(defaults, Is.Not.Empty);
        Assert.That(InputFile.Write(InputFile.Parse(example, sets: defaults)), Is.EqualTo(InputFile.Write(plain)));
    }
}
