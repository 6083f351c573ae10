using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Hubbard;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Flows;

internal sealed class BlockFlowTests
{
    // 320 variables make two blocks of 160. 532 make three of 178, of which the last runs past the end.
    [TestCase(10, 16)]
    [TestCase(19, 14)]
    public void The_dense_Jacobian_from_blocks_moves_a_vector_as_the_flow_does(int slices, int sites) =>
        AssertAgrees(new HubbardModel([sites], slices, 2, 1, 4, 1.5, 0.5), cacheMegabytes: 1024);

    [Test]
    public void A_small_cache_changes_no_bit()
    {
        var model = new HubbardModel([4], 10, 2, 1, 4, 1.5, 0.5);

        Assert.That(AssertAgrees(model, cacheMegabytes: 0), Is.EqualTo(AssertAgrees(model, cacheMegabytes: 1024)));
    }

    private static Complex AssertAgrees(Model model, double cacheMegabytes)
    {
        Lattice lattice = model.CreateLattice();
        var wishes = new SamplerWishes { Solver = Solver.Dense, FlowSteps = 3, CacheMegabytes = cacheMegabytes };
        using var dynamics = new Dynamics(model, model.Bind(lattice), Numerics.Of(model, wishes));
        Field x = lattice.NewField(), byMatrix = lattice.NewField(), byFlow = lattice.NewField();
        new RandomStream(1, 0, 0).FillGaussian(x);
        x.SetRealPart(x);
        Assert.That(BlockFlow.WidthFor(model.Variables, model.BlockGain), Is.GreaterThan(1));
        Assert.That(dynamics.Frame.MoveTo(x, 0.05));

        dynamics.Frame.E.Push(x, byMatrix);
        dynamics.Frame.E.Path.Push(x, byFlow);

        Assert.That(byMatrix.DistanceTo(byFlow), Is.LessThan(1e-10 * byFlow.Norm()));
        return ((DenseJacobian)dynamics.Frame.E).LogDeterminant;
    }
}
