using LatticeWV.Analysis;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Models.RealTime;
using LatticeWV.Models.Xy;
using LatticeWV.Mpi;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Validation;

namespace LatticeWV.Tests.Sampling;

/// <summary>The control variates of a local action.</summary>
[Parallelizable(ParallelScope.All)]
public class VariateTests
{
    private static readonly Model[] Models =
    [
        new ComplexScalarModel([5, 3], 0.3, 0.7, 0.9), new ComplexScalarModel([2, 3, 2], 0.3, 0.7, 0.9), new Scalar([4, 2], 0.3, 0.7, 0.9),
        new XyModel([7], 0.5, 1.1), new U1GaugeModel([3, 2, 3], new Complex(1, 0.4)), new RealTimeModel(1, 2, 0.2, 0.8, 2, 4),
    ];

    [Test]
    public void The_variate_of_the_action_is_that_of_its_whole_Hessian([ValueSource(nameof(Models))] Model model, [Values(0, 1)] int rounds)
    {
        Lattice lattice = model.CreateLattice();
        (LatticeAction action, Smoothing b, Field z) = (model.Bind(lattice), new Smoothing(lattice, rounds), Point(lattice));
        (Field w, Field column, Field image) = (lattice.NewField(), lattice.NewField(), lattice.NewField());
        default(RandomStream).Skip(1).FillGaussian(w);
        action.FlowVector(z, image);
        Complex expected = image.LocalHermitianDot(w);
        for (int variable = 0; variable < lattice.Variables; variable++)
        {
            (int component, int site) = Math.DivRem(variable, lattice.Layout.Sites);
            column.Clear();
            column[component, site] = 1;
            b.Apply(column);
            action.ConjugateHessianTimes(z, column, image);
            expected -= Complex.Conjugate(image[component, site]);
        }

        var values = new Complex[model.VariateSums];
        action.Variates(z, w, b, values);
        Complex found = model is LocalModel ? values[0] : values.Aggregate(Complex.Add);
        Assert.That(Complex.Abs(found - expected), Is.LessThan(1e-11 * Complex.Abs(expected)));
    }

    [Test]
    public void The_generated_variates_of_observables_are_those_of_the_written_terms()
    {
        const double Mass = 0.3, Lambda = 0.7, Mu = 0.9;
        Complex[][] terms = [.. At(new ComplexScalarModel([6, 5], Mass, Lambda, Mu)).Chunk(5)];
        var local = new Scalar([6, 5], Mass, Lambda, Mu);
        foreach ((Complex[] s, Complex[] found) in terms.Zip(At(local).Chunk(local.VariateSums)))
        {
            Complex[] expected = [-Math.Tanh(Mu) * s[2] - s[3] / Math.Tanh(Mu), s[0] / (4 + Mass * Mass), s[1] / Lambda];
            Assert.That(expected.Zip(found[1..], (a, b) => Complex.Abs(a - b)), Is.All.LessThan(1e-11));
        }

        Assert.That(terms, Has.Length.EqualTo(3));
    }

    [Test, NonParallelizable]
    public void Workers_find_the_variates_of_one([Values] bool isBuiltIn)
    {
        Model model = isBuiltIn ? new ComplexScalarModel([6, 8], 0.3, 0.7, 0.9) : new Scalar([6, 8], 0.3, 0.7, 0.9);
        Complex[] alone = At(model);
        Job.Alone.Run(2, 2, worker => Assert.That(At(model, worker.Team).Zip(alone, (a, b) => Complex.Abs(a - b)), Is.All.LessThan(1e-11)));
    }

    [Test]
    public void A_sum_with_a_pole_or_a_twin_gives_none() => Assert.That(new WithPole().VariateSums, Is.EqualTo(2));

    [Test]
    public void They_lower_the_error_and_leave_the_value()
    {
        var point = ReferencePoint.Named("complex-scalar 8x8 mass=0.1;lambda=1;mu=1");
        Model model = point.Input().Model;
        var rig = new Rig(model, new SamplerWishes { Method = Method.PullbackHmc }, warmUp: 300);
        Summary summary = MethodCatalogue.Summarise(model.Observables, rig.Settings, [rig.Run(3000)], model.IsEntire);
        Assert.That(summary["density"].Re.Error, Is.LessThan(0.008).And.LessThan(0.8 * summary["density"].Plain!.Value.Re.Error));
        foreach ((string observable, Estimate truth) in point.Truths)
        {
            Assert.That(ReferencePoint.Pull(summary[observable].Re, truth), Is.InRange(-4, 4), observable);
        }
    }

    // O is a variate plus a rest of tail index 2.5. A spike in the variate gives the plain estimate largest rows as heavy as the rest's.
    [TestCase(0, ExpectedResult = false)]
    [TestCase(150, ExpectedResult = true)]
    public bool A_fit_is_given_up_only_if_it_leaves_the_variance_to_fewer_rows(double spike)
    {
        const int Rows = 4000;
        var random = new Random(1);
        string[] columns = [MonitorColumns.Variate(0).Real, MonitorColumns.Variate(0).Imaginary];
        double[] rests = [.. Enumerable.Range(1, Rows).Select(rank => (rank % 2 - 0.5) * Math.Pow((double)Rows / rank, 1 / 2.5))];
        random.Shuffle(rests);
        SamplerWishes settings = Analysis.SyntheticRun.Thimble with { ControlVariates = true };
        var run = new Analysis.SyntheticRun { Settings = settings, Lengths = [Rows], IsEntire = true, Observables = [new("x")] };
        Summary summary = run.SpoilMeasurements((measured, row, _) =>
        {
            double variate = row.Number == 100 ? spike : MathNet.Numerics.Distributions.Normal.Sample(random, 0, 4);
            return measured with { Weight = 1, Observables = [variate + rests[row.Number - 1]], Extras = new Extras(columns, [variate, 0]) };
        }).Summarise();
        return summary["x"].Plain is not null;
    }

    [Test]
    public void An_input_that_gives_its_flow_time_keeps_the_plain_estimates()
    {
        var given = new SamplerWishes { FlowTime = [0.05], StepSize = 0.1, Steps = 2 };
        Assert.That(new Rig(new ComplexScalarModel([8, 8], 0.1, 1, 1), given).Settings.ControlVariates, Is.Null);
    }

    [Test]
    public void Regressors_that_are_noise_do_not_shrink_the_residuals()
    {
        const int Rows = 160, Trials = 50;
        var random = new Random(1);
        Complex[] Noise() => [.. Enumerable.Range(0, Rows).Select(_ => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5))];
        double ShareLeft()
        {
            (Complex[] y, Complex[][] x) = (Noise(), [.. Enumerable.Range(0, 16).Select(_ => Noise())]);
            IEnumerable<Complex> residuals =
                from part in new CrossFit(x).Of(y)
                from row in Enumerable.Range(0, Rows).Take(part.Rows)
                select x.Zip(part.Coefficients).Aggregate(y[row], (left, term) => left - term.Second * term.First[row]);
            return residuals.Sum(residual => Math.Pow(residual.Magnitude, 2)) / CrossFit.Dot(y, y).Real;
        }

        // A plain fit would leave 0.9.
        Assert.That(Enumerable.Range(0, Trials).Average(_ => ShareLeft()), Is.InRange(0.99, 1.01));
    }

    private static Complex[] At(Model model, ICommunicator team = null)
    {
        Lattice lattice = team is null ? model.CreateLattice() : model.CreateLattice(team, [2, 1]);
        return new SmoothVariates(model, model.Bind(lattice)).At(Point(lattice));
    }

    private static Field Point(Lattice lattice)
    {
        Field z = lattice.NewField();
        default(RandomStream).FillGaussian(z);
        z.Set(0.4, z);
        return z;
    }

    private sealed class WithPole : LocalModel
    {
        public override IReadOnlyList<int> Extents => [8];

        public override bool IsEntire => true;

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("quartic", T.Pow(x[0], 4));

        public override void Observe<T>(Site<T> x, Measurements<T> measure)
        {
            measure.Mean("x", x[0]);
            measure.Mean("twin", 2 * T.Pow(x[0], 4));
            measure.Mean("pole", T.One / (x[0] + T.I));
        }
    }
}
