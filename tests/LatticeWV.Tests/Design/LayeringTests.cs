using System.Text.RegularExpressions;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Design;

/// <summary>The source keeps to what docs/architecture.md says of it.</summary>
public class LayeringTests
{
    private const int LongestLine = 140, MostFilesThatAskTheMethod = 7;

    private static readonly string Library = Checkout.PathOf("src/LatticeWV");

    // The folders in the order of the page's table, as "Flows" or "Methods.Thimble".
    private static readonly string[] Layers =
    [
        .. Regex.Matches(File.ReadAllText(Checkout.PathOf("docs/architecture.md")), @"^\| &emsp;`([\w/]+)/`", RegexOptions.Multiline)
            .Select(row => row.Groups[1].Value.Replace('/', '.')),
    ];

    [Test]
    public void The_page_lists_every_folder()
    {
        IEnumerable<string> folders = Directory.GetDirectories(Library).Concat(Directory.GetDirectories(Path.Combine(Library, "Methods")));
        Assert.That(Layers, Is.EquivalentTo(folders.Select(NameOf)));
    }

    [Test]
    public void A_folder_uses_only_those_above_it()
    {
        var upwards =
            from file in Sources(Library)
            let own = LayerOf(NameOf(Path.GetDirectoryName(file)))
            from Match use in Regex.Matches(File.ReadAllText(file), @"\bLatticeWV\.([\w.]+)")
            where own >= 0 && LayerOf(use.Groups[1].Value) > own
            select $"{NameOf(file)} uses {use.Value}";
        Assert.That(upwards, Is.Empty);
    }

    [Test]
    public void A_namespace_is_its_folder() => Assert.That(
        Sources(Library).Where(file => Path.GetDirectoryName(file) != Library
            && !File.ReadAllText(file).Contains($"namespace LatticeWV.{NameOf(Path.GetDirectoryName(file))};")),
        Is.Empty);

    [Test]
    public void The_library_knows_the_complex_scalar_in_its_folder_alone() => Assert.That(
        Sources(Library).Where(file => !file.Contains("ComplexScalar") && File.ReadAllText(file).Contains("ComplexScalar")), Is.Empty);

    [Test]
    public void Few_files_outside_a_methods_home_ask_which_method_runs()
    {
        const string Asks = @"\bMethod\.(GtHmc|WvHmc|Tlt|Reweighting|PullbackHmc|SectorSum|FittedHmc)\b|using LatticeWV\.Methods\.";
        string[] asking =
        [
            .. Sources(Checkout.PathOf("src"))
                .Where(file => !file.StartsWith(Path.Combine(Library, "Methods"), StringComparison.Ordinal))
                .Where(file => Regex.IsMatch(File.ReadAllText(file), Asks)),
        ];
        Assert.That(asking, Has.Length.InRange(1, MostFilesThatAskTheMethod));
    }

    [Test]
    public void No_line_of_the_source_is_too_long() => Assert.That(
        from file in Sources(Checkout.PathOf("src"))
        from line in File.ReadLines(file).Index()
        where line.Item.Length > LongestLine
        select $"{file}:{line.Index + 1}",
        Is.Empty);

    private static string[] Sources(string folder) => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories);

    private static string NameOf(string path) => Path.GetRelativePath(Library, path).Replace(Path.DirectorySeparatorChar, '.');

    // The last layer that holds a namespace, since "Methods.Thimble" follows "Methods". −1 for the library's root.
    private static int LayerOf(string name) => Array.FindLastIndex(Layers, layer => $"{name}.".StartsWith($"{layer}.", StringComparison.Ordinal));
}
