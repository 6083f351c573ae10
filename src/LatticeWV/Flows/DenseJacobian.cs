using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>E as a matrix, from N flows and one LU. Every worker holds all of it.</summary>
internal sealed class DenseJacobian(FlowPath path) : Jacobian(path)
{
    /// <summary>The largest N for which the matrix and its factors are allowed: they take 8.6 GB.</summary>
    public const int MostVariables = 16384;

    private readonly DenseLu _matrix = new((int)path.Lattice.Variables);
    private readonly Complex[] _argument = new Complex[path.Lattice.Variables];
    private readonly Complex[] _result = new Complex[path.Lattice.Variables];

    /// <summary>ln det E, with its imaginary part in [−π, π].</summary>
    public Complex LogDeterminant => _matrix.LogDeterminant();

    public override void Refresh()
    {
        using Field column = Path.Lattice.Borrow();
        for (int a = 0; a < _argument.Length; a++)
        {
            Array.Clear(_argument);
            _argument[a] = 1;
            column.Scatter(_argument);
            Path.Push(column, column);
            column.Gather(_matrix.Column(a));
        }

        _matrix.Factor();
    }

    public override void Push(Field v0, Field v)
    {
        v0.Gather(_argument);
        _matrix.Multiply(_argument, _result);
        v.Scatter(_result);
    }

    public override bool Solve(Field w, Field w0)
    {
        w.Gather(_result);
        _matrix.Solve(_result);
        w0.Scatter(_result);
        return Complex.IsFinite(_result[0]); // Back substitution carries any NaN to the first entry.
    }
}
