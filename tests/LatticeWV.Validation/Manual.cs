using System.Text.RegularExpressions;

namespace LatticeWV.Validation;

/// <summary>The pages of the manual hold each part's tables between the lines &lt;!-- NAME --&gt; and &lt;!-- end --&gt;.</summary>
internal static class Manual
{
    public static void Replace(string folder, string part, string tables)
    {
        var place = new Regex($"(?<=<!-- {Regex.Escape(part)} -->\n).*?(?=<!-- end -->)", RegexOptions.Singleline);
        string page = Directory.GetFiles(folder, "*.md").Single(file => place.IsMatch(File.ReadAllText(file)));
        File.WriteAllText(page, place.Replace(File.ReadAllText(page), _ => tables + "\n"));
    }
}
