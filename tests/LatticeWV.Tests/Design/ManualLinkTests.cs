using System.Text.RegularExpressions;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Design;

/// <summary>A reader can get to every page of the manual, and no link leads nowhere.</summary>
internal sealed class ManualLinkTests
{
    private static readonly string Readme = Checkout.PathOf("README.md"), Docs = Checkout.PathOf("docs");

    [Test]
    public void Every_link_leads_to_a_file_and_a_heading() => Assert.That(
        from page in Directory.GetFiles(Docs, "*.md", SearchOption.AllDirectories).Append(Readme).Append(Checkout.PathOf("CHANGELOG.md"))
        from link in LinksOf(page)
        where !Path.Exists(link.File) || (link.Anchor != "" && !AnchorsOf(link.File).Contains(link.Anchor))
        select $"{Path.GetFileName(page)}: {link}",
        Is.Empty);

    [Test]
    public void The_readme_leads_to_every_page() =>
        Assert.That(LinksOf(Readme).Select(link => link.File), Is.SupersetOf(Directory.GetFiles(Docs, "*.md").Select(Path.GetFullPath)));

    private static IEnumerable<(string File, string Anchor)> LinksOf(string page) =>
        from link in Regex.Matches(Prose(page), @"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
        let file = link.Groups[1].Value
        select (file == "" ? page : Path.GetFullPath(Path.Combine(page, "..", file)), link.Groups[2].Value);

    // As GitHub makes them.
    private static IEnumerable<string> AnchorsOf(string page) =>
        from heading in Regex.Matches(Prose(page), "(?m)^#+ (.*)$")
        select Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-');

    private static string Prose(string page) => Regex.Replace(File.ReadAllText(page), "(?s)```.*?```", "");
}
