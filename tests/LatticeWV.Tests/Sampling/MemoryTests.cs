using LatticeWV.Driver;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Sampling;

/// <summary>A lattice frees no field, so those that it has after warm-up and some rows are its peak.</summary>
[Parallelizable(ParallelScope.All)]
public class MemoryTests
{
    [Test]
    public void The_estimate_is_within_a_factor_of_one_and_a_half_of_the_peak(
        [Values(Method.Reweighting, Method.FittedHmc, Method.PullbackHmc, Method.GtHmc, Method.WvHmc, Method.Langevin, Method.Auto)] Method method,
        [Values(6, 8)] int width)
    {
        var model = new ComplexScalarModel([12, width], 1, 1, 0.8);
        var given = new SamplerWishes { Method = method, Starts = 2 };

        // A shorter warm-up would fit no guide.
        var rig = new Rig(model, given, warmUp: method == Method.PullbackHmc ? 100 : 8);
        rig.Run(2);

        double estimate = MethodCatalogue.Of(given).BytesPerWorker(model, rig.Lattice.Decomposition, given);

        Assert.That(estimate / (rig.Lattice.FieldCount * rig.Lattice.FieldBytes), Is.InRange(1 / 1.5, 1.5));
    }
}
