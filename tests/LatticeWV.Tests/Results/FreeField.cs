using System.Text.Json.Nodes;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Runs.Scans;

namespace LatticeWV.Tests.Results;

/// <summary>The free complex scalar of mass 1 on a ring of 6 sites, where all is known.</summary>
internal static class FreeField
{
    public const int Slices = 6;

    public const string FreeInput = """
        [model]
        name = "complex-scalar"
        extents = [6]
        mass = 1.0
        lambda = 0.0
        mu = 0.0

        [sampler]
        method = "reweighting"

        [run]
        chains = 1

        [derived]
        ratio = "phi4 / phi2^2"
        """;

    public static double Mass => Math.Acosh(1.5);

    public static ComplexScalarModel Model(double mu = 0) => new([Slices], mass: 1, lambda: 0, mu);

    /// <summary>(1/V) ln Z, as a sum over momenta.</summary>
    public static double Pressure(double mu) => -OverMomenta(mu, (kernel, _) => Complex.Log(kernel));

    public static double Density(double mu) => OverMomenta(mu, (kernel, slope) => -slope / kernel);

    public static double Phi2(double mu) => OverMomenta(mu, (kernel, _) => 1 / kernel);

    /// <summary>A particle and an antiparticle, which go around time in opposite directions.</summary>
    public static double Correlator(int tau, double mu)
    {
        static double Propagator(double energy, int time) => Math.Exp(-energy * time) / (1 - Math.Exp(-energy * Slices));
        return (Propagator(Mass + mu, tau) + Propagator(Mass - mu, Slices - tau)) / (2 * Math.Sinh(Mass));
    }

    /// <summary>Holds an estimate against the truth, with a ceiling on its error.</summary>
    public static void Agrees(double value, double error, double truth, double mostError)
    {
        Assert.That(error, Is.InRange(1e-12, mostError));
        Assert.That(value, Is.EqualTo(truth).Within(3.5 * error));
    }

    /// <inheritdoc cref="Agrees(double, double, double, double)"/>
    public static void Agrees(JsonNode estimate, double truth, double mostError) =>
        Agrees((double)estimate["re"], (double)estimate["re_error"], truth, mostError);

    /// <inheritdoc cref="Agrees(double, double, double, double)"/>
    public static void Agrees(Expectation estimate, double truth, double mostError) =>
        Agrees(estimate.Value.Real, estimate.RealError, truth, mostError);

    /// <summary>The JSON that a command prints.</summary>
    public static JsonNode Json(params string[] arguments)
    {
        (int exitCode, string output, string error) = SyntheticFolder.Invoke([.. arguments, "--json"]);
        Assert.That(exitCode, Is.Zero, error);
        return JsonNode.Parse(output);
    }

    /// <summary>The rows of a CSV file, by column.</summary>
    public static Dictionary<string, double?>[] Numbers(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return [.. lines[1..].Select(cells => lines[0].Zip(cells.Select(ScanTable.Number)).ToDictionary())];
    }

    // The kernel is m² + 2 − 2 cos(p − iμ), and the slope its derivative by μ.
    private static double OverMomenta(double mu, Func<Complex, Complex, Complex> term) => Enumerable.Range(0, Slices)
        .Select(n => new Complex(2 * Math.PI * n / Slices, -mu))
        .Average(p => term(3 - 2 * Complex.Cos(p), -2 * Complex.ImaginaryOne * Complex.Sin(p)).Real);
}
