using LatticeWV.Lattices;

namespace LatticeWV.Models.Hubbard;

/// <summary>The sites of a <see cref="HubbardModel"/>, and its bonds with their hoppings κ. A bond that comes twice counts twice.</summary>
public sealed class HubbardLattice
{
    private readonly Lazy<Bond[]> _bonds;

    // The bonds are listed only once the size has been checked.
    private HubbardLattice(IReadOnlyList<int> extents, Func<IEnumerable<Bond>> bonds, (string, string)? problem) =>
        (Extents, _bonds, Problem) = ([.. extents], new(() => [.. bonds()]), problem ?? SizeProblem(extents));

    /// <summary>The shape of one time slice. Sites are counted through it in row-major order.</summary>
    internal IReadOnlyList<int> Extents { get; }

    /// <summary>What is wrong with it, and with which parameter. Then it has no bonds.</summary>
    internal (string Parameter, string Cause)? Problem { get; }

    /// <summary>False for a list of bonds.</summary>
    internal bool IsRegular { get; private init; } = true;

    internal int Sites => (int)Box.VolumeOf(Extents);

    internal Bond[] Bonds => Problem is null ? _bonds.Value : [];

    /// <summary>Whether the sites fall into two sets, with every bond between the two.</summary>
    internal bool IsBipartite
    {
        get
        {
            ILookup<int, int> neighbours = Ends.ToLookup(end => end.From, end => end.To);
            int[] side = new int[Sites];
            var waiting = new Stack<(int Site, int Side)>(Enumerable.Range(0, Sites).Select(site => (site, 1)));
            while (waiting.TryPop(out (int Site, int Side) next))
            {
                if (side[next.Site] == 0)
                {
                    side[next.Site] = next.Side;
                    neighbours[next.Site].ToList().ForEach(neighbour => waiting.Push((neighbour, -next.Side)));
                }
            }

            return Bonds.All(bond => side[bond.From] != side[bond.To]);
        }
    }

    /// <summary>The largest sum of |κ| over the bonds of a site.</summary>
    internal double Reach => Ends.GroupBy(end => end.From, end => end.Amplitude.Magnitude).Select(Enumerable.Sum).DefaultIfEmpty().Max();

    private IEnumerable<Bond> Ends => Bonds.Concat(Bonds.Select(bond => bond with { From = bond.To, To = bond.From }));

    /// <summary>A periodic chain, square or cubic lattice.</summary>
    /// <param name="extents">1 to 3 numbers. An extent of 2 doubles the bond, and 1 has none.</param>
    /// <param name="hopping">κ.</param>
    public static HubbardLattice Square(IReadOnlyList<int> extents, double hopping) => Periodic(
        extents,
        hopping,
        extents.Select((_, nu) => extents.Select((_, direction) => direction == nu ? 1 : 0).ToArray()),
        extents.Count is >= 1 and <= 3 ? null : "must be 1 to 3 numbers: the lattice in space");

    /// <summary>A periodic square lattice with the diagonal (1, 1) as a third bond.</summary>
    /// <param name="extents">Two numbers, each at least 2.</param>
    /// <param name="hopping">κ.</param>
    public static HubbardLattice Triangular(IReadOnlyList<int> extents, double hopping) => Periodic(
        extents,
        hopping,
        [[1, 0], [0, 1], [1, 1]],
        extents is [>= 2, >= 2] ? null : "must be two numbers, each at least 2, for a triangular lattice");

    /// <summary>Periodic cells of two sites A and B. Each B is bound to the A of its cell, and of the next in each direction.</summary>
    /// <param name="extents">The cells along the two directions.</param>
    /// <param name="hopping">κ.</param>
    public static HubbardLattice Honeycomb(IReadOnlyList<int> extents, double hopping)
    {
        int[] shape = [.. extents, 2];
        int[][] steps = [[0, 0, 1], [1, 0, 1], [0, 1, 1]];
        string? cause = extents.Count == 2 ? null : "must be two numbers for a honeycomb lattice: its cells of two sites";
        return new(shape, () => Translates(shape, hopping, steps).Where(bond => bond.From % 2 == 1), ProblemOf(cause, hopping));
    }

    /// <summary>Any graph.</summary>
    /// <param name="extents">Their product is the number of sites. They shape a configuration, and nothing else.</param>
    /// <param name="bonds">Each with its real κ as amplitude.</param>
    public static HubbardLattice OfBonds(IReadOnlyList<int> extents, IEnumerable<Bond> bonds)
    {
        Bond[] list = [.. bonds];
        double sites = extents.Aggregate(1.0, (count, extent) => count * extent);
        string? cause = list.Select(bond => bond switch
        {
            _ when bond.From == bond.To => $"must join two sites, but one joins site {bond.From} to itself",
            _ when Math.Min(bond.From, bond.To) < 0 || Math.Max(bond.From, bond.To) >= sites =>
                $"must join sites from 0 to {sites - 1}, but one joins {bond.From} and {bond.To}",
            _ when bond.Amplitude.Imaginary != 0 || !Complex.IsFinite(bond.Amplitude) => "must have hoppings that are real and finite",
            _ => null,
        }).FirstOrDefault(found => found is not null);
        return new(extents, () => list, cause is null ? null : (nameof(bonds), cause)) { IsRegular = false };
    }

    private static HubbardLattice Periodic(IReadOnlyList<int> extents, double hopping, IEnumerable<int[]> steps, string? cause)
    {
        (int[] shape, int[][] list) = ([.. extents], cause is null ? [.. steps] : []);
        return new(shape, () => Translates(shape, hopping, list), ProblemOf(cause, hopping));
    }

    // Each step from each site, unless it leads back to that site.
    private static IEnumerable<Bond> Translates(int[] extents, double hopping, int[][] steps)
    {
        var box = new Box(new int[extents.Length], extents);
        return
            from step in steps
            from site in Enumerable.Range(0, (int)box.Volume)
            let next = step.Select((length, nu) => (box.Coordinate(site, nu) + length) % extents[nu] * box.Stride(nu)).Sum()
            where next != site
            select new Bond(site, next, hopping);
    }

    private static (string, string)? ProblemOf(string? ofExtents, double hopping) =>
        ofExtents is not null ? ("extents", ofExtents) : double.IsFinite(hopping) ? null : (nameof(hopping), "must be a finite number");

    private static (string, string)? SizeProblem(IReadOnlyList<int> extents) => extents switch
    {
        _ when extents.Count == 0 || extents.Any(extent => extent < 1) => (nameof(extents), "must be numbers of at least 1"),
        _ when extents.Aggregate(1.0, (sites, extent) => sites * extent) > LatticeFermion.MostSites =>
            (nameof(extents), $"is too large: the lattice can have at most {LatticeFermion.MostSites} sites"),
        _ => null,
    };
}
