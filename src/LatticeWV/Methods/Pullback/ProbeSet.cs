using System.Runtime.CompilerServices;
using LatticeWV.Flows;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Vectors η of random signs, each on one component of the sites of one colour, which together estimate the trace of a
/// short-ranged matrix M: η_n (M η)_n is M_nn, plus the noise Σ_m M_nm η_n η_m from the other sites of that colour.
/// </summary>
/// <remarks>
/// The mean of M_nm depends on m − n alone. Warm-up measures it for the shortest such separations, and their part of the noise
/// is then subtracted. That has mean zero, so wrong values would cost precision and nothing else.
/// </remarks>
internal sealed class ProbeSet
{
    // The separations are looked for among about so many sites around the origin.
    private const int MostSeparations = 32, SitesSearched = 8000;

    private const uint OtherColour = uint.MaxValue;

    private readonly Lattice _lattice;
    private readonly int _components;
    private readonly int[][] _sitesOfColour;

    // By component and then by separation.
    private readonly double[] _means;

    // For each site and separation, the global site at the far end, forwards and then backwards. Signs repeat after 2³² sites.
    private readonly uint[] _partners;

    /// <param name="components">Those that are coordinates.</param>
    public ProbeSet(Lattice lattice, int components, ProbeLevel level)
    {
        (_lattice, _components) = (lattice, components);
        Colouring colouring = level.Pattern.On(lattice.Extents);
        ILookup<int, int> sites = Enumerable.Range(0, lattice.Layout.Sites).ToLookup(site => colouring.Of(lattice.Box, site));
        _sitesOfColour = [.. Enumerable.Range(0, colouring.Count).Select(colour => sites[colour].ToArray())];

        // Without any means there is nothing to subtract, and no partner to look up.
        int[][] separations = level.Means is [] ? [] : ShortestSeparations(lattice.Extents, colouring);
        Separations = separations.Length;
        _partners = FindPartners(colouring, separations);
        _means = [.. Enumerable.Range(0, _components * Separations).Select(level.Means.ElementAtOrDefault)];
    }

    public int Count => _sitesOfColour.Length * _components;

    /// <summary>For each component.</summary>
    public int Separations { get; }

    /// <summary>If set, gains the sums from which the corrections to the means follow.</summary>
    public MeanCouplings? Learning { get; set; }

    public static ulong KeyOf(RandomStream random, int index) => (ulong)Math.ScaleB(random.Uniform(index), 63);

    /// <summary>Writes the probe whose signs a key gives.</summary>
    public void Draw(int probe, ulong key, Field eta)
    {
        (int colour, int component) = Math.DivRem(probe, _components);
        eta.Clear();
        foreach (int site in _sitesOfColour[colour])
        {
            eta[component, site] = Sign(key, (uint)_lattice.GlobalSite(site), component);
        }
    }

    /// <summary>The estimates of M_nn on this worker's sites of a probe.</summary>
    /// <param name="image">M η.</param>
    public Complex[] Diagonal(int probe, ulong key, Field image)
    {
        (int colour, int component) = Math.DivRem(probe, _components);
        int[] sites = _sitesOfColour[colour];
        var diagonal = new Complex[sites.Length];
        Span<double> pairs = stackalloc double[Separations];
        for (int i = 0; i < sites.Length; i++)
        {
            double sign = Sign(key, (uint)_lattice.GlobalSite(sites[i]), component);
            diagonal[i] = sign * image[component, sites[i]];
            for (int r = 0; r < Separations; r++)
            {
                long first = ((long)sites[i] * Separations + r) * 2;
                pairs[r] = sign * (Sign(key, _partners[first], component) + Sign(key, _partners[first + 1], component));
                diagonal[i] -= _means[component * Separations + r] * pairs[r];
            }

            Learning?.Add(component, diagonal[i].Real, pairs);
        }

        return diagonal;
    }

    // SplitMix64 (Steele, Lea and Flood, 2014). A sign is asked for many times, and Philox would be slow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Sign(ulong key, uint globalSite, int component)
    {
        ulong bits = key + (ulong)((long)globalSite * _components + component) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return globalSite == OtherColour ? 0 : 1 - 2 * (double)(long)(bits >> 63);
    }

    private static int[][] ShortestSeparations(int[] extents, Colouring colouring)
    {
        // One of each pair ±r, as the first step that is not zero is forwards.
        int[] reach = [.. extents.Select(extent => Math.Min(extent / 2, (int)(Math.Pow(SitesSearched, 1.0 / extents.Length) / 2)))];
        var cube = new Box([.. reach.Select(steps => -steps)], [.. reach.Select(steps => 2 * steps + 1)]);
        int[] ShiftAt(int site) => [.. cube.Origin.Select((first, direction) => first + cube.Coordinate(site, direction))];
        long End(int[] shift) => Number(Wrapped(shift, extents), extents);
        int[][] sameColour =
        [
            .. Enumerable.Range((int)cube.Volume / 2 + 1, (int)cube.Volume / 2)
                .Select(ShiftAt)
                .Where(shift => colouring.At(Wrapped(shift, extents)) == colouring.At(new int[extents.Length]))
                .OrderBy(Length)
                .DistinctBy(shift => Math.Min(End(shift), End(Opposite(shift)))),
        ];
        return [.. sameColour.Take(MostSeparations)];
    }

    private uint[] FindPartners(Colouring colouring, int[][] separations)
    {
        (Box box, int[] extents) = (_lattice.Box, _lattice.Extents);
        int[][] bothWays = [.. separations.SelectMany(shift => (int[][])[shift, Opposite(shift)])];
        uint[] partners = new uint[(long)_lattice.Layout.Sites * bothWays.Length];
        int[] here = new int[extents.Length], there = new int[extents.Length];
        for (int site = 0; site < _lattice.Layout.Sites; site++)
        {
            for (int direction = 0; direction < here.Length; direction++)
            {
                here[direction] = box.Origin[direction] + box.Coordinate(site, direction);
            }

            for (int j = 0, colour = colouring.At(here); j < bothWays.Length; j++)
            {
                for (int direction = 0; direction < here.Length; direction++)
                {
                    there[direction] = (here[direction] + bothWays[j][direction] + extents[direction]) % extents[direction];
                }

                partners[(long)site * bothWays.Length + j] = colouring.At(there) == colour ? (uint)Number(there, extents) : OtherColour;
            }
        }

        return partners;
    }

    private static double Length(int[] shift) => Math.Sqrt(shift.Sum(step => step * step));

    private static int[] Opposite(int[] shift) => [.. shift.Select(step => -step)];

    private static int[] Wrapped(int[] shift, int[] extents) => [.. shift.Zip(extents, (step, extent) => (step + extent) % extent)];

    private static long Number(int[] position, int[] extents)
    {
        long number = 0;
        for (int direction = 0; direction < extents.Length; direction++)
        {
            number = number * extents[direction] + position[direction];
        }

        return number;
    }
}
