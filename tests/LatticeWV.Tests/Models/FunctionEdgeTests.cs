using CsCheck;
using LatticeWV.Models;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Models;

/// <summary>Every function of a model's numbers with its two derivatives, in generated code and on the tape, where formulas fail.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class FunctionEdgeTests
{
    private const double Digits = 2e-13;

    private static readonly Complex I = Complex.ImaginaryOne;
    private static readonly Gen<double> Sign = Among(-1.0, 1.0), Zero = Among(0.0, -0.0);

    // The names of the powers are their exponents.
    private static readonly string[] Powers = ["sqrt", "-3", "-1.5", "-1", "-0.5", "0.3", "1.5", "2.7", "3"];
    private static readonly string[] Regular = ["exp", "sin", "cos", "sinh", "cosh", "tan", "tanh", "atan"];
    private static readonly string[] All = [.. Regular, "log", .. Powers];

    [Test]
    public void Ordinary_arguments_give_the_textbook_values([ValueSource(nameof(All))] string name) =>
        Holds(name, Gen.Select(Gen.Double[-3, 3], Gen.Double[0.01, 0.9], Sign, (x, y, sign) => new Complex(x, sign * y)), z => Textbook(name, z));

    [Test]
    public void At_zero_and_near_it_the_series_holds_to_every_digit([ValueSource(nameof(Regular))] string name)
    {
        // The coefficients of 1, z, z² and z³.
        double[] c = name switch
        {
            "exp" => [1, 1, 0.5, 1.0 / 6],
            "cos" or "cosh" => [1, 0, name == "cos" ? -0.5 : 0.5, 0],
            "sin" or "sinh" => [0, 1, 0, name == "sin" ? -1.0 / 6 : 1.0 / 6],
            _ => [0, 1, 0, name == "tan" ? 1.0 / 3 : -1.0 / 3],
        };
        Gen<Complex> tiny = Gen.Frequency((1, Gen.Select(Zero, Zero, (x, y) => new Complex(x, y))), (9, Anywhere(-300, -9)));

        Holds(name, tiny, z => [c[0] + z * (c[1] + z * c[2]), c[1] + z * (2 * c[2] + z * 3 * c[3]), 2 * c[2] + 6 * c[3] * z]);
    }

    [Test]
    public void Powers_and_the_logarithm_hold_at_any_size([ValueSource(nameof(Powers))] string name, [Values(-60, 30)] int least)
    {
        Holds(name, Anywhere(least, least + 30), z => Textbook(name, z));
        Holds("log", Anywhere(2 * least, 2 * least + 60), z => Textbook("log", z));
    }

    [Test]
    public void A_power_vanishes_at_zero_with_its_lower_derivatives([Values] bool isLocal)
    {
        Assert.That(Evaluate(Both("sqrt", isLocal), 0)[0], Is.EqualTo(Complex.Zero));
        Assert.That(Evaluate(Both("1.5", isLocal), 0)[..2], Is.All.EqualTo(Complex.Zero));
        Assert.That(Evaluate(Both("2.7", isLocal), 0), Is.All.EqualTo(Complex.Zero));
        Assert.That(((string[])["log", "-1", "-0.5"]).Select(name => Complex.IsFinite(Evaluate(Both(name, isLocal), 0)[0])), Is.All.False);
    }

    [Test]
    public void The_negative_axis_belongs_to_the_upper_side([Values("log", "sqrt", "-1.5", "0.3")] string name) =>
        Holds(name, Gen.Select(Size(-20, 20), Zero, (x, zero) => new Complex(-x, zero)), z => Textbook(name, new(z.Real, 1e-100)));

    [Test]
    public void Negating_a_real_number_does_not_choose_the_lower_side([Values] bool isLocal) =>
        Assert.That((Evaluate(Both("negated", isLocal), 2)[0] - new Complex(Math.Log(5), Math.PI + Math.Sqrt(5))).Magnitude, Is.LessThan(1e-14));

    [Test]
    public void The_arctangent_is_odd_on_its_cuts_and_flat_far_away()
    {
        static Complex[] WithValue(Complex value, Complex z) => [value, .. Textbook("atan", z)[1..]];
        Gen<Complex> onCuts = Gen.Select(Zero, Size(0.01, 8), Sign, (zero, y, sign) => new Complex(zero, sign * y));

        Holds("atan", onCuts, z => WithValue(new(Math.CopySign(Math.PI / 2, z.Imaginary), Math.Atanh(1 / z.Imaginary)), z));
        Holds("atan", Anywhere(9, 300).Where(z => z.Real != 0), z =>
            [Math.CopySign(Math.PI / 2, z.Real) - 1 / z, 1 / z / z, -2 / z / z / z]);
    }

    [Test]
    public void The_tangents_saturate([Values("tanh", "tan")] string name)
    {
        Complex turn = name == "tan" ? I : 1;
        Gen<Complex> far = Gen.Select(Gen.OneOf(Size(1.3, 3), Size(3, 300)), Sign, Gen.Double[-5, 5], (x, sign, y) => new Complex(sign * x, y));

        Holds(name, far.Select(w => turn * w), z =>
        {
            Complex w = z / turn;
            Complex slope = 4 * Complex.Exp(-2 * Math.Sign(w.Real) * w);
            return [turn * Math.Sign(w.Real), slope, -2 * Math.Sign(w.Real) * slope / turn];
        });
    }

    [Test]
    public void Large_arguments_keep_their_digits([Values("exp", "sin", "cos", "sinh", "cosh")] string name)
    {
        Gen<Complex> large = Gen.Select(Gen.Double[-700, 700], Size(0, 15), Sign, (x, angle, sign) => new Complex(x, sign * angle));

        Holds(name, large.Select(z => name is "sin" or "cos" ? I * z : z), z => Textbook(name, z));
    }

    [Test]
    public void Huge_angles_stay_on_the_circle([Values] bool isLocal)
    {
        Probe cosine = Both("cos", isLocal);

        Gen.Select(Size(15, 308), Sign).ForAll(angle =>
        {
            Complex[] found = Evaluate(cosine, angle.Item1 * angle.Item2);
            Assert.That((found[0] * found[0] + found[1] * found[1] - 1).Magnitude, Is.LessThan(1e-14));
        });
    }

    [Test]
    public void What_is_not_finite_never_becomes_an_ordinary_number([ValueSource(nameof(All))] string name, [Values] bool isLocal)
    {
        Complex[] arguments = name is "sin" or "cos" ? [double.NaN, double.PositiveInfinity] : [double.NaN];

        Assert.That(arguments.Select(z => Complex.IsFinite(Evaluate(Both(name, isLocal), z)[0])), Is.All.False);
    }

    [Test]
    public void Under_a_coupling_that_is_zero_a_term_is_not_there([ValueSource(nameof(All))] string name)
    {
        Model[] models = [new Switched(name, onlySomeSites: true), new Switched(name, onlySomeSites: false), new TapedSwitched(name)];
        foreach (Probe probe in models.Select(model => new Probe(model)))
        {
            Gen.OneOf(Gen.Const(Complex.Zero), Anywhere(-3, 1)).ForAll(count: 10, property: z =>
            {
                Complex[] at = [z, 0.5];
                Assert.That(Complex.IsFinite(probe.Value(at)));
                Assert.That(probe.Gradient(at)[0], Is.EqualTo(2 * z));
                Assert.That(probe.HessianTimes(at, [1, 1])[0], Is.EqualTo(new Complex(2, 0)));
            });
        }
    }

    [Test]
    public void Angles_are_reduced_exactly_without_a_fused_multiply_add() =>
        Launch.OpenMpi(1).With("DOTNET_EnableAVX2", "0").OnRanks(LargeCosines, "").Succeeded();

    private static void LargeCosines(LatticeWV.Lattices.ICommunicator ranks, string unused)
    {
        Assert.That(System.Runtime.Intrinsics.X86.Fma.IsSupported, Is.False);
        new FunctionEdgeTests().Large_arguments_keep_their_digits("cos");
    }

    // A second derivative may be a difference of terms of the size f′/(1 + |z|).
    private static void Holds(string name, Gen<Complex> arguments, Func<Complex, Complex[]> truth)
    {
        const double Negligible = 1e-300;
        foreach (bool isLocal in (bool[])[true, false])
        {
            Probe probe = Both(name, isLocal);
            arguments.ForAll(count: 60, property: z =>
            {
                (Complex[] found, Complex[] expected) = (Evaluate(probe, z), truth(z));
                for (int order = 0; order < expected.Length; order++)
                {
                    double size = expected[order].Magnitude + (order == 2 ? expected[1].Magnitude / (1 + z.Magnitude) : 0);
                    string what = $"derivative {order} of {name} at {z}, local: {isLocal}, is {found[order]} and not {expected[order]}";
                    Assert.That((found[order] - expected[order]).Magnitude, Is.LessThanOrEqualTo(Digits * size + Negligible), what);
                }
            });
        }
    }

    private static Gen<T> Among<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(i => values[i]);

    private static Gen<double> Size(double leastPower, double mostPower) => Gen.Double[0, 1]
        .Select(share => Math.Pow(10, leastPower + share * (mostPower - leastPower)));

    // On the axes, or between them.
    private static Gen<Complex> Anywhere(double leastPower, double mostPower) => Gen.Select(
        Size(leastPower, mostPower),
        Gen.OneOf(Among(Complex.One, I, new(-1, 0), new(0, -1)), Gen.Double[-3, 3].Select(angle => Complex.Exp(I * angle))),
        (size, direction) => size * direction);

    private static Complex[] Textbook(string name, Complex z)
    {
        switch (name)
        {
            case "exp": return [Complex.Exp(z), Complex.Exp(z), Complex.Exp(z)];
            case "sin": return [Complex.Sin(z), Complex.Cos(z), -Complex.Sin(z)];
            case "cos": return [Complex.Cos(z), -Complex.Sin(z), -Complex.Cos(z)];
            case "sinh": return [Complex.Sinh(z), Complex.Cosh(z), Complex.Sinh(z)];
            case "cosh": return [Complex.Cosh(z), Complex.Sinh(z), Complex.Cosh(z)];
            case "tan": return [Complex.Tan(z), Complex.Pow(Complex.Cos(z), -2), 2 * Complex.Sin(z) * Complex.Pow(Complex.Cos(z), -3)];
            case "tanh": return [Complex.Tanh(z), Complex.Pow(Complex.Cosh(z), -2), -2 * Complex.Sinh(z) * Complex.Pow(Complex.Cosh(z), -3)];
            case "atan": return [Complex.Atan(z), 1 / (1 + z * z), -2 * z / (1 + z * z) / (1 + z * z)];
            case "log": return [Complex.Log(z), 1 / z, -1 / z / z];
            default:
                double p = name == "sqrt" ? 0.5 : Exponent(name);
                return [Complex.Pow(z, p), p * Complex.Pow(z, p - 1), p * (p - 1) * Complex.Pow(z, p - 2)];
        }
    }

    private static double Exponent(string name) => double.Parse(name, System.Globalization.CultureInfo.InvariantCulture);

    private static T Function<T>(string name, T z)
        where T : unmanaged, IComplexNumber<T> => name switch
        {
            "exp" => T.Exp(z),
            "sin" => T.Sin(z),
            "cos" => T.Cos(z),
            "sinh" => T.Sinh(z),
            "cosh" => T.Cosh(z),
            "tan" => T.Tan(z),
            "tanh" => T.Tanh(z),
            "atan" => T.Atan(z),
            "log" => T.Log(z),
            "sqrt" => T.Sqrt(z),
            "negated" => T.Log(-(1 + z * z)) + T.Pow(-(1 + z * z), 0.5),
            _ => T.Pow(z, Exponent(name)),
        };

    // The coupling inside the function, where that leaves it finite, and outside.
    private static T SwitchedTerm<T>(string name, T coupling, T z)
        where T : unmanaged, IComplexNumber<T>
    {
        bool hasPole = name == "log" || name[0] == '-';
        return z * z + coupling * Function(name, z) + (hasPole ? coupling : 1) * Function(name, coupling * (1 + z * z));
    }

    private static Probe Both(string name, bool isLocal) => new(isLocal ? new Local(name) : new Taped(name));

    private static Complex[] Evaluate(Probe probe, Complex z) => [probe.Value([z]), probe.Gradient([z])[0], probe.HessianTimes([z], [1])[0]];

    private sealed class Local(string name) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("f", Function(name, x[0]));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("x", x[0]);
    }

    private sealed class Switched(string name, bool onlySomeSites) : LocalModel
    {
        public override IReadOnlyList<int> Extents => [2];

        public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
            action.Add("f", SwitchedTerm(name, onlySomeSites ? x.Coupling(n => n[0]) : 0, x[0]));

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("x", x[0]);
    }

    private class Taped(string name) : AutoDiffModel
    {
        public override IReadOnlyList<int> Extents => [1];

        public override IReadOnlyList<Observable> Observables => [new("x")];

        protected string Name => name;

        public override T Action<T>(ReadOnlySpan<T> z) => Function(name, z[0]);

        public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = z[0];
    }

    private sealed class TapedSwitched(string name) : Taped(name)
    {
        public override IReadOnlyList<int> Extents => [2];

        public override T Action<T>(ReadOnlySpan<T> z) => SwitchedTerm(Name, 0, z[0]) + SwitchedTerm(Name, 1, z[1]);
    }
}
