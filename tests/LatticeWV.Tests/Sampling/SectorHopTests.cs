using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Xy;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tests.Results;
using MathNet.Numerics;

namespace LatticeWV.Tests.Sampling;

[Parallelizable(ParallelScope.All)]
public class SectorHopTests
{
    private static readonly SamplerWishes Given = new()
    {
        Method = Method.PullbackHmc,
        FlowTime = [0.02],
        BackSteps = 1,
        FlowSteps = 1,
        StepSize = 0.1,
        Steps = 6,
        Starts = 0,
    };

    [Test]
    public void A_shift_turns_each_site_by_its_place_along_the_direction([Values] bool isAngle, [Range(0, 2)] int direction)
    {
        int[] extents = [4, 6, 5];
        Model model = isAngle ? new XyModel(extents, 1, 0) : new ComplexScalarModel(extents, 1, 1, 0);
        Job.Alone.Run(2, 2, worker =>
        {
            Lattice lattice = model.CreateLattice(worker.Team, [1, 2, 1]);
            Field x = lattice.NewField();
            x.SetUniform(component => isAngle || component == 1 ? 0 : 1);
            new SectorShift(model, lattice, direction).Apply(x, 1, x);

            Complex[] whole = x.Gather();
            var box = new Box([0, 0, 0], extents);
            for (int site = 0; site < box.Volume; site++)
            {
                Complex found = isAngle ? Complex.Exp(Complex.ImaginaryOne * whole[site]) : new(whole[site].Real, whole[box.Volume + site].Real);
                var expected = Complex.FromPolarCoordinates(1, Math.Tau * box.Coordinate(site, direction) / extents[direction]);
                Assert.That((found - expected).Magnitude, Is.LessThan(1e-12));
            }
        });
    }

    // The charge is nearly always 0. A chain that keeps its winding finds about βμ instead.
    [Test]
    public void Hops_give_the_sectors_their_true_weights()
    {
        const int Slices = 48, LargestCharge = 4;
        const double Beta = 6, Mu = 0.03;
        var model = new XyModel([Slices], Beta, Mu);
        var rig = new Rig(model, Given with { SectorHops = true }, warmUp: 50);
        Summary summary = MethodCatalogue.Summarise(model.Observables, rig.Settings, [rig.Run(12_000)], model.IsEntire);

        double Weight(int charge) => Math.Pow(SpecialFunctions.BesselI(Math.Abs(charge), Beta) * Math.Exp(Mu * charge - Beta), Slices);
        int[] charges = [.. Enumerable.Range(-LargestCharge, 2 * LargestCharge + 1)];
        double truth = charges.Sum(charge => charge * Weight(charge)) / charges.Sum(Weight);
        FreeField.Agrees(summary["density"].Re.Value, summary["density"].Re.Error, truth, mostError: 0.012);
    }

    [Test]
    public void A_chain_sheds_a_winding_in_space_only_by_hops([Values] bool hops)
    {
        const int Width = 24;
        var model = new XyModel([8, Width], 3, 0.1);
        var rig = new Rig(model, Given with { SectorHops = hops }, warmUp: 20);
        new SectorShift(model, rig.Lattice, direction: 1).Apply(rig.Chain.X, 1, rig.Chain.X);
        rig.Run(40);

        Complex[] angles = rig.Whole(rig.Chain.X);
        double turned = Enumerable.Range(0, Width).Sum(n => Math.IEEERemainder((angles[(n + 1) % Width] - angles[n]).Real, Math.Tau));
        Assert.That(Math.Round(turned / Math.Tau), Is.EqualTo(hops ? 0 : 1));
    }

    // The potential is that of a negative β, which a winding lowers.
    [TestCase(-3, true)]
    [TestCase(3, false)]
    public void A_winding_that_the_potential_favours_is_taken_only_if_the_action_agrees(double beta, bool isTaken)
    {
        var rig = new Rig(new XyModel([8, 8], -3, 0), Given);
        var model = new XyModel([8, 8], beta, 0);
        Field ordered = rig.Lattice.NewField();
        new SectorHop(model, model.Bind(rig.Lattice), Dynamics.InRealVariables(rig.Sampler, Metric.Identity).RealSurface).Run(ordered, default);

        Assert.That(ordered.Dot(ordered) > 0, Is.EqualTo(isTaken));
    }

    [TestCase(8, null, null)]
    [TestCase(640, null, true)]
    [TestCase(640, false, false)]
    public void Warm_up_gives_hops_to_a_lattice_that_has_a_miniature(int slices, bool? asked, bool? expected)
    {
        var wishes = new SamplerWishes { Method = Method.PullbackHmc, SectorHops = asked, Starts = 0 };
        Assert.That(new Rig(new ComplexScalarModel([slices], 1, 1, 0.2), wishes, warmUp: 20).Settings.SectorHops, Is.EqualTo(expected));
    }

    [Test]
    public void A_model_without_a_winding_is_refused_them() => Assert.That(
        SettingsRules.Problems(new XyModel([2, 8], 1, 0.1), Given with { SectorHops = true }).Select(problem => problem.Key),
        Is.EqualTo((string[])["sector_hops"]));
}
