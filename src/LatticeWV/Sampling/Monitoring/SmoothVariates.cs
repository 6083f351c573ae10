using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>
/// Control variates of a local action: G = (v·∂S − div v)/N with v = B ∂Q, for some lattice sums Q and smoothings B. Collective.
/// </summary>
/// <remarks>
/// They have mean zero by parts. For a Gaussian, O − G would be constant with v = H⁻¹∂O/2. The sums span O and the action's terms,
/// and a few widths of B stand in for H⁻¹.
/// </remarks>
internal sealed class SmoothVariates(Model model, LatticeAction action, int mostSmoothings = int.MaxValue)
{
    // For each direction. They spread a point over 0, 2 and 6 sites.
    private static readonly int[] Rounds = [0, 1, 8];

    private readonly Smoothing[] _smoothings =
        [.. Rounds.Take(SmoothingsOf(model, mostSmoothings)).Select(rounds => new Smoothing(action.Lattice, rounds * model.Extents.Count))];

    public static int CountOf(Model model, int mostSmoothings = int.MaxValue) => SmoothingsOf(model, mostSmoothings) * model.VariateSums;

    /// <summary>By smoothing, and then by sum.</summary>
    public Complex[] At(Field z)
    {
        using Field force = z.Lattice.Borrow(), smooth = z.Lattice.Borrow();
        action.FlowVector(z, force);
        force.Conjugate();
        int sums = model.VariateSums;
        var values = new Complex[_smoothings.Length * sums];
        foreach ((int index, Smoothing smoothing) in _smoothings.Index())
        {
            smooth.Set(force);
            smoothing.Apply(smooth);
            action.Variates(z, smooth, smoothing, values.AsSpan(index * sums, sums));
        }

        return Array.ConvertAll(values, value => value / z.Lattice.Variables);
    }

    // An action of angles holds their differences alone, so that its forces have no long waves to keep.
    private static int SmoothingsOf(Model model, int most) => model.Angles.Length == model.Components ? 1 : Math.Min(most, Rounds.Length);
}
