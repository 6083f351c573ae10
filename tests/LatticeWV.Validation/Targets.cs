namespace LatticeWV.Validation;

/// <summary>The hard points, each with a time of its own. The reference table leaves them out.</summary>
internal static class Targets
{
    private const string Worldvolume = "sampler.method=wv-hmc", Hubbard2x2 = "hubbard 2x2 slices=10;beta=2;hopping=1;u=4;mu=1.5";

    private const int Hour = 3600;

    private static readonly (string Name, int Seconds, string[] Sets)[] Runs =
    [
        ("complex-scalar 16x16 mass=0.1;lambda=1;mu=1", 60, []),
        ("complex-scalar 32x32 mass=0.1;lambda=1;mu=1", 300, []),
        ("complex-scalar 64x64 mass=0.1;lambda=1;mu=1", 600, []),
        ("complex-scalar 128x128 mass=0.1;lambda=1;mu=1", Hour, []),
        ("complex-scalar 8x8x8x8 mass=1;lambda=1;mu=1.3", 300, []),
        ("complex-scalar 8x8x8x8 mass=1;lambda=1;mu=1.3", 600, ["model.extents=[12,12,12,12]"]),
        ("xy 64 beta=0.5;mu=1.4", 180, []),
        ("xy 64x4 beta=0.4;mu=1.2", 60, []),
        ("gauge 16x16 group=u1;beta=2;theta=3", 20, []),
        ("gauge 4x4 group=su3;beta=3+3i", 40, []),
        ("gauge 16x16 group=su2;beta=3+1i", 90, []),
        ("gauge 8x8 group=su3;beta=5+2i", 120, []),
        ("gauge 16x16 group=su3;beta=5+1.5i", 60, []),
        ("real-time mass=1;lambda=24;a=0.2;beta=0.8;steps=8;thermal_steps=4", 90, []),
        ("real-time mass=1;lambda=24;a=0.2;beta=0.8;steps=12;thermal_steps=4", 90, []),
        .. ReferencePoint.All.Where(point => point.Model == "one-link").Select(point => (point.Name, 15, (string[])[Worldvolume])),
        (Hubbard2x2, 180, [Worldvolume, "model.alpha=1"]),
        (Hubbard2x2, 90, [Worldvolume, "model.alpha=0.5"]),
        ("hubbard 4x2 slices=20;beta=6.4;hopping=1;u=8;mu=3", 30, []),
        ("hubbard 4x4 slices=10;beta=3.2;hopping=1;u=8;mu=3", 40, []),
        ("hubbard 6x6 slices=10;beta=2;hopping=1;u=4;mu=1.5", 60, []),
        ("thirring 8x6 mass=0.25;g2=0.25;mu=0.9", 60, []),
        ("thirring 16x6 mass=0.25;g2=0.25;mu=0.9", 300, []),
        ("quarks 8x4 group=su3;fermions=staggered;fields=1;beta=0;mass=0.1;mu=0.35", 300, []),
        ("quarks 4x4 group=u1;fermions=wilson;fields=2;beta=1;kappa=0.25;mu=1", 60, []),
        ("spin 10x10x10 beta=0.125;h=0.02;mu=3", 300, []),
    ];

    /// <summary>Each point once, with the longest time that it gets.</summary>
    public static IEnumerable<(ReferencePoint Point, int Seconds)> Points =>
        Runs.GroupBy(run => run.Name).Select(runs => (ReferencePoint.Named(runs.Key), runs.Max(run => run.Seconds)));

    public static bool Contains(ReferencePoint point) => Runs.Any(run => run.Name == point.Name);

    /// <param name="filter">Some text in the names of the points to run.</param>
    /// <param name="takeAnHour">Whether to run the points that take so long, or the others.</param>
    public static void Run(Study study, string filter, bool takeAnHour)
    {
        ReferenceTable.Begin(study, "Hard points");
        var chosen = Runs.Where(run => run.Name.Contains(filter, StringComparison.Ordinal) && (run.Seconds == Hour) == takeAnHour);
        foreach ((string name, int seconds, string[] sets) in chosen)
        {
            ReferenceTable.RunPoint(study, ReferencePoint.Named(name), seconds, sets, mostRows: 2);
        }
    }
}
