using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Models.Hubbard;
using LatticeWV.Models.Quarks;
using LatticeWV.Models.RealTime;
using LatticeWV.Models.Spin;
using LatticeWV.Models.Stephanov;
using LatticeWV.Models.Thirring;
using LatticeWV.Models.Xy;
using static LatticeWV.Runs.Input.ValueKinds;

namespace LatticeWV.Runs.Input;

/// <summary>The models that come with the program, and their keys.</summary>
internal static class BuiltInModels
{
    private const int LongestExtent = 1 << 20;

    // The random numbers' counter has 44 bits for the variable.
    private const double MostSites = 1L << 40;

    // The value of SU(N) is N.
    private enum GaugeGroup
    {
        U1 = 1,
        Su2,
        Su3,
    }

    private enum LinkGroup
    {
        Su2 = 2,
        Su3,
    }

    public static IReadOnlyList<ModelType> All { get; } =
        [ComplexScalar(), Thirring(), Stephanov(), Hubbard(), Xy(), Gauge(), OneLink(), RealTime(), Quarks(), Spin()];

    public static string Names => string.Join(", ", All.Select(type => type.Name));

    public static ModelType? Find(string name) => All.FirstOrDefault(type => Spelling.Same(type.Name, name));

    private static ModelType ComplexScalar() => new(
        "complex-scalar",
        "The complex scalar field at finite density",
        [Extents("[8, 8]", "time first; 1 to 4 dimensions"), Mass("0.1"), Parameter("lambda", "1.0", "the quartic coupling"), Mu("0.8")],
        a => new ComplexScalarModel(AsList(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3])))
    {
        Problems = a => ComplexScalarModel.Problems(AsList(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3])),
    };

    private static ModelType Thirring() => new(
        "thirring",
        "The Thirring model with a staggered fermion",
        [Extents("[8]", "time first; 1 to 3 even numbers"), Mass("1.0"), Parameter("g2", "0.5", "the coupling g squared"), Mu("1.0")],
        a => AsList(a[0]) is [int slices]
            ? new ThirringModel(slices, AsReal(a[1]), AsReal(a[2]), AsReal(a[3]))
            : new StaggeredThirringModel(AsList(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3])))
    {
        Problems = a => ThirringModel.Problems(AsList(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3])),
    };

    private static ModelType Stephanov() => new(
        "stephanov",
        "Stephanov's chiral random matrix model",
        [Extents("[4]", "the size n of the matrix"), Mass("0.004"), Mu("0.6")],
        a => new StephanovModel(AsList(a[0])[0], AsReal(a[1]), AsReal(a[2])))
    {
        Problems = a => StephanovModel.Problems(AsList(a[0]), AsReal(a[1]), AsReal(a[2])),
    };

    private static ModelType Xy() => new(
        "xy",
        "The XY model at finite density",
        [Extents("[16]", "time first; 1 to 4 dimensions"), Parameter("beta", "1.0", "the coupling"), Mu("1.0")],
        a => new XyModel(AsList(a[0]), AsReal(a[1]), AsReal(a[2])))
    {
        Problems = a => XyModel.Problems(AsList(a[0]), AsReal(a[1]), AsReal(a[2])),
    };

    private static ModelType Gauge() => new(
        "gauge",
        "Lattice gauge theory at complex coupling",
        [
            new("model", "group", Choice(typeof(GaugeGroup)), "\"u1\"", "u1, su2 or su3"),
            Extents("[4, 4]", "time first; 2 to 4 dimensions"),
            new("model", "beta", ComplexNumber, "\"2+1i\"", "the coupling, real or complex"),
            Parameter("theta", "0.0", "the theta angle, for u1 in two dimensions"),
        ],
        a => a[0] is GaugeGroup group and not GaugeGroup.U1
            ? new WilsonGaugeModel((int)group, AsList(a[1]), AsComplex(a[2]))
            : new U1GaugeModel(AsList(a[1]), AsComplex(a[2]), AsReal(a[3])))
    {
        Problems = a => a[0] is GaugeGroup.Su2 or GaugeGroup.Su3
            ? WilsonGaugeModel.Problems(AsList(a[1]), AsComplex(a[2])).Concat(AsReal(a[3]) == 0 ? [] : [("theta", "is for u1 only")])
            : U1GaugeModel.Problems(AsList(a[1]), AsComplex(a[2]), AsReal(a[3])),
        Defaults = new Dictionary<string, object?> { ["theta"] = 0.0 },
    };

    private static ModelType OneLink() => new(
        "one-link",
        "One SU(2) or SU(3) matrix at complex coupling and finite density",
        [
            new("model", "group", Choice(typeof(LinkGroup)), "\"su3\"", "su2 or su3"),
            new("model", "beta", ComplexNumber, "\"2+3i\"", "the coupling, real or complex"),
            Mu("0.5"),
        ],
        a => new OneLinkModel((int)(LinkGroup)a[0]!, AsComplex(a[1]), AsReal(a[2])))
    {
        Problems = a => OneLinkModel.Problems(AsComplex(a[1]), AsReal(a[2])),
    };

    private static ModelType Quarks() => new(
        "quarks",
        "Lattice gauge theory with quarks at finite density",
        [
            new("model", "group", Choice(typeof(GaugeGroup)), "\"su3\"", "u1, su2 or su3"),
            Extents("[4, 2]", "time first; 1 to 4 dimensions"),
            Parameter("beta", "3.0", "the gauge coupling"),
            new("model", "fermions", Choice(typeof(QuarkKind)), "\"staggered\"", "staggered, wilson or heavy-dense"),
            new("model", "fields", Whole<int>(1), "1", "the power of the determinant"),
            Parameter("mass", "0.5", "for staggered quarks"),
            Parameter("kappa", "0.12", "for the others, in place of mass"),
            Mu("0.6"),
        ],
        a => a[0] is GaugeGroup group and not GaugeGroup.U1
            ? new QuarkModel((int)group, AsList(a[1]), AsReal(a[2]), AsQuarks(a))
            : new U1QuarkModel(AsList(a[1]), AsReal(a[2]), AsQuarks(a)))
    {
        Problems = a => (a[3], a[5], a[6]) switch
        {
            (not QuarkKind, _, _) => [],
            (QuarkKind.Staggered, _, not null) => [("kappa", "is not for staggered quarks, which take mass")],
            (not QuarkKind.Staggered, not null, _) => [("mass", "is for staggered quarks only: the others take kappa")],
            (QuarkKind kind, null, null) => [(QuarkFields.KeyOf(kind), $"is missing: {Format(kind)} quarks need it")],
            _ => AsQuarks(a).Problems(AsList(a[1]), AsReal(a[2])),
        },
        Defaults = new Dictionary<string, object?> { ["fields"] = 1, ["mass"] = null, ["kappa"] = null },
        NeededInExample = ["mass"],
    };

    private static ModelType Spin() => new(
        "spin",
        "The SU(3) spin model at finite density",
        [Extents("[16]", "1 to 4 dimensions"), Parameter("beta", "0.1", "the coupling"), Parameter("h", "0.1", "the field"), Mu("2.5")],
        a => new SpinModel(AsList(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3])))
    {
        Problems = a => SpinModel.Problems(AsList(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3])),
    };

    private static ModelType Hubbard() => new(
        "hubbard",
        "The doped Hubbard model",
        [
            Extents("[4, 4]", "space only; 1 to 3 dimensions; cells of two sites for a honeycomb"),
            new("model", "slices", Whole<int>(1), "10", "the number of time slices"),
            Parameter("beta", "2.0", "the inverse temperature"),
            Parameter("hopping", "1.0", "kappa"),
            Parameter("u", "4.0", "the repulsion"),
            Parameter("mu", "1.5", "the chemical potential; 0 is half filling on a bipartite lattice"),
            Parameter("alpha", "0.1", "0 to 1; changes the sign problem and no result; chosen in warm-up if left out"),
            HubbardKeys.Lattice,
            HubbardKeys.Bonds,
        ],
        a => HubbardModel.On(AsLattice(a), AsCount(a[1]), AsReal(a[2]), AsReal(a[4]), AsReal(a[5]), (double?)a[6]))
    {
        Problems = a => HubbardKeys.Conflict(a[0], a[7], a[8]) is { } conflict
            ? [conflict]
            : HubbardModel.Problems(AsLattice(a), AsCount(a[1]), AsReal(a[2]), AsReal(a[4]), AsReal(a[5]), (double?)a[6]),
        Defaults = new Dictionary<string, object?>
        {
            ["extents"] = null,
            ["hopping"] = 1.0,
            ["alpha"] = null,
            ["lattice"] = null,
            ["bonds"] = null,
        },
        NeededInExample = ["extents", "hopping"],
    };

    private static ModelType RealTime() => new(
        "real-time",
        "The anharmonic oscillator or phi^4 theory in real time, at finite temperature",
        [
            Mass("1.0"),
            Parameter("lambda", "1.0", "the potential has lambda x^4/24"),
            Parameter("a", "0.2", "the step in real time"),
            Parameter("beta", "0.8", "the inverse temperature"),
            new("model", "steps", Whole<int>(1), "2", "in real time, each way"),
            new("model", "thermal_steps", Whole<int>(2), "4", "in imaginary time; an even number"),
            Extents("[2]", "space only; leave it out for quantum mechanics"),
            new("model", "spatial_mean", Flag, "true", "whether to measure the correlator of the mean over space too"),
        ],
        a => new RealTimeModel(AsReal(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3]), AsCount(a[4]), AsCount(a[5]), AsList(a[6]))
        {
            MeasuresSpatialMean = a[7] is true,
        })
    {
        Problems = a =>
            RealTimeModel.Problems(AsReal(a[0]), AsReal(a[1]), AsReal(a[2]), AsReal(a[3]), AsCount(a[4]), AsCount(a[5]), AsList(a[6])),
        Defaults = new Dictionary<string, object?> { ["extents"] = null, ["spatial_mean"] = null },
    };

    // An argument that could not be read is NaN, whatever its kind.
    private static int[] AsList(object? argument) => argument as int[] ?? [];

    private static int AsCount(object? argument) => argument as int? ?? 0;

    private static double AsReal(object? argument) => (double)argument!;

    private static Complex AsComplex(object? argument) => argument as Complex? ?? Complex.NaN;

    private static HubbardLattice AsLattice(object?[] a) => HubbardKeys.LatticeOf(a[0], a[7], a[8], AsReal(a[3]));

    private static QuarkFields AsQuarks(object?[] a) =>
        new((QuarkKind)a[3]!, AsReal(a[3] is QuarkKind.Staggered ? a[5] : a[6]), AsReal(a[7]), AsCount(a[4]));

    private static Key Parameter(string name, string example, string help) => new("model", name, Real, example, help);

    private static Key Mass(string example) => Parameter("mass", example, "m");

    private static Key Mu(string example) => Parameter("mu", example, "the chemical potential");

    private static Key Extents(string example, string help) => new("model", "extents", ReadExtents, example, help);

    private static object ReadExtents(object value, string folder) => ListOf<int>(Whole<int>(1, LongestExtent))(value, folder) switch
    {
        int[] extents when extents.Aggregate(1.0, (sites, extent) => sites * extent) > MostSites =>
            new BadValue("is too large: a lattice can have at most 2^40 sites"),
        var read => read,
    };
}
