namespace LatticeWV.Lattices;

/// <summary>
/// Counter-based random numbers (Philox4x32-10; Salmon et al., SC11). Each is a function of the seed, the chain, the
/// trajectory, a stream number and an index, so neither the layout of workers nor a restart can change it.
/// </summary>
internal readonly record struct RandomStream(ulong Seed, int Chain, long Trajectory, int Stream = 0)
{
    /// <summary>How many trajectories have numbers of their own.</summary>
    public const ulong Trajectories = 1UL << 40;

    /// <summary>A trajectory that a hash chooses, after which there is room for any run.</summary>
    public static long FirstTrajectory(ulong hash) => (long)(hash % Trajectories / 2);

    /// <summary>An independent stream for another use within the same trajectory.</summary>
    public RandomStream Skip(int streams) => this with { Stream = Stream + streams };

    /// <summary>Uniform in (0, 1).</summary>
    public double Uniform(long index) => ToUnit(Bits(index).Low);

    /// <summary>Draws from exp(−w†w/2), keyed by component and global site.</summary>
    public void FillGaussian(Field w)
    {
        Lattice lattice = w.Lattice;
        w.Clear();
        for (int site = 0; site < lattice.Layout.Sites; site++)
        {
            long first = lattice.GlobalSite(site) * lattice.Components;
            for (int component = 0; component < lattice.Components; component++)
            {
                (ulong low, ulong high) = Bits(first + component);
                (double sin, double cos) = Math.SinCos(Math.Tau * ToUnit(high));
                w[component, site] = Math.Sqrt(-2 * Math.Log(ToUnit(low))) * new Complex(cos, sin);
            }
        }
    }

    public static (ulong Low, ulong High) Philox(ulong key, uint c0, uint c1, uint c2, uint c3)
    {
        uint k0 = (uint)key, k1 = (uint)(key >> 32);
        for (int round = 0; round < 10; round++, k0 += 0x9E3779B9, k1 += 0xBB67AE85)
        {
            ulong p0 = 0xD2511F53UL * c0, p1 = 0xCD9E8D57UL * c2;
            (c0, c1, c2, c3) = ((uint)(p1 >> 32) ^ c1 ^ k0, (uint)p1, (uint)(p0 >> 32) ^ c3 ^ k1, (uint)p0);
        }

        return ((ulong)c1 << 32 | c0, (ulong)c3 << 32 | c2);
    }

    // The counter gives 44 bits to the index, 20 to the stream, 40 to the trajectory and 24 to the chain.
    private (ulong Low, ulong High) Bits(long index) =>
        Philox(Seed, (uint)index, (uint)(index >> 32) | (uint)Stream << 12, (uint)Trajectory, (uint)(Trajectory >> 32) | (uint)Chain << 8);

    private static double ToUnit(ulong bits) => ((bits >> 12) + 0.5) / (1UL << 52);
}
