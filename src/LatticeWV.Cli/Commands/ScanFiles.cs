using LatticeWV.Cli.Plots;
using LatticeWV.Runs.Results;
using LatticeWV.Runs.Scans;

namespace LatticeWV.Cli.Commands;

/// <summary>A scan's table and plots.</summary>
/// <param name="Others">Scans that are drawn beside it.</param>
/// <param name="References">Points that are drawn on top.</param>
/// <param name="AnalyseAnew">See <see cref="ScanTable.Of"/>.</param>
internal sealed record ScanFiles(Scan Scan, string Label, LabelledTable[] Others, LabelledTable[] References, bool AnalyseAnew)
{
    public ScanTable Table() => ScanTable.Of(Scan, AnalyseAnew);

    public ScanTable Write()
    {
        ScanTable table = Table();
        WholeFile.Write(Scan.Table, table.ToCsv());
        foreach (string quantity in Scan.Quantities)
        {
            Plot plot = ScanPlot.Of(quantity, new LabelledTable(Label, table), Others, References);
            WholeFile.Write(Path.Combine(Scan.Root, $"{Uri.EscapeDataString(quantity)}.svg"), plot.ToSvg());
        }

        return table;
    }
}
