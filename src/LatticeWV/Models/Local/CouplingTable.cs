using LatticeWV.Lattices;

namespace LatticeWV.Models.Local;

/// <summary>
/// A coupling at every site of the whole lattice. It is worked out at once, because the user's function may capture a loop's counter.
/// Tables with the same values are equal.
/// </summary>
internal sealed record CouplingTable
{
    /// <summary>Every process holds the whole table, which is then 1 GB.</summary>
    private const long MostSites = 1 << 26;

    private readonly int[] _extents, _periods;
    private readonly Complex[] _values;

    /// <param name="periods">Divisors of the extents after which it repeats, if it does. Only that much is stored.</param>
    public CouplingTable(IReadOnlyList<int> extents, Func<IReadOnlyList<int>, Complex> atPosition, IEnumerable<int>? periods = null)
    {
        (_extents, _periods, IsFermionSign) = ([.. extents], [.. periods ?? extents], periods is not null);
        long volume = Box.VolumeOf(_periods);
        _values = volume <= MostSites
            ? new Complex[volume]
            : throw new ArgumentException("a lattice with couplings that depend on position can have at most 2^26 sites", nameof(extents));
        int[] position = new int[_extents.Length];
        IReadOnlyList<int> readOnly = position.AsReadOnly();
        for (int site = 0; site < _values.Length; site++, Advance(position))
        {
            _values[site] = atPosition(readOnly);
            if (!Complex.IsFinite(_values[site]))
            {
                throw new ArgumentException($"a coupling is not finite at the site [{string.Join(", ", position)}]");
            }
        }

        IsReal = _values.All(value => value.Imaginary == 0);
        HasZeros = _values.Contains(Complex.Zero);
    }

    /// <summary>Whether it is a staggered phase or the sign of antiperiodic time, which are the tables that have periods.</summary>
    public bool IsFermionSign { get; }

    public bool IsReal { get; }

    public bool HasZeros { get; }

    /// <summary>Of one period, in row-major order.</summary>
    public IReadOnlyList<Complex> Values => _values;

    /// <summary>The value at an offset from a site of the whole lattice.</summary>
    public Complex At(long site, Offset offset)
    {
        long index = 0, stride = 1;
        for (int direction = _extents.Length - 1; direction >= 0; direction--)
        {
            int period = _periods[direction];
            (site, long coordinate) = Math.DivRem(site, _extents[direction]);
            index += stride * ((coordinate + offset.Steps[direction] % period + period) % period);
            stride *= period;
        }

        return _values[index];
    }

    public bool Equals(CouplingTable? other) => ReferenceEquals(this, other)
        || (other is not null && _periods.SequenceEqual(other._periods) && _values.SequenceEqual(other._values));

    public override int GetHashCode() => HashCode.Combine(_values[0], _values[^1]);

    private void Advance(int[] position)
    {
        for (int direction = position.Length - 1; direction >= 0 && ++position[direction] == _periods[direction]; direction--)
        {
            position[direction] = 0;
        }
    }
}
