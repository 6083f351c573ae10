using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>exp(±h) for the hopping matrix h of a list of bonds. Threads share it, and only read it.</summary>
internal sealed class Hopping
{
    // For a matrix of norm below 1, the remainder of the exponential's series is then below 1/19!, which is less than rounding.
    private const int SeriesTerms = 18;

    public Hopping(int sites, IEnumerable<Bond> bonds)
    {
        var h = new ComplexMatrix(sites);
        foreach ((int from, int to, Complex amplitude) in bonds)
        {
            h[from, to] += amplitude;
            h[to, from] += Complex.Conjugate(amplitude);
        }

        double norm = Enumerable.Range(0, sites).Max(row => h.Row(row).ToArray().Sum(Complex.Abs));
        Bandwidth = 2 * norm;
        Identity = ComplexMatrix.Identity(sites);
        (Forward, Backward) = (Exponential(h, 1, norm), Exponential(h, -1, norm));
    }

    /// <summary>A bound on the distance between the eigenvalues of h, and so on the logarithm of the condition number of exp(h).</summary>
    public double Bandwidth { get; }

    public ComplexMatrix Identity { get; }

    /// <summary>exp(h).</summary>
    public ComplexMatrix Forward { get; }

    /// <summary>exp(−h).</summary>
    public ComplexMatrix Backward { get; }

    // exp(h) = exp(h/2ⁿ) squared n times, with the series summed by Horner's rule.
    private ComplexMatrix Exponential(ComplexMatrix h, double sign, double norm)
    {
        int squarings = norm < 1 || !double.IsFinite(norm) ? 0 : Math.ILogB(norm) + 1;
        ComplexMatrix result = ComplexMatrix.Identity(h.Rows), work = new(h.Rows);
        for (int term = SeriesTerms; term > 0; term--)
        {
            work.SetProduct(h, result);
            result.SetSum(1, Identity, Math.ScaleB(sign / term, -squarings), work);
        }

        for (int i = 0; i < squarings; i++)
        {
            work.SetProduct(result, result);
            result.Set(work);
        }

        return result;
    }
}
