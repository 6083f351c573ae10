using LatticeWV.Lattices;

namespace LatticeWV.Models.Nonlocal;

/// <summary>
/// Finds the expansion about a field. Vectors follow a flow through its stages many times, so each field that has been the
/// background of a Hessian owns an expansion. All others share one. An expansion serves for one <see cref="Field.Revision"/>
/// only, so it is never stale.
/// </summary>
internal sealed class ExpansionCache
{
    private readonly Func<Expansion> _newExpansion;
    private readonly Dictionary<Field, Point> _owned = [];
    private readonly Point _shared;

    public ExpansionCache(Lattice lattice, Func<Expansion> newExpansion)
    {
        _newExpansion = newExpansion;
        _shared = new Point(newExpansion(), new Complex[lattice.Variables]);
    }

    /// <summary>For a value or a gradient, after which z may never be seen again.</summary>
    public Expansion About(Field z) => (_owned.GetValueOrDefault(z) ?? _shared).MoveTo(z);

    /// <summary>For a Hessian. If the memory allowed has run out, z has to share, which costs time and changes no result.</summary>
    public Expansion AboutBackground(Field z, double bytesAllowed) =>
        (_owned.GetValueOrDefault(z) ?? Provide(z, bytesAllowed)).MoveTo(z);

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

        return bytes + _shared.Bytes > bytesAllowed ? _shared : _owned[z] = new Point(_newExpansion(), new Complex[z.Lattice.Variables]);
    }

    private sealed class Point(Expansion expansion, Complex[] values)
    {
        private long? _revision;

        public long Bytes => expansion.Bytes + 16L * values.Length;

        public bool IsAt(Field z) => _revision == z.Revision;

        public Expansion MoveTo(Field z)
        {
            if (!IsAt(z))
            {
                _revision = null; // A user's action may throw.
                PackedFields.Read(z, values);
                expansion.MoveTo(values);
                _revision = z.Revision;
            }

            return expansion;
        }
    }
}
