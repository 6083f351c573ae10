using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>
/// How often a field's phase winds around the time direction. The flow raises barriers between the sectors of this number, so that
/// a chain can freeze in one. The phase is that of the sum over a time slice: of exp iθ for an angle, and of φ₀ + iφ₁ for a stencil
/// with two components. Collective.
/// </summary>
internal static class Winding
{
    /// <summary>Two slices cannot wind.</summary>
    public const int FewestSlices = 3;

    public static bool Exists(Model model) =>
        model.Extents[0] >= FewestSlices && (model.IsAngle(0) || model is { Components: 2, Footprint: Footprint.Local });

    /// <summary>For a gauge theory, whose links' own phases mean nothing, the topological charge takes its place.</summary>
    public static double Of(Sampler sampler, Field z) => sampler.Action.TopologicalCharge(z) ?? Of(sampler.Model, z);

    /// <summary>Of Re z. NaN if the model has none.</summary>
    public static double Of(Model model, Field z)
    {
        if (!Exists(model))
        {
            return double.NaN;
        }

        Lattice lattice = z.Lattice;
        bool isAngle = model.IsAngle(0);
        int sitesInSlice = lattice.Box.Stride(0);
        var slices = new Complex[model.Extents[0]];
        for (int site = 0; site < lattice.Layout.Sites; site++)
        {
            slices[lattice.Box.Origin[0] + site / sitesInSlice] +=
                isAngle ? Complex.FromPolarCoordinates(1, z[0, site].Real) : new Complex(z[0, site].Real, z[1, site].Real);
        }

        lattice.Communicator.Sum(slices);
        double turned = slices.Select((slice, t) => (slices[(t + 1) % slices.Length] * Complex.Conjugate(slice)).Phase).Sum();
        return Math.Round(turned / Math.Tau) + 0.0;
    }
}
