using LatticeWV.Derived;

namespace LatticeWV.Runs.Results;

/// <summary>CSV files for fits in other programs. Their only text is names, which are letters, digits and underscores.</summary>
internal static class ExportTables
{
    /// <summary>The estimates, and then a row for each bin that is left out.</summary>
    public static string Jackknife(JackknifeTable table)
    {
        static string Row(string label, IEnumerable<Complex> values) =>
            Line(label, values.SelectMany(z => (double[])[z.Real, z.Imaginary]));

        return Line("without_bin", table.Estimates.SelectMany(one => (string[])[$"{one.Name}_re", $"{one.Name}_im"]))
            + Row("0", table.Estimates.Select(one => new Complex(one.Re.Value, one.Im.Value)))
            + string.Concat(Enumerable.Range(0, table.Bins).Select(bin => Row($"{bin + 1}", table.Samples.Select(all => all[bin]))));
    }

    public static string Covariance(JackknifeTable table) =>
        Line("name", table.Estimates.Select(one => one.Name))
        + string.Concat(table.Estimates.Zip(table.Covariance(), (one, row) => Line(one.Name, row)));

    private static string Line<T>(string first, IEnumerable<T> rest) => $"{first},{string.Join(',', rest)}\n";
}
