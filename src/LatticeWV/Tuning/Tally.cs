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

/// <summary>The mean of some vectors, and the sum of the products of their deviations from it, row by row.</summary>
internal sealed record Scatter(double Count, double[] Mean, double[] Products)
{
    public static Scatter Of(double[] vector) => new(1, vector, new double[vector.Length * vector.Length]);

    /// <summary>Chan's update, which loses no digits to a large mean.</summary>
    public static Scatter operator +(Scatter a, Scatter b)
    {
        (double count, int width) = (a.Count + b.Count, a.Mean.Length);
        double[] gap = [.. b.Mean.Zip(a.Mean, (x, y) => x - y)], products = new double[width * width];
        for (int i = 0; i < products.Length; i++)
        {
            products[i] = a.Products[i] + b.Products[i] + a.Count * b.Count / count * gap[i / width] * gap[i % width];
        }

        return new Scatter(count, [.. a.Mean.Zip(gap, (mean, change) => mean + b.Count / count * change)], products);
    }
}

/// <summary>What some chains saw in some rounds of warm-up. Only its records grow with the number of chains.</summary>
internal sealed class Tally
{
    public SortedDictionary<string, Moments> Moments { get; init; } = new(StringComparer.Ordinal);

    public SortedDictionary<string, double[]> Sums { get; init; } = new(StringComparer.Ordinal);

    public SortedDictionary<string, Scatter> Scatters { get; init; } = new(StringComparer.Ordinal);

    public SortedDictionary<string, List<double[]>> Records { get; init; } = new(StringComparer.Ordinal);

    public Moments this[Reading reading] => Moments.GetValueOrDefault(reading.Name);

    /// <summary>Empty if nothing was seen.</summary>
    public double[] SumOf(Reading reading) => Sums.GetValueOrDefault(reading.Name) ?? [];

    public Scatter? ScatterOf(Reading reading) => Scatters.GetValueOrDefault(reading.Name);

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

    public void Add(Reading reading, Scatter more) => Scatters[reading.Name] = ScatterOf(reading) is { } before ? before + more : more;

    /// <summary>Adds numbers to a vector of sums, from a place on.</summary>
    public void Accumulate(Reading reading, ReadOnlySpan<double> values, int from = 0)
    {
        double[] sums = SumOf(reading);
        Array.Resize(ref sums, Math.Max(sums.Length, from + values.Length));
        for (int i = 0; i < values.Length; i++)
        {
            sums[from + i] += values[i];
        }

        Sums[reading.Name] = sums;
    }

    /// <summary>Keeps numbers that belong together. Every checkpoint holds them, so they are for rounds of a few chains.</summary>
    public void Record(Reading reading, double[] values)
    {
        Records.TryAdd(reading.Name, []);
        Records[reading.Name].Add(values);
    }

    public static Tally Total(params IEnumerable<Tally> tallies)
    {
        var total = new Tally();
        foreach (Tally tally in tallies)
        {
            tally.Moments.ToList().ForEach(one => total.Moments[one.Key] = total[new Reading(one.Key)] + one.Value);
            tally.Sums.ToList().ForEach(one => total.Accumulate(new Reading(one.Key), one.Value));
            tally.Scatters.ToList().ForEach(one => total.Add(new Reading(one.Key), one.Value));
            tally.Records.ToList().ForEach(one => one.Value.ForEach(values => total.Record(new Reading(one.Key), values)));
        }

        return total;
    }
}
