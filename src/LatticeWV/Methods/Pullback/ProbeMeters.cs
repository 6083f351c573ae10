using LatticeWV.Lattices;
using LatticeWV.Solvers;
using LatticeWV.Tuning;
using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace LatticeWV.Methods.Pullback;

/// <summary>The inner products of (E − 1)^k η and log(E) η, from which the polynomial that is closest to the logarithm follows.</summary>
internal sealed class LogarithmMeter : PullbackInstrument
{
    public const int HighestDegree = 6;

    // The powers from 0 on, and then the logarithm.
    private const int Vectors = HighestDegree + 2;

    private static readonly Reading Gram = new("log_gram");

    /// <summary>The size of what Arnoldi's last step added.</summary>
    public static Reading Truncation { get; } = new("log_truncation");

    /// <summary>The polynomial of a degree that is closest to log E in the Frobenius norm. Null if nothing was seen.</summary>
    public static double[]? Polynomial(Tally tally, int degree)
    {
        if (tally.SumOf(Gram) is not [_, ..] sums)
        {
            return null;
        }

        Matrix<double> gram = Matrix<double>.Build.Dense(Vectors, Vectors, sums);
        var coefficients = gram.SubMatrix(0, degree + 1, 0, degree + 1).PseudoInverse() * gram.Column(Vectors - 1, 0, degree + 1);

        // A constant has no noise, and may as well stay in the remainder.
        return [.. coefficients.Skip(1).Select(Round.Precise)];
    }

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
    {
        var probing = (ProbedDeterminant)transition.Determinant;
        double[] gram = new double[Vectors * Vectors];
        probing.OnKrylovSpace = space => Add(space, gram);
        double truncation = probing.Measure(sighting.Random).Truncation.Magnitude;
        probing.OnKrylovSpace = null;
        probing.SumOverProbes(gram);

        // A singular value decomposition of anything else never ends.
        if (double.IsFinite(truncation) && gram.All(entry => double.IsFinite(entry * entry)))
        {
            tally.Add(Truncation, truncation);
            tally.Accumulate(Gram, gram);
        }
    }

    private static void Add(KrylovSpace space, double[] gram)
    {
        Matrix<Complex> h = space.Projection(space.Steps);
        List<Column> vectors = [Column.Build.Dense(space.Steps, row => row == 0 ? 1 : 0)];
        while (vectors.Count <= HighestDegree)
        {
            vectors.Add(h * vectors[^1] - vectors[^1]);
        }

        vectors.Add(space.Logarithm(space.Steps).Coefficients);
        for (int i = 0; i < gram.Length; i++)
        {
            gram[i] += space.Norm * space.Norm * vectors[i / Vectors].ConjugateDotProduct(vectors[i % Vectors]).Real;
        }
    }
}

/// <summary>The <see cref="MeanCouplings"/> of both levels.</summary>
internal sealed class CouplingMeter : PullbackInstrument
{
    public static Reading Main { get; } = new("main_couplings");

    public static Reading Remainder { get; } = new("remainder_couplings");

    public static double[] Means(Tally tally, Reading level, int components) =>
        [.. MeanCouplings.Slopes(tally.SumOf(level), components).Select(Round.Tidy).DefaultIfEmpty(0)];

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
    {
        var probing = (ProbedDeterminant)transition.Determinant;
        int components = sighting.Sampler.Model.Coordinates;
        MeanCouplings main = new(components, probing.Main.Separations), remainder = new(components, probing.Remainder.Separations);
        (probing.Main.Learning, probing.Remainder.Learning) = (main, remainder);
        bool isFinite = Complex.IsFinite(probing.Measure(sighting.Random).Value);
        (probing.Main.Learning, probing.Remainder.Learning) = (null, null);
        probing.SumOverWorkers(main.Sums);
        probing.SumOverWorkers(remainder.Sums);
        if (isFinite)
        {
            tally.Accumulate(Main, main.Sums);
            tally.Accumulate(Remainder, remainder.Sums);
        }
    }
}

/// <summary>The variance of the noise of the main probes, or of the remainder's.</summary>
internal sealed class NoiseMeter(bool ofRemainder) : PullbackInstrument
{
    // Each takes one probe, and they differ in their components and colours.
    private const int Samples = 3;

    public static Reading Variance { get; } = new("probe_variance");

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
    {
        Func<RandomStream, Noise> noise = ofRemainder ? transition.Determinant.SampleRemainderNoise : transition.Determinant.SampleNoise;
        for (int sample = 0; sample < Samples; sample++)
        {
            tally.Add(Variance, noise(sighting.Random.Skip(sample)).Variance);
        }
    }
}
