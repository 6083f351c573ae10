using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LatticeWV.Flows;
using LatticeWV.Lattices;
using MathNet.Numerics;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// Colourings in which the sites of each colour form one and the same sublattice: that on which a few plane waves are all 1.
/// For each number of colours, a search finds the waves that leave the least coupling between sites of one colour.
/// </summary>
/// <remarks>They come in finer steps than colourings by distance do, and lie more evenly. They need extents with small divisors.</remarks>
internal sealed class Sublattices
{
    private const int MostColours = 256;

    // The waves are those of a tile of at most so many sites, and the separations those within a cube of about so many.
    private const double SitesOfTile = 21_000, SitesOfCube = 6600;

    // About so many waves are tried, on so many of the best sublattices of each size.
    private const int WavesTried = 4096, Beam = 2;

    // The squared coupling over a distance r is taken to fall as exp(−Decay r)/r^(d−1). Only the ranking matters.
    private const double Decay = 2;

    private static readonly ConcurrentDictionary<(string Extents, double Stretch), Lazy<Sublattices>> Known = [];

    private readonly Box _tile;
    private readonly int _modulus;
    private readonly SortedDictionary<int, List<Candidate>> _best = [];

    private Sublattices(IReadOnlyList<int> extents, double stretch)
    {
        int longest = (int)Math.Min(MostColours, Math.Pow(SitesOfTile, 1.0 / extents.Count));
        int[] periods = [.. extents.Select(extent => Enumerable.Range(1, longest).Last(period => extent % period == 0))];
        _tile = new Box(new int[periods.Length], periods);
        _modulus = (int)Euclid.LeastCommonMultiple([.. periods.Select(period => (long)period)]);

        // A wave is exp(2πi wave·n/modulus). A stride that shares no factor with the tile thins them out evenly.
        int stride = Enumerable.Range((int)(_tile.Volume / (WavesTried + 1)) + 1, WavesTried)
            .First(step => Euclid.GreatestCommonDivisor(step, _modulus) == 1);
        int[] WaveAt(int site) => [.. PositionOf(_tile, site).Zip(periods, (step, period) => step * (_modulus / period))];
        int[][] waves = [.. Enumerable.Range(1, (int)(_tile.Volume - 1) / stride).Select(i => WaveAt(i * stride))];

        _best[1] = [new Candidate([], Separations(extents, stretch))];
        for (int colours = 1; colours <= MostColours / 2; colours++)
        {
            foreach (Candidate coarse in _best.GetValueOrDefault(colours) ?? [])
            {
                Array.ForEach(waves, wave => Refine(coarse, colours, wave));
            }
        }
    }

    /// <summary>The numbers of colours that can be had, in rising order.</summary>
    public IEnumerable<int> Counts => _best.Keys;

    /// <param name="stretch">How many times as far the coupling reaches in time as in space.</param>
    public static Sublattices Of(IReadOnlyList<int> extents, double stretch = 1) =>
        Known.GetOrAdd((string.Join('x', extents), stretch), _ => new Lazy<Sublattices>(() => new Sublattices(extents, stretch))).Value;

    /// <summary>The colouring with the most colours up to a number.</summary>
    public Colouring With(int mostColours)
    {
        int[][] waves = _best[Counts.Last(count => count <= mostColours)][0].Waves;
        Dictionary<string, int> numbers = [];
        int ColourOf(int site)
        {
            string phases = string.Join(',', waves.Select(wave => PhaseOf(wave, PositionOf(_tile, site))));
            numbers.TryAdd(phases, numbers.Count);
            return numbers[phases];
        }

        return new Colouring(_tile, [.. Enumerable.Range(0, (int)_tile.Volume).Select(ColourOf)]);
    }

    private static int[] PositionOf(Box box, int site) =>
        [.. box.Origin.Select((first, direction) => first + box.Coordinate(site, direction))];

    // One of each pair ±r.
    private static Separation[] Separations(IReadOnlyList<int> extents, double stretch)
    {
        int[] reach = [.. extents.Select(extent => Math.Min(extent / 2, (int)(Math.Pow(SitesOfCube, 1.0 / extents.Count) / 2)))];
        var cube = new Box([.. reach.Select(steps => -steps)], [.. reach.Select(steps => 2 * steps + 1)]);
        return
        [
            .. from site in Enumerable.Range(0, (int)cube.Volume / 2)
               let shift = PositionOf(cube, site)
               let length = Math.Sqrt(Math.Pow(shift[0] / stretch, 2) + shift.Skip(1).Sum(step => step * step))
               select new Separation(shift, Math.Exp(-Decay * length) / Math.Pow(length, extents.Count - 1)),
        ];
    }

    // Splits each colour by the values that one more wave takes on it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refine(Candidate coarse, int colours, int[] wave)
    {
        int divisor = _modulus;
        double coupling = 0;
        foreach (Separation separation in coarse.Within)
        {
            int phase = PhaseOf(wave, separation.Shift);
            coupling += phase == 0 ? separation.Coupling : 0;
            divisor = phase % divisor == 0 ? divisor : (int)Euclid.GreatestCommonDivisor(divisor, phase);
        }

        int finer = colours * (_modulus / divisor);
        if (finer == colours || finer > MostColours)
        {
            return;
        }

        _best.TryAdd(finer, []);
        List<Candidate> rivals = _best[finer];
        // Mirror images of one sublattice differ by rounding alone.
        bool isNew = rivals.TrueForAll(rival => !rival.Coupling.AlmostEqualRelative(coupling, 1e-9));
        int place = rivals.Count(rival => rival.Coupling < coupling);
        if (isNew && place < Beam)
        {
            Separation[] within = Array.FindAll(coarse.Within, one => PhaseOf(wave, one.Shift) == 0);
            rivals.Insert(place, new Candidate([.. coarse.Waves, wave], within));
            rivals.RemoveRange(Math.Min(Beam, rivals.Count), Math.Max(0, rivals.Count - Beam));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PhaseOf(int[] wave, int[] position)
    {
        int phase = 0;
        for (int direction = 0; direction < wave.Length; direction++)
        {
            phase += wave[direction] * position[direction];
        }

        phase %= _modulus;
        return phase < 0 ? phase + _modulus : phase;
    }

    private readonly record struct Separation(int[] Shift, double Coupling);

    /// <param name="Within">The separations of sites of one colour.</param>
    private sealed record Candidate(int[][] Waves, Separation[] Within)
    {
        public double Coupling { get; } = Within.Sum(separation => separation.Coupling);
    }
}
