using System.Runtime.InteropServices;
using LatticeWV.Analysis;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning.Instruments;

/// <summary>Means of some quantities of a measurement, with the weight F, and their errors from sums over the parts of a round.</summary>
internal sealed class MeanMeter(IReadOnlyList<Func<Measurement, Complex>> quantities) : Instrument
{
    private const int Blocks = 64;

    private static readonly Reading Sums = new("means"), RealPart = new("real_part");

    public override bool Measures => true;

    /// <summary>Of the real part in single rows, without F.</summary>
    public static Moments Scatter(Tally tally, int quantity) => tally[RealPart[quantity]];

    public ComplexEstimate Mean(Tally tally, int quantity)
    {
        Complex[][] blocks =
            [.. MemoryMarshal.Cast<double, Complex>(tally.SumOf(Sums)).ToArray().Chunk(quantities.Count + 1).Where(sums => sums[^1] != 0)];
        return new Ratio([[.. blocks.Select(sums => sums[quantity])]], [[.. blocks.Select(sums => sums[^1])]], spacing: 1).Estimate();
    }

    public override void Read(Sighting sighting, Tally tally)
    {
        Measurement measured = sighting.Measured;
        Complex[] values = [.. quantities.Select(quantity => quantity(measured))];
        Complex[] sums = [.. values.Select(value => measured.Weight * value), measured.Weight];
        tally.Accumulate(Sums, MemoryMarshal.Cast<Complex, double>(sums), from: (int)(sighting.Progress * Blocks) * 2 * sums.Length);
        foreach ((int index, Complex value) in values.Index())
        {
            tally.Add(RealPart[index], value.Real);
        }
    }
}
