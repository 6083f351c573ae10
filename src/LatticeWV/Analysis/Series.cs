namespace LatticeWV.Analysis;

/// <summary>The history of a real quantity in independent chains, which may differ in length. Never changed once made.</summary>
/// <param name="Spacing">Trajectories from one entry to the next.</param>
internal sealed record Series(double[][] Chains, double Spacing = 1)
{
    public int Count => Chains.Sum(chain => chain.Length);

    public double Mean => Chains.Sum(chain => chain.Sum()) / Count;

    public static Series Of<T>(IEnumerable<IEnumerable<T>> chains, Func<T, double> value, double spacing = 1) =>
        new([.. chains.Select(chain => chain.Select(value).ToArray()).Where(chain => chain.Length > 0)], spacing);

    public Series Select(Func<double, double> map) =>
        this with { Chains = Array.ConvertAll(Chains, chain => Array.ConvertAll(chain, map.Invoke)) };

    /// <summary>Combines it entry by entry with a series of the same shape.</summary>
    public Series Zip(Series other, Func<double, double, double> combine)
    {
        double[][] combined = Array.ConvertAll(Chains, chain => new double[chain.Length]);
        for (int chain = 0; chain < combined.Length; chain++)
        {
            for (int i = 0; i < combined[chain].Length; i++)
            {
                combined[chain][i] = combine(Chains[chain][i], other.Chains[chain][i]);
            }
        }

        return this with { Chains = combined };
    }

    /// <summary>The same fraction of each chain.</summary>
    public Series Part(double from, double to)
    {
        IEnumerable<double[]> parts = Chains.Select(chain => chain[(int)(from * chain.Length)..(int)(to * chain.Length)]);
        return new Series([.. parts.Where(part => part.Length > 0)], Spacing);
    }

    /// <summary>Sums of consecutive entries, which have the same total. A chain's last sum may have fewer terms.</summary>
    public Series Blocked(int size) => new(Array.ConvertAll(Chains, chain =>
    {
        double[] sums = new double[(chain.Length + size - 1) / size];
        for (int block = 0, i = 0; block < sums.Length; block++)
        {
            for (int end = Math.Min(i + size, chain.Length); i < end; i++)
            {
                sums[block] += chain[i];
            }
        }

        return sums;
    }), Spacing * size);

    /// <summary>A long series as the means of its whole blocks, which overstate a τ_int below their length.</summary>
    public Series Coarse() => LongHistories.BlockOf(Chains) is > 1 and int block
        ? new Series([.. Blocked(block).Select(sum => sum / block).Chains.Select(means => means[..^1])], Spacing * block)
        : this;

    /// <summary>Σ x_i x_{i+lag} within the chains.</summary>
    public double LaggedProduct(int lag) => Chains.Sum(chain => lag < chain.Length ? Dot(chain.AsSpan(lag), chain) : 0);

    /// <summary>The values below which these fractions of the entries lie, judged from a few thousand of them.</summary>
    public double[] Quantiles(params IEnumerable<double> fractions)
    {
        int stride = Count / 4096 + 1;
        List<double> sorted = [];
        int next = 0;
        foreach (double[] chain in Chains)
        {
            for (; next < chain.Length; next += stride)
            {
                sorted.Add(chain[next]);
            }

            next -= chain.Length;
        }

        sorted.Sort();
        return [.. fractions.Select(fraction => sorted[(int)Math.Round(fraction * (sorted.Count - 1))])];
    }

    private static double Dot(ReadOnlySpan<double> shorter, ReadOnlySpan<double> longer)
    {
        Vector<double> sums = default;
        int i = 0;
        for (; i + Vector<double>.Count <= shorter.Length; i += Vector<double>.Count)
        {
            sums += new Vector<double>(shorter[i..]) * new Vector<double>(longer[i..]);
        }

        double sum = Vector.Sum(sums);
        for (; i < shorter.Length; i++)
        {
            sum += shorter[i] * longer[i];
        }

        return sum;
    }
}
