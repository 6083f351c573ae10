using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Mpi;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Sampling;

/// <summary>Cuts in any direction, uneven ones, short rows and cache-blocked sweeps all give the same chain.</summary>
public class LayoutTests
{
    [TestCase(new[] { 7 }, new[] { 3 })]
    [TestCase(new[] { 5, 3 }, new[] { 1, 3 })]
    [TestCase(new[] { 3, 2 }, new[] { 2, 2 })]
    [TestCase(new[] { 3, 5, 2 }, new[] { 1, 2, 2 })]
    [TestCase(new[] { 4, 2, 3, 4 }, new[] { 2, 1, 1, 2 })]
    [TestCase(new[] { 67, 64 }, new[] { 2, 1 })]
    [TestCase(new[] { 64, 64 }, new[] { 1, 2 })]
    public void Workers_follow_the_chain_of_one(int[] extents, int[] grid)
    {
        var model = new ComplexScalarModel(extents, 0.5, 1, 0.7);
        var settings = new SamplerWishes { FlowTime = [0.02], StepSize = 0.02, Steps = 2, Solver = Solver.Accelerated, Phase = PhaseMethod.Probing, ProbeDistance = 1 };
        Complex[] Outcome(ICommunicator? team)
        {
            var rig = new Rig(model, settings, communicator: team, grid: team is null ? null : grid);
            Row row = rig.Run(1)[0];
            return [row.Update.Trajectory.DeltaH, row.Measurement!.Weight, row.Measurement.Action, .. row.Measurement.Observables, .. rig.Whole(rig.Chain.Replicas[0])];
        }

        Complex[] alone = Outcome(null);
        int workers = (int)Box.VolumeOf(grid);
        Job.Alone.Run(workers, workers, worker => Assert.That(Outcome(worker.Team).Zip(alone, (a, b) => Complex.Abs(a - b)).Max(), Is.LessThan(1e-8)));
    }
}
