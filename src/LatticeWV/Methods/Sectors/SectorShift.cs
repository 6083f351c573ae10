using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Sectors;

/// <summary>
/// The smoothest shift τ of the angles that adds one to their winding around time, or to the flux of a two-dimensional gauge field.
/// Each entry is a whole multiple of 2π/K, so K shifts lead back to the start.
/// </summary>
internal sealed class SectorShift
{
    // Two slices cannot wind.
    private const int FewestSlices = 3;

    // The offsets in a field of the variables that are shifted, grouped by their multiple of 2π/K.
    private readonly (long Multiple, int[] Offsets)[] _groups;

    public SectorShift(Model model, Lattice lattice)
    {
        (int slices, bool isGauge) = (model.Extents[0], IsGaugeField(model));
        Count = checked((int)(isGauge ? lattice.Volume : slices));
        _groups =
        [
            .. from place in lattice.Places
               group place.Offset by Multiple(place.Index) into offsets
               where model.Angles.Length == model.Components || offsets.Key != 0
               select (offsets.Key, offsets.ToArray()),
        ];

        long Multiple(int variable)
        {
            (long component, long site) = Math.DivRem(variable, lattice.Volume);
            (long t, long x) = Math.DivRem(site, lattice.Volume / slices);
            if (!model.IsAngle((int)component))
            {
                return 0;
            }

            // Every plaquette gains 2π/V. The last slice's links in time make up for the jump of those in space.
            return !isGauge || component == 1 ? t : t == slices - 1 ? Count - x * slices : 0;
        }
    }

    /// <summary>K.</summary>
    public int Count { get; }

    public static bool Exists(Model model) =>
        model.Angles is not [] && (IsGaugeField(model) ? model is { Extents.Count: 2, Components: 2 } : model.Extents[0] >= FewestSlices);

    /// <summary>shifted = x + kτ, for k from 0 to K − 1. They may be one field.</summary>
    public void Apply(Field x, int k, Field shifted)
    {
        shifted.Set(x);
        Span<double> values = shifted.Doubles;
        foreach ((long multiple, int[] offsets) in _groups)
        {
            double turn = Math.Tau / Count * (k * multiple % Count);
            foreach (int offset in offsets)
            {
                // The sum over shifts cancels, and needs the digits that an angle far from 0 would lose.
                double angle = values[offset] + turn;
                values[offset] = angle - Math.Tau * Math.Round(angle * (1 / Math.Tau));
            }
        }
    }

    private static bool IsGaugeField(Model model) => model is LocalModel { Kernels.Formula.PlaquetteAngle: not null };
}
