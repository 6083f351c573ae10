namespace LatticeWV.Validation.Unseen;

/// <summary>A model whose shape and couplings are drawn from a number, and that can work out its first observable exactly.</summary>
internal interface IDrawnModel
{
    Complex TrueValue { get; }
}

/// <summary>The random numbers of one problem.</summary>
internal sealed class Draw(int number)
{
    // A seeded generator of .NET is linear in its seed, so neighbouring numbers are spread first.
    private readonly Random _random = new((int)(((ulong)number * 0x9E3779B97F4A7C15) >> 33));

    public double Between(double least, double most) => double.Lerp(least, most, _random.NextDouble());

    /// <summary>Uniform in its logarithm.</summary>
    public int Size(int least, int most) => (int)Math.Round(Math.Exp(Between(Math.Log(least), Math.Log(most))));

    /// <summary>With an imaginary part of either sign.</summary>
    public Complex Coupling(double least, double most, double mostImaginary) =>
        new(Between(least, most), Between(-mostImaginary, mostImaginary));

    /// <summary>Of one to four dimensions, with about so many sites.</summary>
    public int[] Shape(int sites)
    {
        int dimensions = Math.Min(_random.Next(1, 5), (int)Math.Log(sites, 2.5));
        return [.. Enumerable.Range(0, dimensions).Select(_ => Math.Max(2, (int)Math.Round(Math.Pow(sites, 1.0 / dimensions) * Between(0.7, 1.4))))];
    }
}
