using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Methods.Pullback;

/// <summary>An estimate of ln det E, and how good it is. The imaginary part matters modulo 2π only.</summary>
/// <param name="Truncation">What the last step of the logarithm added. The steps that were left out add less.</param>
/// <param name="SpectralAngle">The largest |arg| of an eigenvalue that was seen.</param>
internal readonly record struct LogDeterminant(Complex Value, Complex Truncation = default, double SpectralAngle = 0);

/// <summary>The size of a probed estimate's error δ on one configuration.</summary>
/// <param name="Variance">The mean of |δ|².</param>
/// <param name="Square">The mean of δ². The mean of exp δ is about exp(Square/2).</param>
internal readonly record struct Noise(double Variance, Complex Square)
{
    public double OfPhase => Math.Max(0, (Variance - Square.Real) / 2);

    public static Noise operator +(Noise a, Noise b) => new(a.Variance + b.Variance, a.Square + b.Square);

    public static Noise operator *(double count, Noise a) => new(count * a.Variance, count * a.Square);
}

/// <summary>ln det E on the last trace of a map. Collective.</summary>
internal interface IDeterminant
{
    /// <param name="side">For one of the workers that share out the probes, if they do.</param>
    LogDeterminant Measure(RandomStream random, SideJob? side = null);

    Noise SampleNoise(RandomStream random);

    Noise SampleRemainderNoise(RandomStream random);
}

/// <summary>From the whole matrix: N pushes and one LU. Every worker holds all of it.</summary>
internal sealed class DenseLogDeterminant(PullbackMap map) : IDeterminant
{
    private readonly DenseLu _matrix = new(map.Geometry.Dimension);
    private readonly Complex[] _unit = new Complex[map.Lattice.Variables], _image = new Complex[map.Lattice.Variables];

    public LogDeterminant Measure(RandomStream random, SideJob? side = null)
    {
        using Field column = map.Lattice.Borrow();
        for (int a = 0; a < map.Geometry.Dimension; a++)
        {
            _unit[a] = 1;
            column.Scatter(_unit);
            _unit[a] = 0;
            map.Push(column, column);
            column.Gather(_image);
            _image.AsSpan(0, map.Geometry.Dimension).CopyTo(_matrix.Column(a));
        }

        _matrix.Factor();
        return new LogDeterminant(_matrix.LogDeterminant());
    }

    public Noise SampleNoise(RandomStream random) => default;

    public Noise SampleRemainderNoise(RandomStream random) => default;
}
