namespace LatticeWV.Geometries;

/// <summary>An element of the generator T_a that is not zero.</summary>
internal readonly record struct GeneratorElement(int Generator, int Row, int Column, Complex Value);

/// <summary>
/// What a site of a link model holds. A point or a vector has the scalars first, and then each link's N × N matrix by rows.
/// Coordinates have the scalars, then N² − 1 numbers for each link, and then zeros.
/// </summary>
/// <param name="Colours">The N of SU(N).</param>
internal readonly record struct LinkShape(int Colours, int Links, int Scalars)
{
    public int Elements => Colours * Colours;

    public int Generators => Elements - 1;

    public int Components => FirstElement(Links);

    public int Coordinates => FirstCoordinate(Links);

    public int FirstElement(int link) => Scalars + link * Elements;

    public int FirstCoordinate(int link) => Scalars + link * Generators;

    /// <summary>The traceless anti-Hermitian T_a, with tr T_a†T_b = δ_ab.</summary>
    public GeneratorElement[] Basis()
    {
        List<GeneratorElement> elements = [];
        double rootOfHalf = Math.Sqrt(0.5);
        for (int k = 1, a = 0; k < Colours; k++, a++)
        {
            for (int j = 0; j < k; j++, a += 2)
            {
                elements.AddRange(new(a, j, k, rootOfHalf), new(a, k, j, -rootOfHalf));
                elements.AddRange(new(a + 1, j, k, new(0, rootOfHalf)), new(a + 1, k, j, new(0, rootOfHalf)));
            }

            for (int j = 0; j <= k; j++)
            {
                elements.Add(new(a, j, j, new Complex(0, j < k ? 1 : -k) / Math.Sqrt(k * (k + 1))));
            }
        }

        return [.. elements];
    }
}
