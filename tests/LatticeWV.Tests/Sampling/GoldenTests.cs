using System.Text.Json;
using LatticeWV.Lattices;
using LatticeWV.Manifolds;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Sampling;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Sampling;

/// <summary>Every value of reference/golden.json, which comes from the definitions alone, with every solver.</summary>
public class GoldenTests
{
    private const double Tolerance = 2e-9;

    [Test, Parallelizable(ParallelScope.Children)]
    public void One_process_gives_every_value([Values("Dense", "Accelerated", "Simplified", "Newton")] string solver) => Check(SoloCommunicator.Instance, solver);

    [TestCase(2)]
    [TestCase(3, Explicit = true, Category = "Slow")]
    public void Ranks_give_every_value(int ranks) => Launch.OpenMpi(ranks).OnRanks(Check, "Dense Accelerated").Succeeded();

    [Parallelizable(ParallelScope.Children)]
    [TestCase("DOTNET_EnableAVX2", "0")]
    [TestCase("DOTNET_EnableHWIntrinsic", "0", Explicit = true, Category = "Slow")]
    [TestCase("DOTNET_MaxVectorTBitWidth", "512")]
    public void Every_value_holds_with_other_vector_instructions(string variable, string value) =>
        Launch.Alone.With(variable, value).With("LATTICEWV_OPENBLAS", "none").OnRanks(Check, "Dense Accelerated").Succeeded();

    private static void Check(ICommunicator communicator, string solvers)
    {
        using var cases = JsonDocument.Parse(File.ReadAllText(Checkout.PathOf("tests/reference/golden.json")));
        Assert.That(cases.RootElement.GetArrayLength(), Is.EqualTo(4));
        foreach (JsonElement golden in cases.RootElement.EnumerateArray())
        {
            foreach (string solver in solvers.Split(' '))
            {
                new Case(golden, communicator, Enum.Parse<Solver>(solver)).Check();
            }
        }
    }

    private sealed class Case
    {
        private readonly JsonElement _golden;
        private readonly ComplexScalarModel _model;
        private readonly Lattice _lattice;
        private readonly SamplerWishes _settings;

        public Case(JsonElement golden, ICommunicator communicator, Solver solver)
        {
            _golden = golden;
            int[] extents = golden.GetProperty("extents").Deserialize<int[]>()!;
            _model = new ComplexScalarModel(extents, Number("mass"), Number("lambda"), Number("mu"));
            _lattice = _model.CreateLattice(communicator, Decomposition.ChooseGrid(extents, communicator.Size)!);
            _settings = new SamplerWishes
            {
                Solver = solver,
                FlowSteps = (int)(1400 * Number("flow_time")),
                ConstraintTolerance = 1e-11,
            };
        }

        public void Check()
        {
            LatticeAction action = _model.Bind(_lattice);
            using var dynamics = new Dynamics(_model, action, Numerics.Of(_model, _settings));
            Frame frame = dynamics.Frame;
            Field w = Vector(_golden, "w"), result = _lattice.NewField();
            Assert.That(frame.MoveTo(Vector(_golden, "x"), Number("flow_time")));
            Same(frame.Here.Z, _golden, "z");
            Same(action.Value(frame.Here.Z), _golden, "action");
            Same(frame.Xi, _golden, "gradient", conjugate: true);
            action.ConjugateHessianTimes(frame.Here.Z, w, result);
            Same(result, _golden, "hessian_times_w", conjugate: true);
            var observables = new Complex[_model.Observables.Count];
            action.Observe(frame.Here.Z, observables);
            Same(observables[0], _golden, "density");
            frame.E.Apply(w, result);
            Same(result, _golden, "jacobian_times_w");
            Same(frame.Lapse, _golden, "lapse");
            Same(dynamics.LogDeterminant().Real, _golden, "log_abs_det");
            Same(dynamics.LogDeterminant().Imaginary, _golden, "arg_det");

            CheckStep(dynamics, dynamics.Surface, _golden.GetProperty("gt"), glide: false);
            CheckStep(dynamics, dynamics.Surface, _golden.GetProperty("gt"), glide: true);
            var tiltAlone = new FlowTimeWeight(-1, 1, [Number("tilt")], new Wall(0, 1), new Wall(0, 1));
            CheckStep(dynamics, dynamics.NewWorldvolume(tiltAlone, Bounce.Reflect), _golden.GetProperty("wv"), glide: false);
        }

        private void CheckStep(Dynamics dynamics, Manifold manifold, JsonElement step, bool glide)
        {
            Field pi = Vector(_golden, "w");
            Assert.That(manifold.MoveTo(Vector(_golden, "x"), Number("flow_time")) && manifold.Project(pi));
            Same(pi, step, "pi");
            double before = Hmc.Energy(manifold, pi), size = Number("step_size");
            Assert.That(glide ? dynamics.Rattle.Integrate(manifold, pi, size, 1, out _) : dynamics.Rattle.Step(manifold, pi, size) == StepOutcome.Taken);
            Same(manifold.Here.X, step, "x_new");
            Same(manifold.Here.T, step, "t_new");
            Same(manifold.Here.Z, step, "z_new");
            Same(pi, step, "pi_new");
            Same(Hmc.Energy(manifold, pi) - before, step, "delta_h");
        }

        private double Number(string key) => _golden.GetProperty(key).GetDouble();

        private Field Vector(JsonElement parent, string key)
        {
            Field field = _lattice.NewField();
            field.Scatter(Values(parent.GetProperty(key)));
            return field;
        }

        private void Same(Field actual, JsonElement parent, string key, bool conjugate = false)
        {
            var whole = new Complex[_lattice.Variables];
            actual.Gather(whole);
            Same(conjugate ? [.. whole.Select(Complex.Conjugate)] : whole, parent, key);
        }

        private void Same(Complex actual, JsonElement parent, string key) => Same([actual], parent, key);

        private void Same(Complex[] actual, JsonElement parent, string key)
        {
            Complex[] expected = Values(parent.GetProperty(key));
            double error = actual.Zip(expected, (a, b) => Complex.Abs(a - b) / (1 + Complex.Abs(b))).Max();
            Assert.That(actual, Has.Length.EqualTo(expected.Length));
            Assert.That(error, Is.LessThan(Tolerance), $"{key} on {string.Join('x', _model.Extents)} with {_settings.Solver}");
        }

        private static Complex[] Values(JsonElement element) => element.ValueKind switch
        {
            JsonValueKind.Number => [element.GetDouble()],
            JsonValueKind.Array => [.. element.EnumerateArray().SelectMany(Values)],
            _ => [.. Values(element.GetProperty("re")).Zip(Values(element.GetProperty("im")), (re, im) => re + Complex.ImaginaryOne * im)],
        };
    }
}
