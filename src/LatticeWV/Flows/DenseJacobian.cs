using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>E as a matrix between coordinates, from N flows and one LU. Every worker holds all of it.</summary>
internal sealed class DenseJacobian(FlowPath path) : Jacobian(path)
{
    /// <summary>The largest N for which the matrix and its factors are allowed: they take 8.6 GB.</summary>
    public const int MostVariables = 16384;

    private readonly int _order = path.Geometry.Dimension;
    private readonly DenseLu _matrix = new(path.Geometry.Dimension);
    private readonly BlockFlow _block = new(path, BlockFlow.WidthFor(path.Lattice.Variables, path.Flow.Field.Action.BlockGain));
    private readonly Complex[] _argument = new Complex[path.Lattice.Variables];
    private readonly Complex[] _result = new Complex[path.Lattice.Variables];

    /// <summary>ln det E, with its imaginary part in [−π, π].</summary>
    public Complex LogDeterminant => _matrix.LogDeterminant();

    public override void Refresh()
    {
        _block.Begin();
        for (int first = 0; first < _order; first += _block.Width)
        {
            // The last block may run past the end, and then repeats the first columns.
            for (int k = 0; k < _block.Width; k++)
            {
                Array.Clear(_argument);
                _argument[(first + k) % _order] = 1;
                _block[k].Scatter(_argument);
            }

            _block.Push();
            for (int k = 0; k < _block.Width; k++)
            {
                ToCoordinates(_block[k]);
                _block[k].Gather(_result);
                _result.AsSpan(0, _order).CopyTo(_matrix.Column((first + k) % _order));
            }
        }

        _block.End();
        _matrix.Factor();
    }

    public override void Push(Field v0, Field v)
    {
        v0.Gather(_argument);
        _matrix.Multiply(_argument, _result.AsSpan(0, _order));
        v.Scatter(_result);
        Path.Geometry.ToVector(Path.End, v);
    }

    public override bool Solve(Field w, Field w0)
    {
        ToCoordinates(w);
        w.Gather(_result);
        _matrix.Solve(_result.AsSpan(0, _order));
        w0.Scatter(_result);
        return Complex.IsFinite(_result[0]); // Back substitution carries any NaN to the first entry.
    }
}
