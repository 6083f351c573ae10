namespace LatticeWV.Validation;

/// <summary>Each part's tables are a page of the manual, tables/NAME.md.</summary>
internal static class Manual
{
    public static void Write(string folder, string part, string tables)
    {
        string version = typeof(Simulation).Assembly.GetName().Version!.ToString(fieldCount: 3);
        string heading = $"# Validation: `{part}`\n\n"
            + $"Made by version {version}. `make docs` writes this page, and [validation.md](../validation.md) explains it.\n";
        string pages = Directory.CreateDirectory(Path.Combine(folder, "tables")).FullName;
        File.WriteAllText(Path.Combine(pages, $"{part}.md"), heading + tables);
    }
}
