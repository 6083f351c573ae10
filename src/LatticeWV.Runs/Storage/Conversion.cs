using System.Runtime.InteropServices;
using LatticeWV.Archives;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Runs.Results;

namespace LatticeWV.Runs.Storage;

/// <summary>Writes SU(3) links in the format that a file's ending names, a time slice at a time.</summary>
/// <param name="Bits">Of a number in a NERSC or ILDG file.</param>
/// <param name="Rows">Of a matrix in a NERSC file.</param>
internal sealed record Conversion(string From, string To, int Bits = 64, int Rows = 3)
{
    private const string Hdf5 = ".h5", Nersc = ".nersc", Lime = ".lime", Ildg = ".ildg";

    private string Ending => Path.GetExtension(To).ToLowerInvariant();

    /// <summary>Returns lines that say what was read and checked.</summary>
    /// <exception cref="BadInputException">It is refused, and nothing has been written.</exception>
    public IReadOnlyList<string> Run()
    {
        string? objection = Ending is not (Hdf5 or Nersc or Lime or Ildg) ? $"must end in {Hdf5}, {Nersc} or {Lime}, which names its format"
            : Path.Exists(To) ? "exists already. Remove it, or choose another name"
            : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(To))) ? "is in a folder that does not exist"
            : Bits != 64 && Ending == Hdf5 ? "can hold double precision only"
            : Rows != 3 && Ending != Nersc ? $"must hold all three rows: only a {Nersc} file may have two"
            : null;
        return objection is null ? ForeignConfiguration.Use(From, Convert) : throw new BadInputException($"{To} {objection}.");
    }

    private static void WriteHdf5(Stream file, FieldSource links)
    {
        Dictionary<string, object> attributes = Configurations.AttributesOfLinks(LinkCoding.Shape);
        Dataset[] datasets = [new(Configurations.X, IsComplex: true), new(Configurations.Z, IsComplex: true)];
        var header = new FileHeader(links.Components, links.Extents, datasets, attributes);
        IEnumerable<Slab> slabs =
            from slice in links.Slices
            let values = MemoryMarshal.Cast<Complex, double>(links.Read(slice)).ToArray()
            select new Slab(slice, links.Components, [values, values]);
        attributes[Checksum.Attribute] = Checksum.Text(Checksum.Of(header) + Checksum.Of(header, slabs));
        ManagedHdf5.Write(file, header, slabs);
    }

    private List<string> Convert(ForeignConfiguration source)
    {
        IReadOnlyDictionary<string, object>? attributes = source.IsSealed ? FieldFile.Inspect(From).Attributes : null;
        LinkAverages averages = source.Archive?.Verify() ?? LinkAverages.Of(source.X);
        WholeFile.Write(To, file =>
        {
            switch (Ending)
            {
                case Hdf5:
                    WriteHdf5(file, source.X);
                    break;
                case Nersc:
                    long sequence = attributes?.GetValueOrDefault(Configurations.TrajectoryAttribute) as long? ?? 0;
                    NerscFormat.Write(file, source.X, averages, new LinkCoding(Bits, Rows), sequence);
                    break;
                default:
                    IldgFormat.Write(file, source.X, averages, Bits, Path.GetFileName(To));
                    break;
            }
        });

        List<string> lines =
        [
            $"{To}: SU(3) links with extents = [{string.Join(", ", source.X.Extents)}], which is [t, x, y, z]",
            $"plaquette {averages.Plaquette:F10}, {(source.Archive?.StatedPlaquette is null ? "not" : "as")} stated in {From}",
            attributes is null && source.Archive?.StatedChecksum is null ? $"{From} has no checksum" : $"the checksum of {From} is right",
        ];
        if (attributes?.GetValueOrDefault(Configurations.FlowTimeAttribute) is > 0.0)
        {
            lines.Add("These are the links of /x, on the real surface. The run measured on /z, whose links are not in SU(3).");
        }

        return lines;
    }
}
