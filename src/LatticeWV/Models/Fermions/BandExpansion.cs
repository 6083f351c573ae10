using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Fermions;

/// <summary>ln det of a band matrix L R, as a function of the elements of L and R. An element 1 follows those that are given.</summary>
internal sealed class BandExpansion(SparseProduct matrix, BandShape shape, BandExpansion.Scratch scratch) : Expansion
{
    private readonly BandLu _lu = new(shape);
    private readonly Complex[] _elements = new Complex[scratch.Length + 1], _slopes = new Complex[scratch.Length + 1];
    private Complex _logarithm;
    private bool _isInverted;

    public override long Bytes => _lu.Bytes + 2 * 16L * _elements.Length;

    public override void MoveTo(Complex[] z)
    {
        z.CopyTo(_elements, 0);
        _elements[^1] = 1;
        _lu.Clear();
        matrix.AddTo(_lu.Band, _elements, _elements);
        (_logarithm, _isInverted) = (_lu.Factor(), false);
    }

    public override Complex Value() => _logarithm;

    public override void Gradient(Span<Complex> gradient)
    {
        Invert();
        _slopes.AsSpan(..^1).CopyTo(gradient);
    }

    public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        Invert();
        (BandLu.Variation variation, Complex[] change, Complex[] slopes) = (scratch.Variation, scratch.Change, scratch.Slopes);
        v.CopyTo(change);
        variation.Band.Clear();
        matrix.AddTo(variation.Band, change, _elements);
        matrix.AddTo(variation.Band, _elements, change);
        _lu.Vary(variation);
        Array.Clear(slopes);
        matrix.PullBack(variation.Band, _elements, slopes);
        matrix.PullBack(_lu.Band, change, slopes);
        slopes.AsSpan(..^1).CopyTo(product);
    }

    public override double StabilisationError()
    {
        Invert();
        return matrix.Residual(_lu.Band, _elements);
    }

    private void Invert()
    {
        if (!_isInverted)
        {
            _lu.Invert();
            Array.Clear(_slopes);
            matrix.PullBack(_lu.Band, _elements, _slopes);
            _isInverted = true;
        }
    }

    /// <summary>The Hessian's work space, which one worker's expansions share. A method that needs no Hessian never makes it.</summary>
    internal sealed class Scratch(BandShape shape, int length)
    {
        public int Length => length;

        public BandLu.Variation Variation => field ??= new(shape);

        public Complex[] Change => field ??= new Complex[length + 1];

        public Complex[] Slopes => field ??= new Complex[length + 1];
    }
}
