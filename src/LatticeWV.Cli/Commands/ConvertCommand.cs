using System.CommandLine;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Cli.Commands;

/// <summary><c>latticewv convert</c>.</summary>
internal static class ConvertCommand
{
    public static Command Create()
    {
        var from = new PathArgument("from", "SU(3) links in four dimensions: an HDF5, NERSC or ILDG file of any name.");
        var to = new PathArgument("to", "A new file that ends in .h5, .nersc or .lime (ILDG).");
        Option<string> precision = new Option<string>("--precision") { Description = "Of a NERSC or ILDG file; double if left out." }
            .AcceptOnlyFromAmong("single", "double");
        var twoRows = new Option<bool>("--two-rows") { Description = "Store only two rows of each matrix in a NERSC file." };
        var command = new Command("convert", "Check a configuration of links, and write it in another format.")
        {
            from, to, precision, twoRows,
        };
        command.SetAction(parsed =>
        {
            var conversion = new Conversion(
                parsed.GetRequiredValue(from),
                parsed.GetRequiredValue(to),
                Bits: parsed.GetValue(precision) == "single" ? 32 : 64,
                Rows: parsed.GetValue(twoRows) ? 2 : 3);
            parsed.InvocationConfiguration.Output.WriteLine(string.Join('\n', conversion.Run()));
        });
        return command.WithExamples(
            "latticewv convert ckpoint_lat.1000 start.h5",
            "latticewv convert results/chain-0/configs/00000100.h5 100.lime --precision single");
    }
}
