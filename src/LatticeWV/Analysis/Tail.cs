namespace LatticeWV.Analysis;

/// <summary>How heavy the tail of a quantity's distribution is.</summary>
/// <param name="Index">
/// The a of P(|x| > r) ~ r^−a, by Hill's estimator 1/⟨ln(|x|/r)⟩ over the √n largest values. Moments of order a and above do not
/// exist, so an error bar needs a > 2. For a tail that is lighter than any power it grows with n.
/// </param>
/// <param name="LeadingShare">The part of Σ|x|² that comes from the <see cref="Leaders"/> largest values, with their repeats.</param>
internal readonly record struct Tail(Estimate Index, double LeadingShare)
{
    public const int Leaders = 10;

    // Above this the values are bounded, as a pure phase is.
    private const double LargestIndex = 1000;

    public static Tail Unknown { get; } = new(Estimate.Unknown, double.NaN);

    /// <summary>
    /// Whether the variance does not exist. In a short run a high power of a Gaussian variable has a small index too, but its
    /// variance is shared among many rows.
    /// </summary>
    public bool IsHeavy => Index.Value + 1.5 * Index.Error < 2 && LeadingShare > 0.5;

    public static Tail OfModuli(Complex[][] chains) => Of(Series.Of(chains, z => z.Real * z.Real + z.Imaginary * z.Imaginary));

    /// <param name="squares">|x|². Zeros, which are rows outside a window, do not count.</param>
    public static Tail Of(Series squares)
    {
        int count = (int)Math.Sqrt(squares.Chains.Sum(chain => chain.Count(square => square > 0)));
        if (count < Leaders)
        {
            return Unknown;
        }

        double[] largest = Largest(squares, count + 1);
        double index = 2 / largest[..^1].Average(square => Math.Log(square / largest[^1]));

        // A rejected trajectory repeats a value, which is no news about the tail.
        double[] distinct = [.. largest.Distinct()];
        double leading = largest.Where(square => square >= distinct[Math.Min(Leaders, distinct.Length) - 1]).Sum();
        return index < LargestIndex
            ? new Tail(new Estimate(index, index / Math.Sqrt(distinct.Length)), leading / (squares.Mean * squares.Count))
            : Unknown;
    }

    // In falling order.
    private static double[] Largest(Series series, int count)
    {
        var kept = new PriorityQueue<double, double>(Enumerable.Repeat((0.0, 0.0), count));
        double least = 0;
        foreach (double[] chain in series.Chains)
        {
            foreach (double value in chain)
            {
                if (!(value <= least))
                {
                    kept.EnqueueDequeue(value, value);
                    least = kept.Peek();
                }
            }
        }

        return [.. kept.UnorderedItems.Select(item => item.Element).OrderDescending()];
    }
}
