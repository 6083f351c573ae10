using System.Text.RegularExpressions;
using LatticeWV.Tests.Processes;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using static LatticeWV.Tests.Results.FreeField;

namespace LatticeWV.Tests.Examples;

/// <summary>The worked example of docs/equation-of-state.md, against its sum over charges.</summary>
[Parallelizable]
internal sealed class RotorTests
{
    private const int Slices = 8;
    private const double Beta = 2;

    private static readonly string Manual = File.ReadAllText(Checkout.PathOf("docs/equation-of-state.md"));

    private static double HalfFilling => Brent.FindRoot(mu => Moment(1, mu) - 0.5, 0, 1);

    [Test]
    public void The_manual_shows_the_file_and_the_exact_values() => Assert.That(
        Manual,
        Does.Contain(File.ReadAllText(Checkout.PathOf("examples/rotor/Rotor.cs"))).And.Contain($"{Pressure(0.8):F4}").And.Contain($"{HalfFilling:F4}"));

    [Test]
    public void Its_command_gives_the_equation_of_state()
    {
        using var folder = new TempFolder();
        string[] command = Regex.Match(Manual, "(?m)^latticewv (scan .*)$").Groups[1].Value.Split(' ');
        string Located(string word) => word switch
        {
            "Rotor.cs" => Checkout.PathOf("examples/rotor/Rotor.cs"),
            "rotor" => folder["rotor"],
            _ => word,
        };

        Launch.Alone.Run([.. command.Select(Located), "--threads", "1"]).Succeeded();

        foreach (Dictionary<string, double?> row in Numbers(folder["rotor/scan.csv"]).Skip(1))
        {
            double mu = row["model.mu"].Value, susceptibility = Slices * (Moment(2, mu) - Math.Pow(Moment(1, mu), 2));
            Agrees(row["density_re"].Value, row["density_re_error"].Value, Moment(1, mu), mostError: 0.01);
            Agrees(row["pressure_re"].Value, row["pressure_re_error"].Value, Pressure(mu), mostError: 0.004);
            Agrees(row["susceptibility_re"].Value, row["susceptibility_re_error"].Value, susceptibility, mostError: 0.2);
        }

        Dictionary<string, double?> found = Numbers(folder["rotor/find.csv"]).Single();
        Agrees(found["model.mu"].Value, found["model.mu_error"].Value, HalfFilling, mostError: 0.01);
        Assert.That(File.ReadAllText(folder["rotor/pressure.svg"]), Does.Contain("<svg"));
    }

    private static double Pressure(double mu) => Math.Log(Sum(0, mu) / Sum(0, 0)) / Slices;

    private static double Moment(int power, double mu) => Sum(power, mu) / Sum(0, mu);

    private static double Sum(int power, double mu) => Enumerable.Range(-12, 25)
        .Sum(k => Math.Pow(k, power) * Math.Pow(SpecialFunctions.BesselI(Math.Abs(k), Beta) * Math.Exp(mu * k), Slices));
}
