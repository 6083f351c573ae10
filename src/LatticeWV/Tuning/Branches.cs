using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>
/// Warm-up works on scratch chains, so that a method which is tried and dropped disturbs no other. Each has a path such as
/// "real/flow/gt-hmc", and begins where the nearest one above it stands.
/// </summary>
internal static class Branches
{
    /// <summary>The one that thermalises, from which all methods set out.</summary>
    public const string Real = "real";

    public static ChainState At(ChainState chain, string path) => chain.Branch(path, origin: () => Above(chain, path));

    /// <summary>Ends warm-up: the chain goes on from where a branch stands.</summary>
    public static void Adopt(ChainState chain, string path)
    {
        ChainState branch = At(chain, path);
        chain.TakePosition(branch);
        chain.Updates = branch.Updates;
        chain.DropBranches();
    }

    // A saved configuration is a better start than what thermalisation has made of it.
    private static ChainState Above(ChainState chain, string path)
    {
        string above = path[..Math.Max(0, path.LastIndexOf('/'))];
        return above == "" || (above == Real && chain.IsThermalised) ? chain : chain.Branch(above) ?? Above(chain, above);
    }
}
