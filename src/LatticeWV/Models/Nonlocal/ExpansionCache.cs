using LatticeWV.Lattices;

namespace LatticeWV.Models.Nonlocal;

/// <summary>
/// Finds the expansion about a field. Vectors follow a flow through its stages many times, so each field that has been the
/// background of a Hessian owns an expansion. All others share one. An expansion serves for one <see cref="Field.Revision"/>
/// only, so it is never stale.
/// </summary>
/// <param name="length">Of an expansion's argument.</param>
/// <param name="read">Works that argument out from a field.</param>
internal sealed class ExpansionCache(int length, Action<Field, Complex[]> read, Func<Expansion> newExpansion)
{
    private readonly Dictionary<Field, Point> _owned = [];
    private readonly Point _shared = new(newExpansion(), new Complex[length], read);

    /// <summary>For a function of the field's own values.</summary>
    public ExpansionCache(Lattice lattice, Func<Expansion> newExpansion)
        : this((int)lattice.Variables, (z, values) => PackedFields.Read(z, values), newExpansion)
    {
    }

    /// <summary>Workers that share a lattice must all do the same work, and a field's revisions may differ among them.</summary>
    public bool Remembers { get; init; } = true;

    /// <summary>For a value or a gradient, after which z may never be seen again.</summary>
    public Expansion About(Field z) => (_owned.GetValueOrDefault(z) ?? _shared).MoveTo(z, afresh: !Remembers);

    /// <summary>For a Hessian. If the memory allowed has run out, z has to share, which costs time and changes no result.</summary>
    public Expansion AboutBackground(Field z, double bytesAllowed) =>
        Remembers ? (_owned.GetValueOrDefault(z) ?? Provide(z, bytesAllowed)).MoveTo(z, afresh: false) : About(z);

    private Point Provide(Field z, double bytesAllowed)
    {
        long bytes = 0;
        foreach ((Field owner, Point point) in _owned)
        {
            // An owner that was written to and has not been expanded since is no longer part of a path.
            if (!point.IsAt(owner))
            {
                _owned.Remove(owner);
                return _owned[z] = point;
            }

            bytes += point.Bytes;
        }

        return bytes + _shared.Bytes > bytesAllowed ? _shared : _owned[z] = new Point(newExpansion(), new Complex[length], read);
    }

    private sealed class Point(Expansion expansion, Complex[] values, Action<Field, Complex[]> read)
    {
        private long? _revision;

        public long Bytes => expansion.Bytes + 16L * values.Length;

        public bool IsAt(Field z) => _revision == z.Revision;

        public Expansion MoveTo(Field z, bool afresh)
        {
            if (afresh || !IsAt(z))
            {
                _revision = null; // A user's action may throw.
                read(z, values);
                expansion.MoveTo(values);
                _revision = z.Revision;
            }

            return expansion;
        }
    }
}
