using System.Text.Json.Serialization;

namespace LatticeWV.Tuning;

/// <summary>Something that warm-up keeps count of. Checkpoints hold it by name.</summary>
internal readonly record struct Reading(string Name)
{
    /// <summary>One of a series, such as the bins of a histogram.</summary>
    public Reading this[int index] => new($"{Name}_{index}");
}

internal readonly record struct Moments(double Count, double Sum, double SumOfSquares)
{
    /// <summary>NaN if nothing was seen.</summary>
    [JsonIgnore]
    public double Mean => Sum / Count;

    [JsonIgnore]
    public double Variance => Count > 1 ? Math.Max(0, (SumOfSquares - Sum * Mean) / (Count - 1)) : 0;

    [JsonIgnore]
    public double Rms => Math.Sqrt(SumOfSquares / Count);

    public static Moments operator +(Moments a, Moments b) => new(a.Count + b.Count, a.Sum + b.Sum, a.SumOfSquares + b.SumOfSquares);

    public static Moments operator *(double weight, Moments a) => new(weight * a.Count, weight * a.Sum, weight * a.SumOfSquares);

    public double MeanOr(double guess) => Count > 0 ? Mean : guess;
}

/// <summary>What some chains saw in some rounds of warm-up: the moments of most quantities, and whole records of a few.</summary>
internal sealed class Tally
{
    public SortedDictionary<string, Moments> Moments { get; init; } = [];

    public SortedDictionary<string, List<double[]>> Records { get; init; } = [];

    public Moments this[Reading reading] => Moments.GetValueOrDefault(reading.Name);

    public IReadOnlyList<double[]> RecordsOf(Reading reading) => Records.GetValueOrDefault(reading.Name) ?? [];

    /// <summary>Values that are not finite are left out.</summary>
    public void Add(Reading reading, double value)
    {
        if (double.IsFinite(value * value))
        {
            Moments[reading.Name] = this[reading] + new Moments(1, value, value * value);
        }
    }

    /// <summary>Adds so many ones and zeros.</summary>
    public void Add(Reading reading, int ones, int outOf) => Moments[reading.Name] = this[reading] + new Moments(outOf, ones, ones);

    /// <summary>Keeps numbers that belong together. Every checkpoint holds them, so they should be few.</summary>
    public void Record(Reading reading, double[] values)
    {
        Records.TryAdd(reading.Name, []);
        Records[reading.Name].Add(values);
    }

    /// <summary>Adds numbers to the one record that a chain keeps under a name.</summary>
    public void Accumulate(Reading reading, double[] values)
    {
        double[] before = RecordsOf(reading) is [double[] only] ? only : new double[values.Length];
        Records[reading.Name] = [[.. before.Zip(values, (sum, value) => sum + value)]];
    }

    public Tally Plus(Tally other)
    {
        var sum = new Tally();
        foreach ((string name, Moments moments) in Moments.Concat(other.Moments))
        {
            sum.Moments[name] = sum.Moments.GetValueOrDefault(name) + moments;
        }

        foreach ((string name, List<double[]> records) in Records.Concat(other.Records))
        {
            sum.Records[name] = [.. sum.RecordsOf(new Reading(name)), .. records];
        }

        return sum;
    }
}
