using LatticeWV.Models;
using MathNet.Numerics.LinearAlgebra;

namespace LatticeWV.Validation.Unseen;

/// <summary>One variable in a tilted well or double well, among shifted Gaussians that only spoil the phase.</summary>
public sealed class HiddenWell : AutoDiffModel, IDrawnModel
{
    private readonly Complex _square, _tilt;
    private readonly double _shift;

    public HiddenWell(int number)
    {
        var draw = new Draw(number);
        Extents = [draw.Size(1, 48)];
        (_square, _tilt, _shift) = (draw.Coupling(-3, 1, 0.5), draw.Coupling(-0.3, 0.3, 0.5), draw.Between(0.2, 0.8));
    }

    public override IReadOnlyList<int> Extents { get; }

    /// <summary>It differs between the wells, and is not small.</summary>
    public override IReadOnlyList<Observable> Observables { get; } = [new("lopsided", IsReal: false)];

    public override bool IsEntire => true;

    public Complex TrueValue => Integral(x => x * x + x) / Integral(_ => 1);

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T action = _square * z[0] * z[0] + T.Pow(z[0], 4) / 4 + _tilt * z[0];
        foreach (T other in z[1..])
        {
            action += T.Pow(other - new Complex(0, _shift), 2) / 2;
        }

        return action;
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = z[0] * z[0] + z[0];

    private Complex Integral(Func<double, double> function) =>
        Exact.Sum(Exact.Grid(-6, 6, 400).Select(x => function(x) * Complex.Exp(-_square * x * x - Math.Pow(x, 4) / 4 - _tilt * x)));
}

/// <summary>S = ½ xᵀAx + bᵀx, with a random complex matrix and source: no lattice, and no two variables alike.</summary>
public sealed class RandomQuadratic : AutoDiffModel, IDrawnModel
{
    private readonly Matrix<Complex> _matrix;
    private readonly Complex[] _source;

    public RandomQuadratic(int number)
    {
        var draw = new Draw(number);
        int size = draw.Size(2, 24);
        double twist = draw.Between(0.2, 1);
        Matrix<Complex> root = Matrix<Complex>.Build.Dense(size, size, (_, _) => draw.Between(-1, 1));
        Matrix<Complex> imaginary = Matrix<Complex>.Build.Dense(size, size, (_, _) => new Complex(0, draw.Between(-twist, twist)));
        _matrix = Matrix<Complex>.Build.DenseIdentity(size) / 2 + root * root.Transpose() / size + (imaginary + imaginary.Transpose()) / Math.Sqrt(size) / 2;
        _source = [.. Enumerable.Range(0, size).Select(_ => draw.Coupling(-0.5, 0.5, 0.5))];
        Extents = [size];
    }

    public override IReadOnlyList<int> Extents { get; }

    public override IReadOnlyList<Observable> Observables { get; } = [new("square", IsReal: false)];

    public override bool IsEntire => true;

    public Complex TrueValue =>
        (_matrix.Inverse().Trace() + Exact.Sum(_matrix.Solve(CreateVector.Dense(_source)).Select(mean => mean * mean))) / _source.Length;

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T action = 0;
        for (int a = 0; a < z.Length; a++)
        {
            T row = _source[a] + _matrix[a, a] / 2 * z[a];
            for (int b = 0; b < a; b++)
            {
                row += _matrix[a, b] * z[b];
            }

            action += row * z[a];
        }

        return action;
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
    {
        values[0] = 0;
        foreach (T x in z)
        {
            values[0] += x * x / z.Length;
        }
    }
}
