namespace LatticeWV.Cli.Bench;

/// <summary>Right-aligned columns under a title, with numbers to three digits.</summary>
internal static class TextTable
{
    public static void Write(TextWriter output, string title, string[] header, IEnumerable<object[]> rows)
    {
        string[][] lines = [header, .. rows.Select(row => row.Select(Cell).ToArray())];
        int[] widths = [.. header.Select((_, column) => lines.Max(line => line[column].Length))];
        output.WriteLine($"\n{title}");
        foreach (string[] line in lines)
        {
            output.WriteLine(string.Concat(line.Zip(widths, (cell, width) => cell.PadLeft(width + 2))));
        }
    }

    private static string Cell(object value) => value switch
    {
        double number when Math.Abs(number) >= 100 => $"{number:F0}",
        double number => $"{number:g3}",
        _ => $"{value}",
    };
}
