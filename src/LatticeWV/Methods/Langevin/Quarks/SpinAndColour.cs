using LatticeWV.Models.Fermions;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>A constant times one spin component, or times one of a site's values.</summary>
internal readonly record struct Share(int Index, Complex Factor);

/// <summary>A matrix in colour on one leg. Each element, by rows, is a sum over the values.</summary>
internal sealed record ColourMatrix(Leg Leg, Share[][] Elements);

/// <summary>The operator (l rᵀ) ⊗ C: project the spins with r, multiply by a colour matrix, and spread the product with l.</summary>
internal sealed record SpinTerm(int Matrix, Share[] Projection, Share[] Spread);

/// <summary>
/// A <see cref="BlockOperator"/> as few terms of rank one in spin. So a Wilson hop multiplies by its link twice, though nothing here
/// knows of γ matrices.
/// </summary>
internal sealed class SpinAndColour
{
    private const double Rounding = 1e-12;

    private readonly List<ColourMatrix> _matrices = [];
    private readonly List<SpinTerm> _terms = [];

    /// <param name="colours">Any divisor of the order is right, and the true one gives the fewest terms.</param>
    public SpinAndColour(IEnumerable<Entry> entries, int order, int colours)
    {
        (Colours, Spins) = (colours, order / colours);
        foreach (IGrouping<Leg, Entry> leg in entries.GroupBy(entry => entry.Position.Leg))
        {
            AddLeg(leg);
        }
    }

    public int Colours { get; }

    public int Spins { get; }

    public IReadOnlyList<ColourMatrix> Matrices => _matrices;

    /// <summary>Those of one leg follow each other.</summary>
    public IReadOnlyList<SpinTerm> Terms => _terms;

    /// <summary>At one site, with two for a multiply-add. A single spin needs neither projection nor spread.</summary>
    public int Flops => 8 * Colours * _terms.Sum(term => Colours + (Spins > 1 ? term.Projection.Length + term.Spread.Length : 0));

    // Blocks in spin that are multiples of each other share a colour matrix.
    private void AddLeg(IGrouping<Leg, Entry> leg)
    {
        List<(Dictionary<(int Element, int Value), Complex> Colour, Complex[,] Spin)> kinds = [];
        foreach (var block in leg.GroupBy(entry => (Row: entry.Position.Row / Colours, Column: entry.Position.Column / Colours)))
        {
            var colour = block.AggregateBy(ElementAndValue, Complex.Zero, (sum, entry) => sum + entry.Factor).ToDictionary();
            int kind = kinds.FindIndex(known => RatioOf(colour, known.Colour) is not null);
            if (kind < 0)
            {
                kinds.Add((colour, new Complex[Spins, Spins]));
            }

            kinds[kind < 0 ? ^1 : kind].Spin[block.Key.Row, block.Key.Column] = kind < 0 ? 1 : RatioOf(colour, kinds[kind].Colour)!.Value;
        }

        foreach ((var colour, Complex[,] spin) in kinds)
        {
            ILookup<int, Share> elements = colour.ToLookup(one => one.Key.Element, one => new Share(one.Key.Value, one.Value));
            _matrices.Add(new ColourMatrix(leg.Key, [.. Enumerable.Range(0, Colours * Colours).Select(i => elements[i].ToArray())]));
            AddTerms(spin);
        }
    }

    private (int Element, int Value) ElementAndValue(Entry entry) =>
        (entry.Position.Row % Colours * Colours + entry.Position.Column % Colours, entry.Value);

    private static Complex? RatioOf(Dictionary<(int, int), Complex> a, Dictionary<(int, int), Complex> b)
    {
        ((int, int) first, Complex factor) = b.First();
        Complex ratio = a.GetValueOrDefault(first) / factor;
        bool Matches((int, int) key) => (a[key] - ratio * b.GetValueOrDefault(key)).Magnitude <= Rounding * a[key].Magnitude;
        return a.Count == b.Count && a.Keys.All(Matches) ? ratio : null;
    }

    // Gaussian elimination with full pivoting takes off one matrix of rank one at a time.
    private void AddTerms(Complex[,] spin)
    {
        int[] all = [.. Enumerable.Range(0, Spins)];
        double noise = Rounding * spin.Cast<Complex>().Max(element => element.Magnitude);
        while (all.SelectMany(_ => all, (row, column) => (row, column)).MaxBy(at => spin[at.row, at.column].Magnitude) is var (i, j)
            && spin[i, j] is var pivot && pivot.Magnitude > noise)
        {
            Share[] projection = [.. all.Where(k => spin[i, k].Magnitude > noise).Select(k => new Share(k, spin[i, k]))];
            Share[] spread = [.. all.Where(k => spin[k, j].Magnitude > noise).Select(k => new Share(k, spin[k, j] / pivot))];
            _terms.Add(new SpinTerm(_matrices.Count - 1, projection, spread));
            foreach ((Share row, Share column) in spread.SelectMany(_ => projection, (row, column) => (row, column)))
            {
                spin[row.Index, column.Index] -= row.Factor * column.Factor;
            }
        }
    }
}
