using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Hubbard;
using LatticeWV.Models.Stephanov;
using LatticeWV.Models.Thirring;
using static LatticeWV.Runs.Input.ValueKinds;

namespace LatticeWV.Runs.Input;

/// <summary>The models that come with the program, and their keys.</summary>
internal static class BuiltInModels
{
    private const int LongestExtent = 1 << 20;

    // The random numbers' counter has 44 bits for the variable.
    private const double MostSites = 1L << 40;

    public static IReadOnlyList<ModelType> All { get; } =
    [
        new("complex-scalar", "The complex scalar field at finite density",
            [Extents("[8, 8]", "time first; 1 to 4 dimensions"), Parameter("mass", "0.1", "m"), Parameter("lambda", "1.0", "the quartic coupling"), Mu("0.8")],
            a => new ComplexScalarModel((int[])a[0]!, (double)a[1]!, (double)a[2]!, (double)a[3]!))
        {
            Problems = a => ComplexScalarModel.Problems(a[0] as int[] ?? [], (double)a[1]!, (double)a[2]!, (double)a[3]!),
        },
        new("thirring", "The Thirring model in 0+1 dimensions",
            [Extents("[8]", "the even number of time slices"), Parameter("mass", "1.0", "m"), Parameter("g2", "0.5", "the coupling g squared"), Mu("1.0")],
            a => new ThirringModel(((int[])a[0]!)[0], (double)a[1]!, (double)a[2]!, (double)a[3]!))
        {
            Problems = a => ThirringModel.Problems(a[0] as int[] ?? [], (double)a[1]!, (double)a[2]!, (double)a[3]!),
        },
        new("stephanov", "Stephanov's chiral random matrix model",
            [Extents("[4]", "the size n of the matrix"), Parameter("mass", "0.004", "m"), Mu("0.6")],
            a => new StephanovModel(((int[])a[0]!)[0], (double)a[1]!, (double)a[2]!))
        {
            Problems = a => StephanovModel.Problems(a[0] as int[] ?? [], (double)a[1]!, (double)a[2]!),
        },
        new("hubbard", "The doped Hubbard model",
            [
                Extents("[4, 4]", "space only; 1 to 3 dimensions, each even or 1"),
                new("model", "slices", Whole<int>(1), "10", "the number of time slices"),
                Parameter("beta", "2.0", "the inverse temperature"),
                Parameter("hopping", "1.0", "kappa"),
                Parameter("u", "4.0", "the repulsion"),
                Parameter("mu", "1.5", "the chemical potential; 0 is half filling"),
                Parameter("alpha", "0.1", "0 to 1; changes the sign problem and no result; chosen in warm-up if left out"),
            ],
            a => new HubbardModel((int[])a[0]!, (int)a[1]!, (double)a[2]!, (double)a[3]!, (double)a[4]!, (double)a[5]!, (double?)a[6]))
        {
            Problems = a => HubbardModel.Problems(
                a[0] as int[] ?? [], a[1] as int? ?? 0, (double)a[2]!, (double)a[3]!, (double)a[4]!, (double)a[5]!, (double?)a[6]),
            Defaults = new Dictionary<string, object?> { ["alpha"] = null },
        },
    ];

    public static string Names => string.Join(", ", All.Select(type => type.Name));

    public static ModelType? Find(string name) => All.FirstOrDefault(type => Spelling.Same(type.Name, name));

    private static Key Parameter(string name, string example, string help) => new("model", name, Real, example, help);

    private static Key Mu(string example) => Parameter("mu", example, "the chemical potential");

    private static Key Extents(string example, string help) => new("model", "extents", ReadExtents, example, help);

    private static object ReadExtents(object value, string folder) => ListOf<int>(Whole<int>(1, LongestExtent))(value, folder) switch
    {
        int[] extents when extents.Aggregate(1.0, (sites, extent) => sites * extent) > MostSites => new BadValue("is too large: a lattice can have at most 2^40 sites"),
        var read => read,
    };
}
