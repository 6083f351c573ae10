using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>
/// The smoothest shift τ of the angles that adds one to their winding around a direction, or to the flux of a two-dimensional gauge field.
/// Each entry is a whole multiple of 2π/K, so K shifts lead back to the start. A field of two components turns by those angles.
/// </summary>
internal sealed class SectorShift
{
    private const int MostTurnsKept = 1 << 17;

    // For each double of a field, the multiple of 2π/K by which it is shifted, and its period, which is 0 but for an angle.
    private readonly long[] _multiples;
    private readonly double[] _periods;

    // By shift, as far as they fit in the cache.
    private readonly Dictionary<int, double[]> _turns = [];
    private readonly double[] _otherTurns;
    private readonly bool _turnsPlane;
    private readonly int _direction;

    /// <param name="direction">One of the <see cref="Directions"/>.</param>
    public SectorShift(Model model, Lattice lattice, int direction = 0)
    {
        (int slices, bool isGauge) = (model.Extents[direction], IsGaugeField(model));
        Count = checked((int)(isGauge ? lattice.Volume : slices));
        (_turnsPlane, _direction) = (model.Angles is [], direction);
        int length = _turnsPlane ? 0 : lattice.Layout.Blocks * lattice.Layout.BlockLength;
        (_multiples, _periods, _otherTurns) = (new long[length], new double[length], new double[length]);
        foreach ((int offset, int variable) in _turnsPlane ? [] : lattice.Places.Where(place => IsAngle(place.Index)))
        {
            (_multiples[offset], _periods[offset]) = (Multiple(variable), Math.Tau);
        }

        bool IsAngle(int variable) => model.IsAngle((int)(variable / lattice.Volume));

        long Multiple(int variable)
        {
            (long component, long site) = Math.DivRem(variable, lattice.Volume);
            (long t, long x) = Math.DivRem(site, Box.VolumeOf(lattice.Extents[(direction + 1)..]));

            // Every plaquette gains 2π/V. The last slice's links in time make up for the jump of those in space.
            return !isGauge || component == 1 ? t % slices : t == slices - 1 ? Count - x * slices : 0;
        }
    }

    /// <summary>K.</summary>
    public int Count { get; }

    public static bool Exists(Model model) => IsGaugeField(model) ? model is { Extents.Count: 2, Components: 2 } : Winding.Exists(model);

    /// <summary>Those that have a shift of their own, if any <see cref="Exists"/>. A flux has just one.</summary>
    public static IEnumerable<int> Directions(Model model) => IsGaugeField(model)
        ? [0]
        : Enumerable.Range(0, model.Extents.Count).Where(direction => model.Extents[direction] >= Winding.FewestSlices);

    /// <summary>shifted = x + kτ, for k from 0 to K − 1. They may be one field.</summary>
    public void Apply(Field x, int k, Field shifted)
    {
        if (_turnsPlane)
        {
            Turn(x, k, shifted);
            return;
        }

        double[] turns = _turns.GetValueOrDefault(k) ?? FindTurns(k);
        shifted.Set(x);
        Span<double> values = shifted.Doubles;
        for (int i = 0; i < values.Length; i += Vector<double>.Count)
        {
            // The sum over shifts cancels, and needs the digits that an angle far from 0 would lose.
            Vector<double> angle = new Vector<double>(values[i..]) + new Vector<double>(turns, i);
            (angle - new Vector<double>(_periods, i) * Vector.Round(angle * (1 / Math.Tau))).CopyTo(values[i..]);
        }
    }

    private void Turn(Field x, int k, Field turned)
    {
        Box box = x.Lattice.Box;
        turned.Set(x);
        for (int site = 0; site < box.Volume; site++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k * (box.Origin[_direction] + box.Coordinate(site, _direction)) / Count);
            (turned[0, site], turned[1, site]) = (cos * x[0, site] - sin * x[1, site], sin * x[0, site] + cos * x[1, site]);
        }
    }

    private double[] FindTurns(int k)
    {
        double[] turns = (long)_turns.Count * _multiples.Length < MostTurnsKept ? _turns[k] = new double[_multiples.Length] : _otherTurns;
        for (int i = 0; i < turns.Length; i++)
        {
            turns[i] = _multiples[i] == 0 ? 0 : Math.Tau / Count * (k * _multiples[i] % Count);
        }

        return turns;
    }

    private static bool IsGaugeField(Model model) => model is LocalModel { Kernels.Formula.PlaquetteAngle: not null };
}
