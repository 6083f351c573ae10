using MathNet.Numerics;

namespace LatticeWV.Lattices;

/// <summary>
/// B = ((1 + u)/2)ⁿ with u the mean over neighbours, a heat kernel that keeps only the long waves of a field. Collective.
/// </summary>
/// <param name="rounds">n in units of <see cref="HopsInRound"/>. With none, B = 1.</param>
internal sealed class Smoothing(Lattice lattice, int rounds)
{
    public const int HopsInRound = 8;

    private readonly Dictionary<string, double> _elements = [];

    private int Directions => lattice.Extents.Length;

    private HoppingPolynomial Round => field ??= new(
        lattice,
        Enumerable.Range(0, HopsInRound + 1).Select(power => Math.ScaleB(SpecialFunctions.Binomial(HopsInRound, power), -HopsInRound)),
        Enumerable.Repeat(1.0 / Directions, Directions));

    /// <summary>v ← B v.</summary>
    public void Apply(Field v)
    {
        using Field before = lattice.Borrow();
        for (int round = 0; round < rounds; round++)
        {
            before.Set(v);
            Round.Apply(before, v);
        }
    }

    /// <summary>The element of B between sites that lie so many steps apart in each direction.</summary>
    public double Between(int[] steps)
    {
        string key = string.Join(',', steps);
        return _elements.TryGetValue(key, out double known) ? known : _elements[key] = SumOverMomenta(steps);
    }

    // Each worker takes the momenta that have the coordinates of its sites.
    private double SumOverMomenta(int[] steps)
    {
        double sum = 0;
        for (int site = 0; site < lattice.Layout.Sites; site++)
        {
            (double u, double angle) = (0, 0);
            for (int direction = 0; direction < Directions; direction++)
            {
                int wave = lattice.Box.Origin[direction] + lattice.Box.Coordinate(site, direction);
                double k = Math.Tau * wave / lattice.Extents[direction];
                (u, angle) = (u + Math.Cos(k) / Directions, angle + k * steps[direction]);
            }

            sum += Math.Pow((1 + u) / 2, rounds * HopsInRound) * Math.Cos(angle);
        }

        return lattice.Communicator.Sum(sum) / lattice.Volume;
    }
}
