using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>What the solvers cost in work and memory. Choices made from it rest on the model alone, never on the layout.</summary>
internal static class WorkEstimate
{
    /// <summary>What a unit of counted work takes on a core of today. Forecasts made before any timing rest on it.</summary>
    public const double SecondsPerWork = 1.5e-9;

    // The work of starting a sweep and the sums around it, and the variables that a sweep's last vector holds in vain.
    private const int SweepOverhead = 200, IdleVariables = 8;

    // The dense matrix costs N flows a step. The accelerated solver breaks even with it at these N, as measured on the scalar field.
    private const int BreakEvenAtFixedTime = 24, BreakEvenOnWorldvolume = 64;

    // Without a stencil there is no spectrum to precondition by, and the iteration takes so much longer.
    private const int PenaltyWithoutStencil = 4;

    // In real time the dense matrix beats the paper's loops by far at 200 variables. Where they meet is a guess.
    private const int BreakEvenWithNestedLoops = 2048;

    // Each iterate that Anderson mixing remembers costs two fields, so a large lattice gets fewer.
    private const int LongMemory = 6, ShortMemory = 3, MostVariablesForLongMemory = 100_000;

    // An LU at a fifth of a core's peak takes as long as this many sweeps for each N².
    private const double SweepsOfFactoring = 0.06;

    // The work of a row beside its sweeps: random numbers and measurements for each variable, and writing and analysing it.
    private const double WorkPerVariable = 100, WorkPerRow = 15_000;

    // The frame, RATTLE's points, the solvers' vectors and the chain; the neighbour table; a flow that is still to be tuned.
    private const int FixedFields = 25, TableBytesPerSite = 24, AssumedFlowSteps = 2;

    /// <param name="movesInTime">Whether a step also solves for the flow time.</param>
    public static Solver CheaperSolver(Model model, bool movesInTime)
    {
        // Im H then outweighs Re H. The rough E⁻¹ is of first order in it, and the accelerated solver does not converge.
        if (model.NeedsFlow)
        {
            return model.Variables <= BreakEvenWithNestedLoops ? Solver.Dense : Solver.Simplified;
        }

        int breakEven = movesInTime ? BreakEvenOnWorldvolume : BreakEvenAtFixedTime;
        int penalty = model.Footprint == Footprint.Local ? 1 : PenaltyWithoutStencil;
        // Blocks make the dense matrix cheaper. The determinants that have them have a Hessian near 1, and pay no penalty.
        double factor = model.BlockGain > 1 ? model.BlockGain : penalty;
        return model.Variables <= Math.Min(breakEven * factor, DenseJacobian.MostVariables) ? Solver.Dense : Solver.Accelerated;
    }

    /// <summary>In the unit of work: one variable swept by a stencil, which takes about a nanosecond.</summary>
    public static double OfSweep(Model model) => (model.Variables + IdleVariables) * model.SweepCost + SweepOverhead;

    /// <summary>The same with the passes of a metric, each of which is about half a stencil.</summary>
    public static double OfSweep(Model model, Metric metric) =>
        OfSweep(model) + (model.Variables + SweepOverhead / 2) * (metric.Root.Count - 1);

    /// <summary>What the integrator adds to the sweeps of a step.</summary>
    public static double OfStep(Model model) => 4 * model.Variables + SweepOverhead;

    /// <summary>The rest of a row's work.</summary>
    public static double BesideSweeps(Model model) => WorkPerVariable * model.Variables + WorkPerRow;

    /// <summary>Of a row on the real surface, whose trajectory has so many steps.</summary>
    public static double OfPlainRow(Model model, int steps) => (steps + 2) * OfSweep(model) + steps * OfStep(model) + BesideSweeps(model);

    /// <summary>Whether ln det E comes from the dense matrix at once. Up to 128 variables the fewest probes cost as much.</summary>
    public static bool PrefersDense(Model model) =>
        model.Variables <= (model.Footprint == Footprint.Local ? 128 : DenseJacobian.MostVariables);

    /// <summary>The iterates that Anderson mixing combines.</summary>
    public static int AndersonMemory(Model model, Solver solver) =>
        solver is Solver.Simplified or Solver.Newton ? 1
        : model.Variables > MostVariablesForLongMemory ? ShortMemory
        : LongMemory;

    /// <summary>A dense determinant in sweeps: N flows of so many sweeps, and an LU.</summary>
    public static double DenseDeterminantSweeps(Model model, int sweepsOfFlow) =>
        model.Dimension * (sweepsOfFlow / model.BlockGain + SweepsOfFactoring * model.Dimension / model.SweepCost);

    /// <summary>About the most that a worker holds for RATTLE.</summary>
    /// <param name="needsDense">Whether the method needs the dense Jacobian, whatever the solver and the phase.</param>
    public static long RattleBytes(Model model, Decomposition decomposition, SamplerWishes wishes, bool movesInTime, bool needsDense)
    {
        Solver solver = Numerics.Of(model, wishes, movesInTime).Solver;
        int steps = wishes.FlowSteps ?? AssumedFlowSteps;
        int cachedSteps = FlowPath.CachedSteps(steps, FieldBytes(model, decomposition), wishes.CacheMegabytes);
        int pathFields = steps + FlowPath.InnerStages * Math.Min(steps, cachedSteps + 1);
        int paths = solver == Solver.Newton ? 2 : 1;
        int fields = FixedFields + 2 * AndersonMemory(model, solver) + paths * pathFields;
        bool isDense = needsDense || solver == Solver.Dense || wishes.Phase == PhaseMethod.Dense;
        long copy = BytesOfCopy(model, decomposition, fields);
        long action = ActionBytes(model, decomposition, paths * steps, wishes.CacheMegabytes);
        return Bytes(model, decomposition, fields, isDense) + copy + action;
    }

    /// <summary>The same for plain HMC, with so many fields of a method's own.</summary>
    public static long PlainBytes(Model model, Decomposition decomposition, int ownFields) =>
        Bytes(model, decomposition, FixedFields + ownFields, isDense: false) + ActionBytes(model, decomposition, 0, cacheMegabytes: 0);

    /// <summary>Of so many fields on the busiest worker, and of the dense Jacobian with its factors if it is used.</summary>
    public static long Bytes(Model model, Decomposition decomposition, int fields, bool isDense)
    {
        // An action that gains from blocks holds its Hessian as a third matrix, and each vector of a block in about ten fields.
        const int FieldsPerVector = 10;
        bool hasBlocks = isDense && model.BlockGain > 1;
        fields += hasBlocks ? FieldsPerVector * BlockFlow.WidthFor(model.Variables, model.BlockGain) : 0;
        double dense = isDense ? (hasBlocks ? 3.0 : 2.0) * ComplexBytes * model.Variables * model.Variables : 0;
        return (long)(fields * FieldBytes(model, decomposition) + TableBytesPerSite * Sites(decomposition) + dense);
    }

    /// <summary>Of so many fields of the whole lattice, where <see cref="WholeCopies"/> suit.</summary>
    public static long BytesOfCopy(Model model, Decomposition decomposition, int fields) =>
        WholeCopies.Suit(decomposition, model.Components)
            ? Bytes(model, Decomposition.Whole(decomposition.Extents), fields, isDense: false)
            : 0;

    // What it holds for a gradient. A flow adds the Hessian's work space, and its stages as far as the cache allows.
    private static long ActionBytes(Model model, Decomposition decomposition, int flowSteps, double cacheMegabytes)
    {
        double each = (double)model.BytesPerStage / decomposition.Workers;
        double ofFlow = flowSteps == 0 ? 0 : each + Math.Min(each * DormandPrince.Stages * flowSteps, 1e6 * cacheMegabytes);
        return (long)(model.ActionBytes / decomposition.Workers + ofFlow);
    }

    private static int ComplexBytes => 2 * sizeof(double);

    private static long Sites(Decomposition decomposition) => decomposition.BoxOf(0).Volume + decomposition.HaloSites();

    private static double FieldBytes(Model model, Decomposition decomposition) =>
        (double)ComplexBytes * model.Components * (Sites(decomposition) + Stencil.SpareSites(decomposition.BoxOf(0)));
}
