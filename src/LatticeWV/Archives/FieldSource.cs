using System.IO.Hashing;
using System.Runtime.InteropServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Archives;

/// <summary>
/// A configuration from outside, which is read a box at a time, so that it need not fit in memory. What is wrong with it is an
/// <see cref="InvalidDataException"/> whose message goes on from the source's name.
/// </summary>
/// <param name="Read">The values in a box, in the order [component, site].</param>
internal sealed record FieldSource(int Components, int[] Extents, Func<Box, Complex[]> Read)
{
    // Links in single precision are unitary to about 1e-6.
    private const double MostDistanceFromGroup = 1e-4;

    // A plaquette needs two slices, and each is copied on its way in and out.
    private const int SlicesHeld = 6;

    public string ShapeText => $"[{Components}, {string.Join(", ", Extents)}]";

    /// <summary>The time slices, in their order.</summary>
    public IEnumerable<Box> Slices
    {
        get
        {
            double bytes = Extents.Skip(1).Aggregate(16.0 * Components, (product, extent) => product * extent);
            double most = Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / SlicesHeld);
            return bytes > most
                ? throw new InvalidDataException($"is too large: a time slice takes {bytes / 1e6:F0} MB, over the {most / 1e6:F0} allowed")
                : Enumerable.Range(0, Extents[0]).Select(time => new Box([time, .. new int[Extents.Length - 1]], [1, .. Extents[1..]]));
        }
    }

    /// <param name="values">Of the whole lattice, in the order [component, site].</param>
    public static FieldSource Of(int components, int[] extents, IReadOnlyList<Complex> values) => new(components, extents, box =>
    [
        .. from component in Enumerable.Range(0, components)
           from site in Enumerable.Range(0, (int)box.Volume)
           select values[(int)(component * (values.Count / components) + box.GlobalSite(site, extents))],
    ]);

    /// <summary>Checks that this is a point of the model's real surface, and returns a hash of it.</summary>
    public ulong Vet(Model model) => Components == model.Components && Extents.SequenceEqual(model.Extents)
        ? Vet((model as LinkModel)?.Shape ?? new LinkShape(Colours: 0, Links: 0, model.Components))
        : throw new InvalidDataException(
            $"holds a field of shape {ShapeText}, but this model's is [{model.Components}, {string.Join(", ", model.Extents)}]");

    /// <inheritdoc cref="Vet(Model)"/>
    public ulong Vet(LinkShape shape)
    {
        var hash = new XxHash64();
        foreach (Box slice in Slices)
        {
            Complex[] values = Read(slice);
            hash.Append(MemoryMarshal.AsBytes(values.AsSpan()));
            if (Fault(values, (int)slice.Volume, shape) is { } fault)
            {
                throw new InvalidDataException($"has {fault} in time slice {slice.Origin[0]}");
            }
        }

        return hash.GetCurrentHashAsUInt64();
    }

    /// <summary>Puts a chain here. Nothing says that this is in equilibrium for the model, so the chain still thermalises.</summary>
    /// <param name="values">Of the worker's own box.</param>
    public static void Start(ChainState chain, Model model, Complex[] values, ulong hash)
    {
        Lattice lattice = chain.X.Lattice;
        using Field given = lattice.Borrow(), x = lattice.Borrow();
        given.CopyFrom(values);
        model.CreateGeometry(lattice).NearestReal(given, x);
        chain.StartFrom(x, flowTime: 0, isThermalised: false, hash);
    }

    private static string? Fault(Complex[] values, int sites, LinkShape shape)
    {
        if (!Array.TrueForAll(values, Complex.IsFinite))
        {
            return "a number that is not finite";
        }

        if (values.Take(shape.Scalars * sites).Any(scalar => scalar.Imaginary != 0))
        {
            return "a complex number for a real variable";
        }

        for (int link = 0; link < shape.Links; link++)
        {
            for (int site = 0; site < sites; site++)
            {
                var matrix = ColourMatrix.At(values, shape.FirstElement(link) * sites + site, stride: sites, shape.Colours);
                if (matrix.DistanceFromGroup > MostDistanceFromGroup)
                {
                    return $"a link that is not in SU({shape.Colours})";
                }
            }
        }

        return null;
    }
}
