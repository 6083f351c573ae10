using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;

namespace LatticeWV.Cli.Bench;

/// <summary>The flow's metric on a complex vector. A probe applies it after each product with the Hessian.</summary>
internal sealed record MetricTiming(int[] Extents, string Precision, double NanosecondsPerSite, double Gflops)
{
    /// <summary>As on a large lattice of the complex scalar.</summary>
    public const int Degree = 8;

    // For each degree and each of four real numbers: two sums of neighbours, and three products that are added up.
    private const int FlopsPerSite = Degree * 4 * 7;
    private const int SitesPerSample = 1_000_000;

    /// <summary>In two dimensions. Empty if the lattice has no room for the workers. Collective.</summary>
    public static MetricTiming[] Measure(int[] extents, ICommunicator team)
    {
        if (Decomposition.ChooseGrid(extents, team.Size) is not { } grid)
        {
            return [];
        }

        Lattice lattice = new ComplexScalarModel(extents, mass: 1, lambda: 1, mu: 1).CreateLattice(team, grid);
        var metric = new HoppingPolynomial(lattice, Enumerable.Repeat(1.0 / Degree, Degree + 1), weights: [0.5, 0.5]);
        using Field v = lattice.Borrow(), precise = lattice.Borrow(), rough = lattice.Borrow();
        default(RandomStream).FillGaussian(v);
        MetricTiming[] timings =
        [
            Time("double", () => metric.Apply(v, precise)),
            Time("single", () => metric.ApplyRoughly(v, rough, scale: 1, weights: [], terms: [], isReal: false)),
        ];
        BenchmarkChain.Require(rough.DistanceTo(precise) < 1e-5 * precise.Norm(), "the metric differs between the two precisions");
        return timings;

        MetricTiming Time(string precision, Action apply)
        {
            int repeats = (int)(SitesPerSample / lattice.Volume);
            double nanoseconds = 1e9 * team.TypicalTime(() => Clock.Repeat(repeats, apply)) / (repeats * lattice.Volume);
            return new MetricTiming(extents, precision, nanoseconds, FlopsPerSite / nanoseconds);
        }
    }
}
