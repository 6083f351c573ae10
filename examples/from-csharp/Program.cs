// The library without the program: the density of the Thirring model, which is exactly 0.8407 here.
using LatticeWV;
using LatticeWV.Models.Thirring;

var model = new ThirringModel(slices: 8, mass: 1, g2: 1.0 / 6, mu: 1.3);
SimulationResult result = new Simulation(model) { Warmup = 200, Trajectories = 1000, Chains = 2 }.Run();

Console.WriteLine($"method: {result.Method}");
Console.WriteLine($"average phase: {result.AveragePhase}");
Console.WriteLine($"density: {result.Observables["density"]}");
foreach (string warning in result.Warnings)
{
    Console.WriteLine($"warning: {warning}");
}
