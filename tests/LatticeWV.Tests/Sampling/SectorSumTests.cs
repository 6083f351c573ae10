using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Methods.Sectors;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Models.Xy;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Starts;
using LatticeWV.Validation;

namespace LatticeWV.Tests.Sampling;

[Parallelizable(ParallelScope.All)]
public class SectorSumTests
{
    private static readonly SamplerWishes Given = new() { Method = Method.SectorSum, StepSize = 0.1, Steps = 5 };

    // With the nodes that each needs.
    private static readonly object[][] Models =
    [
        [new XyModel([7, 3], 0.7, 0.9), 3],
        [new U1GaugeModel([5, 3], new Complex(1, 0.3), 2), 3],
        [new Harmonic(2), 5],
        [new Harmonic(5), 12],
    ];

    [TestCaseSource(nameof(Models))]
    public void The_sum_is_that_of_all_shifts_and_its_force_that_of_differences(Model model, int nodes)
    {
        const double Step = 1e-5;
        var rig = new Rig(model, Given);
        (LatticeAction action, Field x, Field v) = (rig.Sampler.Action, rig.Lattice.NewField(), rig.Lattice.NewField());
        var (shift, sum) = (new SectorShift(model, rig.Lattice), new SectorSum(model, action));
        default(RandomStream).FillGaussian(v);
        v.SetRealPart(v);
        double PotentialAt(double along)
        {
            x.SetSum([1, along], [rig.Chain.X, v]);
            sum.Evaluate(x);
            return sum.Potential;
        }

        (double ahead, double behind, double here) = (PotentialAt(Step), PotentialAt(-Step), PotentialAt(0));
        Field gradient = rig.Lattice.NewField();
        sum.Gradient(x, gradient);
        Complex direct = 0;
        for (int k = 0; k < shift.Count; k++)
        {
            direct += Complex.Exp(here - action.Value(x));
            shift.Apply(x, 1, x);
        }

        Assert.That(ShiftInterpolation.For(at => [action.Value(at)], rig.Lattice, shift).Nodes, Has.Length.EqualTo(nodes));
        Assert.That(Complex.Abs(direct - sum.Weight), Is.LessThan(1e-9));
        Assert.That(v.Dot(gradient), Is.EqualTo((ahead - behind) / (2 * Step)).Within(1e-4).Percent);
        sum.Evaluate(x);
        Assert.That(sum.Potential, Is.EqualTo(here).Within(1e-9), "K shifts lead back");
    }

    [Test]
    public void Flattening_and_side_samples_leave_the_estimates_right()
    {
        var point = ReferencePoint.Named("xy 16 beta=2;mu=1");
        Model model = point.Input().Model;
        var rig = new Rig(model, new SamplerWishes { Method = Method.SectorSum, Flattening = 0.15, SideSamples = 2 }, warmUp: 200);
        Summary summary = MethodCatalogue.Summarise(model.Observables, rig.Settings, [rig.Run(8000)], model.IsEntire);
        Assert.That(summary.Verdict, Is.EqualTo(Verdict.Ok));
        foreach ((string observable, Estimate truth) in point.Truths)
        {
            Assert.That(summary[observable].Re.Error, Is.LessThan(0.01), observable);
            Assert.That(ReferencePoint.Pull(summary[observable].Re, truth), Is.InRange(-4, 4), observable);
        }
    }

    [Test]
    public void Auto_passes_over_a_sum_that_is_real_and_changes_sign()
    {
        var rig = new Rig(new U1GaugeModel([4, 4], new Complex(0, 2)), new SamplerWishes(), warmUp: 200);
        Assert.That(rig.Settings.Method, Is.Not.EqualTo(Method.SectorSum));
        Assert.That(rig.Settings.Report!.Methods.Single(one => one.Method == Method.SectorSum).Reason, Does.Contain("changes sign"));
    }

    [Test]
    public void Auto_takes_a_sum_that_is_real_and_keeps_its_sign() => Assert.That(
        new Rig(new U1GaugeModel([8, 8], 1, Math.PI), new SamplerWishes(), warmUp: 200).Settings.Method, Is.EqualTo(Method.SectorSum));

    [Test]
    public void Dispersed_starts_see_the_sign_of_a_real_sum()
    {
        var rig = new Rig(new U1GaugeModel([2, 2], new Complex(0, 2)), Given with { StepSize = 0.5 });
        int landmark = Array.FindIndex(Landmarks.Of(rig.Sampler.Model.Observables), one => one.Name == "weight_re");
        (double Seen, double Measured)[] signs = [.. Enumerable.Range(0, 200).Select(_ =>
        {
            double measured = Math.Sign(rig.Run(1)[0].Measurement!.Weight.Real);
            using var sighting = new Sighting(rig.Sampler, rig.Chain, progress: 0);
            return (LandmarkMeter.At(sighting)[landmark], measured);
        })];
        Assert.That(signs.Distinct(), Is.EquivalentTo(((double, double)[])[(1, 1), (-1, -1)]));
    }

    [Test]
    public void A_shift_adds_one_to_the_flux()
    {
        var model = new U1GaugeModel([6, 4], 1, 1);
        Lattice lattice = model.CreateLattice();
        Field x = lattice.NewField();
        new SectorShift(model, lattice).Apply(x, 3, x);
        Assert.That(model.Bind(lattice).TopologicalCharge(x), Is.EqualTo(3));
    }

    [Test, NonParallelizable]
    public void Workers_follow_the_chain_of_one()
    {
        static Complex[] Outcome(ICommunicator? team)
        {
            var rig = new Rig(new U1GaugeModel([6, 4], 1, 2), Given, communicator: team, grid: team is null ? null : [2, 1]);
            Measurement last = rig.Run(3)[^1].Measurement!;
            return [last.Weight, .. last.Observables];
        }

        Complex[] alone = Outcome(null);
        Job.Alone.Run(2, 2, worker => Assert.That(Outcome(worker.Team).Zip(alone, (a, b) => Complex.Abs(a - b)).Max(), Is.LessThan(1e-7)));
    }

    [Test]
    public void A_model_without_sectors_is_refused()
    {
        foreach (Model model in (Model[])[new ComplexScalarModel([4, 4], 1, 1, 1), new U1GaugeModel([3, 3, 3], 1), new XyModel([2, 4], 1, 1)])
        {
            Assert.That(SettingsRules.Problems(model, Given).Single().Cause, Does.StartWith("cannot be sector-sum"));
        }
    }

    private sealed class Harmonic(int order) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [12];

        public override bool IsEntire => true;

        public override bool IsAngle(int component) => true;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("link", -0.4 * T.Cos(order * (x[0] - x.Forward(0)[0]) - T.I * 0.3));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("cos", T.Cos(x[0]));
    }
}
