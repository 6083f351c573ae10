using LatticeWV.Models;
using LatticeWV.Models.Hubbard;
using static LatticeWV.Runs.Input.ValueKinds;

namespace LatticeWV.Runs.Input;

/// <summary>The keys that describe the lattice of the Hubbard model.</summary>
internal static class HubbardKeys
{
    public static readonly Key Lattice = new("model", "lattice", Choice(typeof(Kind)), "\"square\"", "square, triangular or honeycomb");

    public static readonly Key Bonds =
        new("model", "bonds", ListOf<object[]>(ReadBond), "[[0,1], [1,2,0.5]]", "in place of lattice; [from, to, hopping if its own]");

    private enum Kind
    {
        Square,
        Triangular,
        Honeycomb,
    }

    /// <summary>From the values of the keys, of which one that was left out is null, and one that could not be read NaN.</summary>
    public static HubbardLattice LatticeOf(object? extents, object? lattice, object? bonds, double hopping)
    {
        int[] shape = extents as int[] ?? [];
        if (bonds is object[][] list)
        {
            Bond[] all = [.. list.Select(bond => new Bond((int)bond[0], (int)bond[1], bond is [_, _, double own] ? own : hopping))];
            return HubbardLattice.OfBonds(extents is null ? [1 + all.Max(bond => Math.Max(bond.From, bond.To))] : shape, all);
        }

        return lattice switch
        {
            Kind.Triangular => HubbardLattice.Triangular(shape, hopping),
            Kind.Honeycomb => HubbardLattice.Honeycomb(shape, hopping),
            _ => HubbardLattice.Square(shape, hopping),
        };
    }

    /// <summary>What is wrong with giving these keys together.</summary>
    public static (string Parameter, string Cause)? Conflict(object? extents, object? lattice, object? bonds) =>
        (extents, lattice, bonds) switch
        {
            (_, not null, not null) => (Bonds.Name, "cannot be given with model.lattice: a model has one or the other"),
            (null, _, null) => (nameof(extents), "is missing: hubbard takes extents, or a list of bonds"),
            (null, _, double.NaN) => (Bonds.Name, "could not be read"),
            _ => null,
        };

    private static object ReadBond(object value, string folder)
    {
        ValueKind site = Whole<int>(0, LatticeFermion.MostSites - 1);
        object[] parts = value is object[] { Length: 2 or 3 } given
            ? [.. given.Select((part, i) => (i < 2 ? site : Real)(part, folder))]
            : [new BadValue("must be a list of bonds, each [from, to] or [from, to, hopping]")];
        return parts.OfType<BadValue>().FirstOrDefault() ?? (object)parts;
    }
}
