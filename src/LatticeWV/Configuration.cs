using LatticeWV.Archives;
using LatticeWV.Driver;
using LatticeWV.Lattices;

namespace LatticeWV;

/// <summary>The variables of a whole lattice, in the order [component, extents...]. A link has a component for each element.</summary>
public sealed class Configuration
{
    /// <summary>A point of the real surface, for <see cref="Simulation.StartFrom"/>.</summary>
    /// <param name="extents">The lattice, time first.</param>
    /// <param name="x">As many values for each site as the model has components.</param>
    /// <exception cref="ArgumentException">The values do not fill the lattice.</exception>
    public Configuration(IReadOnlyList<int> extents, IReadOnlyList<Complex> x)
    {
        if (extents.Count == 0 || extents.Any(extent => extent < 1) || x.Count == 0 || x.Count % Box.VolumeOf(extents) != 0)
        {
            throw new ArgumentException($"{x.Count} values do not fill the lattice [{string.Join(", ", extents)}].");
        }

        (Extents, X) = ([.. extents], [.. x]);
        Z = X;
    }

    internal Configuration(IReadOnlyList<int> extents, KeptPoint point) =>
        (Extents, X, Z, Weight, Chain, Trajectory) = (extents, point.X, point.Z, point.Measurement.Weight, point.Chain, point.Trajectory);

    /// <summary>The lattice, time first.</summary>
    public IReadOnlyList<int> Extents { get; }

    /// <summary>The point on the real surface.</summary>
    public IReadOnlyList<Complex> X { get; }

    /// <summary>The point at which the run measured.</summary>
    public IReadOnlyList<Complex> Z { get; }

    /// <summary>The weight F of its measurement, or 1 if no run made it.</summary>
    public Complex Weight { get; } = 1;

    /// <summary>Its chain, from 0.</summary>
    public int Chain { get; }

    /// <summary>Its trajectory, from 1, or 0 if no run made it.</summary>
    public long Trajectory { get; }

    internal FieldSource Source => FieldSource.Of((int)(X.Count / Box.VolumeOf(Extents)), [.. Extents], X);

    /// <summary>Reads a NERSC or ILDG file of SU(3) links, with the extents [t, x, y, z], and checks what it states.</summary>
    /// <param name="file">It must be able to seek.</param>
    /// <exception cref="InvalidDataException">It is no such file, or is damaged.</exception>
    public static Configuration ReadLinks(Stream file) => Named("The file", () =>
    {
        LinkArchive archive = LinkArchive.Open(file) ?? throw new InvalidDataException("is neither a NERSC nor an ILDG file");
        archive.Verify();
        int[] extents = archive.Links.Extents;
        return new Configuration(extents, archive.Links.Read(new Box(new int[extents.Length], extents)));
    });

    /// <summary>Writes <see cref="X"/> as a NERSC file.</summary>
    /// <exception cref="InvalidDataException">These are not SU(3) links in four dimensions.</exception>
    public void WriteNersc(Stream file, bool singlePrecision = false) =>
        NerscFormat.Write(file, Source, Averages(), new LinkCoding(singlePrecision ? 32 : 64), Trajectory);

    /// <summary>Writes <see cref="X"/> as an ILDG file.</summary>
    /// <inheritdoc cref="WriteNersc" path="/exception"/>
    public void WriteIldg(Stream file, bool singlePrecision = false) =>
        IldgFormat.Write(file, Source, Averages(), singlePrecision ? 32 : 64, name: $"{Chain}-{Trajectory}");

    // The archives' messages go on from a name.
    private static T Named<T>(string name, Func<T> use)
    {
        try
        {
            return use();
        }
        catch (InvalidDataException fault)
        {
            throw new InvalidDataException($"{name} {fault.Message}.");
        }
    }

    private LinkAverages Averages() => Named("The configuration", () => LinkAverages.Of(Source));
}
