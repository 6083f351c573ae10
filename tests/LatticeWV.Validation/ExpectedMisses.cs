namespace LatticeWV.Validation;

/// <summary>The checks that are known to miss, by the names with which a failure is printed. Any other miss fails the validation.</summary>
internal static class ExpectedMisses
{
    private const string FewRows = "its time gives too few rows", InPieces = "GT-HMC stays on one piece of the surface, which the row is to show";

    public static IReadOnlyDictionary<string, string> All { get; } = new Dictionary<string, string>
    {
        ["complex-scalar 128x128 mass=0.1;lambda=1;mu=1"] = FewRows,
        ["stephanov 10 mass=0.004;mu=0.6"] = FewRows,
        ["thirring 32x4 mass=0.25;g2=0.25;mu=0.7"] = FewRows,
        ["quarks 16x4 group=su3;fermions=staggered;fields=1;beta=0;mass=0.1;mu=0.35"] = FewRows,
        ["xy 64x4 beta=0.4;mu=1.2"] = "no method resolves its phase in a minute",
        ["A surface in pieces: sampler.method=gt-hmc sampler.flow_time=0.6"] = InPieces,
        ["A surface in pieces: sampler.method=gt-hmc sampler.flow_time=1"] = InPieces,
    };
}
