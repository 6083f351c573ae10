namespace LatticeWV.Models.Fermions;

/// <summary>Which block of a site x is meant: D(x, x) for the step 0, D(x, x + ν) for 1, and D(x + ν, x) for −1.</summary>
internal readonly record struct Leg(int Direction, int Step)
{
    public static Leg OnSite => default;
}

/// <summary>An element of one of a site's blocks. Rows and columns count spin and colour, with colour fastest.</summary>
internal readonly record struct Position(Leg Leg, int Row, int Column);

/// <summary>A share of an element at each site x: the factor times one component of a field of values, at x.</summary>
internal readonly record struct Entry(Position Position, Complex Factor, int Value);

/// <summary>
/// A sparse matrix on the lattice, as constants times values at the sites. Entries of one position add up, and many may share a
/// value: the four spins of a Wilson hop read one link. The values hold all that varies, the antiperiodic sign included.
/// </summary>
/// <param name="order">The rows of a block.</param>
/// <param name="mass">See <see cref="Mass"/>.</param>
internal sealed class BlockOperator(int order, Entry[] entries, Complex? mass)
{
    public int Order => order;

    public Entry[] Entries => entries;

    /// <summary>The number m, which may be 0, if D(x, x) is m times the unit matrix at every site and for every configuration.</summary>
    public Complex? Mass => mass;

    /// <summary>The legs between two sites that have any entry.</summary>
    public IEnumerable<Leg> Hops => entries.Select(entry => entry.Position.Leg).Where(leg => leg != Leg.OnSite).Distinct();
}
