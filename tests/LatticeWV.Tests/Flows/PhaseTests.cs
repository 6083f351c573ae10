using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Stephanov;
using LatticeWV.Sampling;
using LatticeWV.Solvers;
using LatticeWV.Tests.Sampling;

namespace LatticeWV.Tests.Flows;

[Parallelizable]
public class PhaseTests
{
    private static readonly SamplerWishes Probing = new() { StepSize = 0.1, Steps = 6, Phase = PhaseMethod.Probing };

    [TestCase(new[] { 12, 12 }, 0.15, 0.01)]
    [TestCase(new[] { 12, 12 }, 0.05, 1e-4)]
    [TestCase(new[] { 4, 4, 4, 2 }, 0.08, 0.01)]
    [TestCase(new[] { 7, 11 }, 0.1, 0.01)]
    public void Tuned_probing_finds_the_dense_phase(int[] extents, double flowTime, double tolerance)
    {
        var rig = new Rig(new ComplexScalarModel(extents, 0.1, 1, 0.8), Probing with { FlowTime = [flowTime], PhaseTolerance = tolerance });
        (double error, double reported, double size) = Compare(rig, 8);
        Assert.That(error, Is.LessThan(tolerance));
        Assert.That(reported, Is.LessThan(tolerance));
        Assert.That(size, Is.GreaterThan(5 * tolerance));
    }

    [Test]
    public void The_reported_error_is_the_true_one()
    {
        var rig = new Rig(new ComplexScalarModel([8, 8], 0.1, 1, 0.8), Probing with { FlowTime = [0.1], ProbeDistance = 1 });
        (double error, double reported, _) = Compare(rig, 200);
        Assert.That(error, Is.GreaterThan(1e-3));
        Assert.That(reported / error, Is.EqualTo(1).Within(0.25));
    }

    [Test]
    public void Probing_works_without_a_stencil()
    {
        (double error, _, double size) = Compare(new Rig(new StephanovModel(2, 0.1, 0.5), Probing with { FlowTime = [0.12] }), 10);
        Assert.That(error, Is.LessThan(0.01));
        Assert.That(size, Is.GreaterThan(0.05));
    }

    [TestCase(0.2)]
    [TestCase(3.0)]
    public void The_logarithm_reports_the_widest_eigenvalue(double angle)
    {
        Field eta = new ComplexScalarModel([4], 1, 1, 0).CreateLattice().NewField();
        Complex[] spectrum = [.. Enumerable.Range(1, 8).Select(k => Complex.FromPolarCoordinates(1 + 0.1 * k, angle * k / 8))];
        eta.Scatter([.. spectrum.Select(_ => Complex.One)]);
        (Complex value, double widest) = ArnoldiLogarithm.Evaluate(new Diagonal(spectrum), eta, 1e-10);
        Assert.That(value.Imaginary, Is.EqualTo(4.5 * angle).Within(1e-7));
        Assert.That(widest, Is.EqualTo(angle).Within(1e-2));
    }

    [TestCase(new[] { 16, 16 }, 3, 8)]
    [TestCase(new[] { 8, 8, 8, 8 }, 3, 16)]
    [TestCase(new[] { 7, 6 }, 2, 12)]
    [TestCase(new[] { 5 }, 9, 5)]
    public void Sites_of_one_colour_are_far_apart(int[] extents, int distance, int mostColours)
    {
        var colouring = new Colouring(extents, distance);
        var box = new Box(new int[extents.Length], extents);
        int Distance(int a, int b) => extents.Select((extent, mu) => Math.Abs(box.Coordinate(a, mu) - box.Coordinate(b, mu)) is var d ? Math.Min(d, extent - d) : 0).Sum();
        Assert.That(colouring.Count, Is.LessThanOrEqualTo(mostColours));
        foreach (int[] sites in Enumerable.Range(0, (int)box.Volume).GroupBy(site => colouring.Of(box, site)).Select(group => group.ToArray()))
        {
            Assert.That(sites.Take(8).All(a => sites.All(b => a == b || Distance(a, b) > distance)));
        }
    }

    // The rms, over configurations, of the probed angle's true error, of its reported error, and of the angle.
    private static (double Error, double Reported, double Size) Compare(Rig rig, int configurations)
    {
        double error = 0, reported = 0, size = 0;
        for (int i = 0; i < configurations; i++)
        {
            rig.Sampler.Advance(rig.Chain);
            rig.Dynamics.Frame.Trace(rig.Chain.Replicas[0], rig.Chain.FlowTime);
            Phase probed = rig.Dynamics.JacobianPhase(rig.Sampler.MeasurementRandom(rig.Chain));
            double dense = rig.Dynamics.LogDeterminant().Imaginary;
            error += Math.Pow(Math.IEEERemainder(probed.Angle - dense, Math.Tau), 2);
            reported += probed.Error * probed.Error;
            size += dense * dense;
        }

        return (Math.Sqrt(error / configurations), Math.Sqrt(reported / configurations), Math.Sqrt(size / configurations));
    }

    private sealed class Diagonal(Complex[] entries) : ILinearMap
    {
        public void Apply(Field argument, Field result)
        {
            var values = new Complex[entries.Length];
            argument.Gather(values);
            result.Scatter([.. values.Zip(entries, (a, b) => a * b)]);
        }
    }
}
