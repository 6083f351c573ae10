using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>What the solvers cost in work and memory. Choices made from it rest on the model alone, never on the layout.</summary>
internal static class WorkEstimate
{
    /// <summary>
    /// The solver given, or else the cheaper one. The dense matrix costs N flows a step. The accelerated solver costs some
    /// 40 at fixed t, twice that on the worldvolume, and more again with no spectrum to precondition by.
    /// </summary>
    public static Solver ChooseSolver(Model model, SamplerSettings settings)
    {
        int breakEven = (settings.Method == Method.WvHmc ? 64 : 24) * (model.Footprint == Footprint.Local ? 1 : 4);
        return settings.Solver != Solver.Auto ? settings.Solver : model.Variables <= breakEven ? Solver.Dense : Solver.Accelerated;
    }

    /// <summary>The iterates that Anderson mixing combines. Each costs two fields, so a large lattice gets fewer.</summary>
    public static int AndersonMemory(Model model, Solver solver) =>
        solver is Solver.Simplified or Solver.Newton ? 1 : model.Variables > 100_000 ? 3 : 6;

    /// <summary>A dense phase in sweeps: N flows, and an LU at about a fifth of a core's peak.</summary>
    public static double DensePhaseSweeps(Model model, int flowSteps) => model.Variables * (DormandPrince.Stages * flowSteps + 0.06 * model.Variables);

    /// <summary>About the most that a worker will hold. Where the flow is still to be tuned, it assumes a short one.</summary>
    public static long BytesPerWorker(Model model, Decomposition decomposition, SamplerSettings settings)
    {
        const int FixedFields = 25, TableBytesPerSite = 24;
        long sites = decomposition.BoxOf(0).Volume + decomposition.HaloSites();
        double fieldBytes = 16.0 * model.Components * sites;
        Solver solver = ChooseSolver(model, settings);
        int steps = settings.FlowSteps ?? 2;
        double pathFields = steps + 5 * Math.Min(steps, FlowPath.CachedSteps(steps, fieldBytes, settings.CacheMegabytes) + 1);
        double fields = FixedFields + 2 * AndersonMemory(model, solver) + (solver == Solver.Newton ? 2 : 1) * pathFields;
        bool isDense = solver == Solver.Dense || settings.Phase == PhaseMethod.Dense || settings.Method == Method.Tlt;
        return (long)(fields * fieldBytes + TableBytesPerSite * sites + (isDense ? 32.0 * model.Variables * model.Variables : 0));
    }
}
