using System.Runtime.InteropServices;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Sampling;

/// <summary>
/// Folds several samples into one row, so that a cheap run can use its time without filling the disk. The row's F is the mean of
/// theirs, and its observables and monitors are their means with the weight F. So Σ F O/Σ F over rows is that over all samples.
/// </summary>
internal sealed class RowAverage
{
    /// <summary>The mean of |F|, which the average phase needs.</summary>
    public const string Modulus = "weight_modulus";

    private static readonly string[] Names = [Modulus];

    private Complex[]? _observables, _monitors;
    private Complex _weights;
    private double _moduli;
    private int _count;

    public static double ModulusOf(Measurement row) => double.MaxNumber(row.Extras[Modulus], row.Weight.Magnitude);

    public static bool IsMean(Measurement row) => row.Extras[Modulus] > 0;

    public void Add(Measurement sample)
    {
        ReadOnlySpan<Complex> monitors = MemoryMarshal.Cast<double, Complex>(sample.Extras.Values[FirstMonitor(sample)..]);
        Add(sample.Weight, sample.Observables, _observables ??= new Complex[sample.Observables.Length]);
        Add(sample.Weight, monitors, _monitors ??= new Complex[monitors.Length]);
        (_weights, _moduli, _count) = (_weights + sample.Weight, _moduli + sample.Weight.Magnitude, _count + 1);
    }

    /// <summary>What is not averaged is that of the last sample.</summary>
    public Measurement Of(Measurement last)
    {
        Complex[] Means(Complex[]? sums) => Array.ConvertAll(sums ?? [], sum => sum / _weights);
        double[] extras = [.. last.Extras.Values[..FirstMonitor(last)], .. MemoryMarshal.Cast<Complex, double>(Means(_monitors))];
        return last with
        {
            Weight = _weights / _count,
            Observables = Means(_observables),
            Extras = new Extras(Names, [_moduli / _count]).Plus(new Extras(last.Extras.Names, extras)),
        };
    }

    // All columns from there on are complex quantities with a weighted mean.
    private static int FirstMonitor(Measurement sample) => Array.IndexOf(sample.Extras.Names, MonitorColumns.Identity.Real);

    private static void Add(Complex weight, ReadOnlySpan<Complex> values, Span<Complex> sums)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += weight * values[i];
        }
    }
}
