using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Cli.Bench;

/// <summary>The Hessian-vector product alone in two dimensions, and the communication that goes with a sweep.</summary>
/// <param name="PeakGflops">Of all the workers together, from a loop of independent multiply-adds.</param>
internal sealed record KernelTiming(
    int[] Extents,
    double NanosecondsPerSite,
    double Gflops,
    double PeakGflops,
    double HaloBytes,
    double HaloMicroseconds,
    double ReductionMicroseconds)
{
    // As ComplexScalarKernel does them: 29 for the diagonal, 32 for (z·v) z, 32 and 12 for the links in time and space, 4 to scale.
    private const int FlopsPerSite = 109;
    private const int Chains = 10, PeakRounds = 1_000_000, Repeats = 200;

    /// <summary>Null if the lattice has no room for the workers. Collective.</summary>
    public static KernelTiming? Measure(int[] extents, ICommunicator team)
    {
        if (BenchmarkChain.Of(extents, flowTime: 0.01, steps: 1, team) is not { Lattice: { Stencil: { } stencil } lattice } benchmark)
        {
            return null;
        }

        LatticeAction action = benchmark.Sampler.Action;
        using Field z = lattice.Borrow(), v = lattice.Borrow(), product = lattice.Borrow();
        benchmark.Sampler.Transition.Flow(benchmark.Chain, z);
        default(RandomStream).FillGaussian(v);
        int repeats = (int)Math.Max(2, 4_000_000 / lattice.Volume);
        double sweep = benchmark.TypicalTime(() => Clock.Repeat(repeats, () => action.ConjugateHessianTimes(z, v, product))) / repeats;
        BenchmarkChain.Require(DifferenceOfGradients(action, z, v, product) < 1e-6, "the Hessian is not the derivative of the gradient");

        double halo = benchmark.TypicalTime(() => Clock.Repeat(Repeats, () => stencil.FillHalo(v))) / Repeats;
        double reduction = benchmark.TypicalTime(() => Clock.Repeat(Repeats, () => team.Sum(1))) / Repeats;
        double peakFlops = 2.0 * Chains * PeakRounds * SiteLayout.Lanes * team.Size;
        double peakSeconds = benchmark.TypicalTime(() => MultiplyAndAdd(new Vector<double>(1e-3)));
        return new KernelTiming(
            extents,
            NanosecondsPerSite: 1e9 * sweep / lattice.Volume,
            Gflops: 1e-9 * FlopsPerSite * lattice.Volume / sweep,
            PeakGflops: 1e-9 * peakFlops / peakSeconds,
            HaloBytes: lattice.Decomposition.HaloSites() * lattice.Components * 2 * sizeof(double),
            HaloMicroseconds: 1e6 * halo,
            ReductionMicroseconds: 1e6 * reduction);
    }

    // The relative distance of the product from a central difference.
    private static double DifferenceOfGradients(LatticeAction action, Field z, Field v, Field product)
    {
        const double Epsilon = 1e-5;
        using Field shifted = z.Lattice.Borrow(), above = z.Lattice.Borrow(), below = z.Lattice.Borrow();
        shifted.SetSum([1, Epsilon], [z, v]);
        action.FlowVector(shifted, above);
        shifted.SetSum([1, -Epsilon], [z, v]);
        action.FlowVector(shifted, below);
        above.SetSum([0.5 / Epsilon, -0.5 / Epsilon], [above, below]);
        return above.DistanceTo(product) / product.Norm();
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double MultiplyAndAdd(Vector<double> x)
    {
        Vector<double> a = x, b = 2 * x, c = 3 * x, d = 4 * x, e = 5 * x, f = 6 * x, g = 7 * x, h = 8 * x, i = 9 * x, j = 10 * x;
        for (int round = 0; round < PeakRounds; round++)
        {
            (a, b) = (Simd.AddProduct(x, x, a), Simd.AddProduct(x, x, b));
            (c, d) = (Simd.AddProduct(x, x, c), Simd.AddProduct(x, x, d));
            (e, f) = (Simd.AddProduct(x, x, e), Simd.AddProduct(x, x, f));
            (g, h) = (Simd.AddProduct(x, x, g), Simd.AddProduct(x, x, h));
            (i, j) = (Simd.AddProduct(x, x, i), Simd.AddProduct(x, x, j));
        }

        return Vector.Sum(a + b + c + d + e + f + g + h + i + j);
    }
}
