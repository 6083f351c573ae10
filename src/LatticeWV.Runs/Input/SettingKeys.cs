using System.Reflection;
using LatticeWV.Manifolds;
using LatticeWV.Sampling;
using static LatticeWV.Runs.Input.ValueKinds;

namespace LatticeWV.Runs.Input;

/// <summary>
/// The keys outside [model]. Each of [sampler] and [run] stands for the property of the same name in
/// <see cref="SamplerWishes"/> or <see cref="RunSettings"/>.
/// </summary>
internal static class SettingKeys
{
    // The random numbers' counter has 40 bits for the trajectory.
    private const long MostTrajectories = 1L << 38;

    public static Key Grid { get; } =
        new("parallel", "grid", ListOf<int>(Whole<int>(1, 1 << 20)), "[2, 1]", "workers per direction within one chain");

    public static Key VectorBits { get; } =
        new("parallel", "vector_bits", OneOf(128, 256, 512), "256", "of a SIMD vector: 128, 256 or 512");

    public static IReadOnlyList<Key> Sampler { get; } =
    [
        new("sampler", "method", Choice(typeof(Method)), "\"wv-hmc\"",
            string.Join(", ", Enum.GetValues<Method>().Select(one => Wording.Of(one)))),
        new("sampler", "flow_time", ListOf<double>(NotNegative), "[0.0, 0.12]",
            "[T0, T1]; one number for gt-hmc; for tlt also the whole ladder"),
        new("sampler", "metric", Metric, "\"auto\"", "of the flow: auto, identity, or a polynomial's coefficients"),
        new("sampler", "metric_weights", ListOf<double>(Positive), "[1.0, 1.0]", "of the directions in that polynomial"),
        new("sampler", "step_size", Positive, "0.02", "of the molecular dynamics"),
        new("sampler", "steps", Whole<int>(1, 1_000_000), "50", "per trajectory"),
        new("sampler", "jitter", Number(x => x is >= 0 and < 1, "be at least 0 and less than 1"), "0.3",
            "the number of steps varies by this fraction"),
        new("sampler", "step_spread", Number(x => x is >= 1 and <= 1e6, "be from 1 to 1e6"), "10.0",
            "half of the trajectories take steps smaller by up to this factor"),
        new("sampler", "embedded", Flag, "true", "a fixed-t trajectory follows each worldvolume one"),
        new("sampler", "embedded_step_size", Positive, "0.05", "of the fixed-t trajectories"),
        new("sampler", "embedded_steps", Whole<int>(1, 1_000_000), "20", "per fixed-t trajectory"),
        new("sampler", "tilt", ListOf<double>(Real), "20.0", "-W'(t): one number, or values at evenly spaced t from T0 to T1"),
        new("sampler", "c0", NotNegative, "1.0", "height of the wall below T0"),
        new("sampler", "c1", NotNegative, "1.0", "height of the wall above T1"),
        new("sampler", "d0", Positive, "0.01", "depth of the wall below T0"),
        new("sampler", "d1", Positive, "0.01", "depth of the wall above T1"),
        new("sampler", "bounce", Choice(typeof(Bounce)), "\"reflect\"", "at a wall: reflect or flip"),
        new("sampler", "window", ListOf<double>(Real), "[0.06, 0.12]", "the flow times that enter wv-hmc's estimates"),
        new("sampler", "solver", Choice(typeof(Solver)), "\"auto\"", "auto, dense, accelerated, simplified or newton"),
        new("sampler", "phase", Choice(typeof(PhaseMethod)), "\"auto\"", "of the Jacobian: auto, dense or probing"),
        new("sampler", "phase_tolerance", Positive, "0.01", "rms error of a probed phase, in radians"),
        new("sampler", "probe_distance", Whole<int>(0, 1 << 20), "2", "sites that share a probe are more links apart than this"),
        new("sampler", "flow_tolerance", Tolerance, "1e-6", "relative error of the flowed configuration"),
        new("sampler", "flow_steps", Whole<int>(1, 100_000), "4", "Runge-Kutta steps in one flow"),
        new("sampler", "back_steps", Whole<int>(0, 100_000), "4", "pullback-hmc: steps back along the real surface"),
        new("sampler", "guide", Guide, "\"auto\"", "pullback-hmc: auto, none, or the factors that its flow gives the terms"),
        new("sampler", "fit", ListOf<double>(Real), "0.0", "pullback-hmc: the weights of the sums in J"),
        new("sampler", "fit_offset", Real, "0.0", "pullback-hmc and sector-sum: the constant in ln F"),
        new("sampler", "log_polynomial", ListOf<double>(Real), "[0.9, -0.26]", "pullback-hmc: the part of log E that gets many probes"),
        new("sampler", "log_steps", Whole<int>(2, 100), "8", "pullback-hmc: Arnoldi's steps for the remainder"),
        new("sampler", "probe_colours", Whole<int>(1, 256), "16", "pullback-hmc: sublattices to probe, in the place of probe_distance"),
        new("sampler", "probe_stretch", Number(x => x is >= 0.1 and <= 10, "be from 0.1 to 10"), "2.0",
            "pullback-hmc: how many times as far apart the sites of a colour lie in time as in space"),
        new("sampler", "probe_means", ListOf<double>(Real), "0.0", "pullback-hmc: mean couplings of sites that share a probe"),
        new("sampler", "remainder_means", ListOf<double>(Real), "0.0", "pullback-hmc: the same in the remainder"),
        new("sampler", "sector_hops", Flag, "true", "pullback-hmc: tries to add or remove a winding before each trajectory"),
        new("sampler", "surface", ListOf<double>(Real), "[0.2, 0.1, 0.0, 0.0]", "fitted-hmc: four weights for each component or variable"),
        new("sampler", "surface_widths", ListOf<double>(NotNegative), "1.0", "fitted-hmc: where each component's functions level off"),
        new("sampler", "flattening", Number(x => x is >= 0 and < 1, "be from 0 to below 1"), "0.1", "sector-sum: lowers its barriers"),
        new("sampler", "side_samples", Whole<int>(0, 100), "4", "sector-sum: further points that a row averages over"),
        new("sampler", "noise_vectors", Whole<int>(0, 1000), "1", "langevin: for the quarks' drift; 0 takes the exact determinant"),
        new("sampler", "cross_check", Flag, "true", "langevin: warm-up compares it with an exact method on a small lattice"),
        new("sampler", "constraint_tolerance", Tolerance, "1e-8", "on the residual |B| of a step"),
        new("sampler", "reverse_check", Flag, "true", "a step counts only if it can be retraced"),
        new("sampler", "cache_megabytes", NotNegative, "1024", "per worker, for the stages of a flow"),
        new("sampler", "pole_scale", NotNegative, "1.0", "of the control variates that cancel poles at zeros; 0 turns them off"),
        new("sampler", "control_variates", Flag, "true", "whether the estimates of a local action without zeros use them"),
        new("sampler", "heat", Number(x => x is >= 1 and <= 1e6, "be from 1 to 1e6"), "60.0", "to cross barriers on the real surface"),
        new("sampler", "starts", Whole<int>(0, 1000), "6", "dispersed starts that warm-up compares with the chain"),
        new("sampler", "split_in", Text, "\"action_re\"", "a column in which the run must pass between two values"),
        new("sampler", "split_between", ListOf<double>(Real), "[10.0, 20.0]", "those values; warm-up sets both if a start stays apart"),
        new("sampler", "sector_weight", NotNegative, "0.1", "of the sectors of winding next to the chain's; the run must visit them"),
        new("sampler", "samples_per_row", Whole<int>(1, 1_000_000), "1", "trajectories that are averaged in one row"),
    ];

    public static IReadOnlyList<Key> Run { get; } =
    [
        new("run", "trajectories", Whole<long>(1, MostTrajectories), "2000", "per chain, after warm-up"),
        new("run", "warmup", Whole<int>(0), "200", "trajectories per chain on the deformed surface"),
        new("run", "wall_time", Time, "\"10m\"", "also \"90s\", \"2h\" or \"1-12:00:00\"; given alone, the run lasts this long"),
        new("run", "chains", Whole<int>(1, 1 << 20), "2", "independent Markov chains"),
        new("run", "seed", Whole<ulong>(0, long.MaxValue), "1", "of the random numbers"),
        new("run", "measure_every", Whole<int>(1), "1", "trajectories between measurements"),
        new("run", "save_every", Whole<int>(0), "0", "trajectories between saved configurations; 0 saves none"),
        new("run", "checkpoint_every", Time, "\"5m\"", "time between checkpoints"),
        new("run", "start_from", FullPath, "\"00000100.h5\"", "a saved configuration to start from"),
        new("run", "correlator_in_csv", Flag, "true", "the two-point function has columns in measurements.csv"),
    ];

    public static IReadOnlyList<Key> All { get; } = [.. Sampler, .. Run, ResultWishes.TargetKey, Grid, VectorBits];

    public static PropertyInfo PropertyOf(object settings, Key key) =>
        settings.GetType().GetProperties().Single(property => Spelling.Same(property.Name, key.Name));

    private static object Guide(object value, string folder) => value switch
    {
        string name when Spelling.Same(name, "auto") => GuideWish.Auto,
        string name when Spelling.Same(name, "none") => GuideWish.None,
        _ => ListOf<double>(Real)(value, folder) is double[] factors
            ? new GuideWish(factors)
            : new BadValue("must be \"auto\", \"none\" or a list of finite numbers"),
    };

    private static object Metric(object value, string folder) => value switch
    {
        string name when Spelling.Same(name, "auto") => MetricWish.Auto,
        string name when Spelling.Same(name, "identity") => MetricWish.Identity,
        _ => ListOf<double>(Real)(value, folder) is double[] root
            ? new MetricWish(root)
            : new BadValue("must be \"auto\", \"identity\" or a list of finite numbers"),
    };
}
