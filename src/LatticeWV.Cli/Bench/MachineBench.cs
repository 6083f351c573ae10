using LatticeWV.Lattices;

namespace LatticeWV.Cli.Bench;

/// <summary>What <c>latticewv bench</c> measures, with all workers sharing each lattice.</summary>
internal sealed record MachineBench(
    int Workers,
    int SimdLanes,
    KernelTiming[] Kernels,
    StepTiming[] Steps,
    LocalModelTiming? LocalModel,
    LinkTiming[] Links,
    DeterminantTiming[] Determinants,
    TeamTiming[] Team,
    ScalingPrediction[] PredictedScaling)
{
    // On this lattice the naive phase is lost in the noise, and every flowed method gets some hundred rows in that time.
    private const int MethodSide = 8;
    private const double MethodSeconds = 8, SecondsOfLargeLattice = 20;

    // Several rows, and less time than a core's speed takes to drift.
    private const double TurnSeconds = 1;

    /// <summary>Of one worker alone.</summary>
    public MethodTiming[] Methods { get; init; } = [];

    public required LangevinTiming Langevin { get; init; }

    public required MetricTiming[] Metric { get; init; }

    /// <summary>A bench of small lattices alone is meant to be quick, and gets a smaller lattice and less time.</summary>
    public static MethodTiming[] MeasureMethods(int largest, Action<string> announce) => largest < MethodSide * MethodSide
        ? MethodTiming.MeasureAll([MethodSide / 2, MethodSide / 2], MethodSeconds / 20, announce)
        :
        [
            .. MethodTiming.MeasureAll([MethodSide, MethodSide], MethodSeconds, announce),
            .. MethodTiming.MeasureLarge(SecondsOfLargeLattice, announce),
        ];

    /// <param name="largest">No lattice has more than this number squared of sites. At least 16.</param>
    public static MachineBench Measure(int largest, ICommunicator team, Action<string> announce)
    {
        bool Fits(int[] extents) => Box.VolumeOf(extents) <= (long)largest * largest;
        int[][] squares = [.. ((int[])[16, 64, 128, 256, 512, 1024, 2048]).Select(side => (int[])[side, side]).Where(Fits)];
        (int[] Extents, double FlowTime, bool ReverseCheck)[] cases =
        [
            .. squares.Select(extents => (extents, 0.01, false)),
            ([64, 64], 0.01, true), ([32, 32], 0.1, false), ([32, 32], 0.1, true), ([4, 4, 4, 4], 0.01, false), ([8, 8, 8, 8], 0.01, false),
        ];
        announce("the Hessian-vector kernel");
        IEnumerable<int[]> forKernels = squares.Where(extents => extents[0] is 16 or 64 or 512);
        KernelTiming[] kernels = [.. forKernels.Select(extents => KernelTiming.Measure(extents, team)).OfType<KernelTiming>()];
        StepTiming[] steps =
        [
            .. cases.Where(one => Fits(one.Extents)).Select(one =>
            {
                announce($"trajectories on {Name(one.Extents)} at t = {one.FlowTime}");
                return StepTiming.Measure(one.Extents, one.FlowTime, one.ReverseCheck, team);
            }).OfType<StepTiming>(),
        ];
        (int[] typical, double turnSeconds) = Fits([64, 64]) ? ((int[])[64, 64], TurnSeconds) : ([16, 16], TurnSeconds / 40);
        announce("the flow's metric");
        MetricTiming[] metric = MetricTiming.Measure(typical, team);
        announce("the same model, written as a user would");
        var local = LocalModelTiming.Measure(typical, flowTime: 0.01, team);
        announce("sweeps of SU(3) links");
        LinkTiming[] links = [.. ((int[][])[[16, 16], [4, 8, 4, 4]]).Where(Fits).SelectMany(extents => LinkTiming.Measure(extents, team))];
        announce("fermion determinants");
        IEnumerable<int[]> withFermions = ((int[][])[[16, 16], [64, 16], [6, 6, 6], [10, 10, 10]]).Where(Fits);
        DeterminantTiming[] determinants = team.Rank == 0 ? [.. withFermions.Select(DeterminantTiming.Measure)] : [];
        announce("whole rows, by all workers and by one");
        TeamTiming[] rows = TeamTiming.MeasureAll(typical, turnSeconds, team);
        StepTiming[] plain = [.. steps.Where(step => step is { Extents.Length: 2, FlowTime: 0.01, ReverseCheck: false })];
        ScalingPrediction[] predicted = plain.Length > 0 ? ScalingPrediction.From(plain, team.Size) : [];
        announce("steps of complex Langevin, and the Dirac operator");
        return new MachineBench(team.Size, SiteLayout.Lanes, kernels, steps, local, links, determinants, rows, predicted)
        {
            Langevin = LangevinTiming.Measure(Fits, team),
            Metric = metric,
        };
    }

    public void Print(TextWriter output)
    {
        output.WriteLine(
            "Complex scalar at m = 0.1, lambda = 1, mu = 0.5; step 0.02; tolerances 1e-10. "
            + $"Workers: {Workers}. Doubles in a vector: {SimdLanes}.");
        TextTable.Write(
            output,
            "Hessian-vector product",
            ["lattice", "ns/site", "GFLOP/s", "of peak", "halo bytes", "halo us", "reduction us"],
            Kernels.Select(Cells));
        TextTable.Write(
            output,
            $"The flow's metric, of degree {MetricTiming.Degree}; single precision has twice the peak",
            ["lattice", "precision", "ns/site", "GFLOP/s"],
            Metric.Select(one => (object[])[Name(one.Extents), one.Precision, one.NanosecondsPerSite, one.Gflops]));
        TextTable.Write(
            output,
            "RATTLE step, over trajectories of 50",
            ["lattice", "t", "reverse check", "flow steps", "ms", "ns/site", "sweeps", "reductions", "bytes/site", "delta H"],
            Steps.Select(Cells));
        TextTable.Write(
            output,
            "A trajectory at t = 0.01 with the built-in kernel, and with the LocalModel of examples/local-scalar",
            ["lattice", "built-in ms", "local ms", "ratio"],
            LocalModel is { } local ? [[Name(local.Extents), 1e3 * local.BuiltInSeconds, 1e3 * local.LocalSeconds, local.Ratio]] : []);
        TextTable.Write(
            output,
            "A sweep of SU(3) gauge theory, with the projection onto det U = 1",
            ["lattice", "sweep", "ns/link", "flops/link", "GFLOP/s"],
            Links.Select(one => (object[])[Name(one.Extents), one.Sweep, one.NanosecondsPerLink, one.FlopsPerLink, one.Gflops]));
        TextTable.Write(
            output,
            "The Thirring model on one worker: its gradient and action, against OpenBLAS's inverse of the half-size matrix",
            ["lattice", "gradient ms", "Hessian ms", "OpenBLAS ms", "ratio"],
            Determinants.Select(Cells));
        Langevin.Print(output, Kernels.Select(kernel => kernel.PeakGflops).DefaultIfEmpty(double.NaN).Max());
        if (Team is not [])
        {
            TextTable.Write(
                output,
                "A row of one chain: a trajectory and its measurement",
                ["lattice", "method", "ms on one worker", "ms on all", "speed-up", "with a chain each"],
                Team.Select(Cells));
        }

        TextTable.Write(
            output,
            $"The density to 1% at mu = {MethodTiming.Mu} (on 8^4, m = 1 and mu = 1.3), all tuned, scaled from a short run on one core",
            ["lattice", "method", "t", "rows", "core-seconds", "with warm-up"],
            Methods.Select(Cells));
        string network = $"{1e6 * ScalingPrediction.LatencySeconds} us and {ScalingPrediction.BytesPerSecond / 1e9} GB/s a rank";
        (string strong, string weak) = ($"ms on {ScalingPrediction.StrongSide}^2", $"ms on {ScalingPrediction.WeakSide}^2 a rank");
        TextTable.Write(
            output,
            $"Predicted, not measured: a step at t = 0.01 on a network of {network}",
            ["ranks", strong, "efficiency", weak, "efficiency"],
            PredictedScaling.Select(Cells));
    }

    private static object[] Cells(KernelTiming kernel) =>
    [
        Name(kernel.Extents), kernel.NanosecondsPerSite, kernel.Gflops, kernel.PeakGflops,
        kernel.HaloBytes, kernel.HaloMicroseconds, kernel.ReductionMicroseconds,
    ];

    private static object[] Cells(StepTiming step) =>
    [
        Name(step.Extents), step.FlowTime, step.ReverseCheck ? "on" : "off", step.FlowSteps,
        1e3 * step.SecondsPerStep, step.NanosecondsPerSite, step.SweepsPerStep, step.ReductionsPerStep, step.BytesPerSite, step.DeltaH,
    ];

    private static object[] Cells(DeterminantTiming one) =>
    [
        Name(one.Extents), 1e3 * one.GradientSeconds, 1e3 * one.HessianSeconds,
        1e3 * one.OpenBlasSeconds ?? (object)"absent", one.Ratio ?? (object)"",
    ];

    private static object[] Cells(TeamTiming row) =>
        [Name(row.Extents), row.Method, 1e3 * row.AloneSeconds, 1e3 * row.TeamSeconds, row.SpeedUp, row.SpeedUpOfChains];

    private static object[] Cells(MethodTiming method) =>
    [
        Name(method.Extents), method.Method, method.FlowTime ?? 0, method.Rows,
        method.CoreSecondsToOnePercent ?? (object)"no signal", method.CoreSecondsWithWarmUp ?? (object)"",
    ];

    private static object[] Cells(ScalingPrediction scaling) =>
        [scaling.Ranks, 1e3 * scaling.StrongSeconds, scaling.StrongEfficiency, 1e3 * scaling.WeakSeconds, scaling.WeakEfficiency];

    private static string Name(int[] extents) => string.Join('x', extents);
}
