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

    public static Tail Unknown { get; } = new(Estimate.Unknown, double.NaN);

    /// <summary>
    /// Whether the variance does not exist. In a short run a high power of a Gaussian variable has a small index too, but its
    /// variance is shared among many rows.
    /// </summary>
    public bool IsHeavy => Index.Value + 1.5 * Index.Error < 2 && LeadingShare > 0.5;

    public static Tail OfModuli(Complex[][] chains)
    {
        var sample = new TailSample(chains.Sum(chain => chain.Length));
        foreach (Complex[] chain in chains)
        {
            foreach (Complex z in chain)
            {
                sample.Add(z.Real * z.Real + z.Imaginary * z.Imaginary);
            }
        }

        return sample.Judge();
    }

    /// <param name="squares">|x|².</param>
    public static Tail Of(Series squares)
    {
        var sample = new TailSample(squares.Count);
        Array.ForEach(squares.Chains, chain => Array.ForEach(chain, sample.Add));
        return sample.Judge();
    }
}

/// <summary>Keeps the largest of the |x|² that it is shown. Zeros, which are rows outside a window, do not count.</summary>
/// <param name="most">That it will be shown.</param>
internal sealed class TailSample(int most)
{
    // Above this the values are bounded, as a pure phase is.
    private const double LargestIndex = 1000;

    private readonly PriorityQueue<double, double> _kept = new(Enumerable.Repeat((0.0, 0.0), (int)Math.Sqrt(most) + 1));
    private double _least, _total;
    private int _count;

    public void Add(double square)
    {
        _total += square;
        _count += square > 0 ? 1 : 0;
        if (square > _least)
        {
            _kept.EnqueueDequeue(square, square);
            _least = _kept.Peek();
        }
    }

    public Tail Judge()
    {
        int count = (int)Math.Sqrt(_count);
        if (count < Tail.Leaders)
        {
            return Tail.Unknown;
        }

        double[] largest = [.. _kept.UnorderedItems.Select(item => item.Element).OrderDescending().Take(count + 1)];
        double index = 2 / largest[..^1].Average(square => Math.Log(square / largest[^1]));

        // A rejected trajectory repeats a value, which is no news about the tail.
        double[] distinct = [.. largest.Distinct()];
        double leading = largest.Where(square => square >= distinct[Math.Min(Tail.Leaders, distinct.Length) - 1]).Sum();
        return index < LargestIndex
            ? new Tail(new Estimate(index, index / Math.Sqrt(distinct.Length)), leading / _total)
            : Tail.Unknown;
    }
}
