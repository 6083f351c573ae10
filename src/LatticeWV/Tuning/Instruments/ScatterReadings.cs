using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning.Instruments;

/// <summary>
/// ⟨|O − R|²⟩ with R = ⟨F O⟩/⟨F⟩, for a model with zeros: the geometric mean over its first observables. It is the variance of
/// F(O − R) for |F| = 1.
/// </summary>
internal static class ScatterReadings
{
    private const int MostObservables = 3;

    // A smaller part of |R|² is rounding.
    private const double Rounding = 1e-12;

    private static readonly Reading Weight = new("weight"), Plain = new("observable"), Weighted = new("weighted_observable");

    /// <param name="weight">Of modulus 1. With 1 itself, the scatter is about the plain mean.</param>
    /// <param name="bin">Keeps several sets of readings apart.</param>
    public static void Note(Sampler sampler, Field z, Complex weight, Tally tally, int bin = 0)
    {
        if (sampler.Model.IsEntire)
        {
            return;
        }

        Add(Weight[bin], weight);
        foreach ((int index, Complex value) in sampler.Observe(z).Take(MostObservables).Index())
        {
            Add(Plain[bin][index], value);
            Add(Weighted[bin][index], weight * value);
        }

        void Add(Reading quantity, Complex value)
        {
            tally.Add(quantity[0], value.Real);
            tally.Add(quantity[1], value.Imaginary);
        }
    }

    /// <summary>NaN if nothing was noted.</summary>
    public static double Of(Tally tally, int bin = 0)
    {
        Complex Mean(Reading quantity) => new(tally[quantity[0]].Mean, tally[quantity[1]].Mean);
        IEnumerable<double> logarithms =
            from index in Enumerable.Range(0, MostObservables)
            let plain = Plain[bin][index]
            let estimate = Mean(Weighted[bin][index]) / Mean(Weight[bin])
            let scatter = tally[plain[0]].Variance + tally[plain[1]].Variance + Math.Pow((Mean(plain) - estimate).Magnitude, 2)
            where scatter > Rounding * Math.Pow(estimate.Magnitude, 2)
            select Math.Log(scatter);
        return Math.Exp(logarithms.DefaultIfEmpty(double.NaN).Average());
    }
}
