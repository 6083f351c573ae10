using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>What noise vectors cost, in counted work, and whether they beat the exact determinant. It rests on the model alone.</summary>
internal static class QuarkCost
{
    /// <summary>For each vector: one in a coarse step, and two in each of the two fine ones.</summary>
    public const int SolvesOfStep = 5;

    // Two products with the operator for each of its entries, and the sums of vectors around them.
    private const double WorkPerEntry = 0.5, UsualIterations = 100;

    public static bool HasQuarks(Model model) => model is LocalModel { Fermions: [_, ..] };

    public static int VectorsFor(Model model, SamplerWishes wishes)
    {
        bool IsExactDearer() => 3 * model.GradientCost * model.Variables > SolvesOfStep * OfUsualSolve(model);
        return !HasQuarks(model) ? 0 : wishes.NoiseVectors ?? (model.Footprint != Footprint.Local && IsExactDearer() ? 1 : 0);
    }

    /// <summary>Of one for every fermion.</summary>
    public static double OfUsualSolve(Model model) => UsualIterations * Entries(model).Sum() * WorkPerEntry * Box.VolumeOf(model.Extents);

    public static double OfIteration(Model model) => Entries(model).Average() * WorkPerEntry * Box.VolumeOf(model.Extents);

    /// <summary>The complex numbers at a site: weights and values, the operator's copy of those, and the solver's vectors.</summary>
    public static int NumbersPerSite(Model model) =>
        model is LocalModel local ? 7 * local.Kernels.Formula.Weights + local.Fermions.Sum(fermion => 10 * fermion.Operator.Order) : 0;

    private static IEnumerable<int> Entries(Model model) =>
        ((model as LocalModel)?.Fermions ?? []).Select(fermion => fermion.Operator.Entries.Length);
}
