using System.Runtime.CompilerServices;
using LatticeWV.Models.Determinants;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Hubbard;

/// <summary>The action of <see cref="HubbardModel"/>: two determinants, whose potentials are linear in the fields.</summary>
/// <param name="scratch">Work space, which one worker's expansions share.</param>
internal sealed class HubbardExpansion(HubbardModel model, HubbardExpansion.Scratch scratch) : Expansion
{
    private readonly double _c0 = Math.Sqrt(model.Alpha * model.TimeStep * model.U);
    private readonly double _c1 = Math.Sqrt((1 - model.Alpha) * model.TimeStep * model.U);
    private readonly FermionDeterminant _up = new(model.Fermion), _down = new(model.Holes);
    private Complex[] _z = [];

    public override long Bytes => _up.Bytes + _down.Bytes;

    public override void MoveTo(Complex[] z)
    {
        _z = z;
        ToPotentials(z, model.TimeStep * model.Mu, -_c1 * _c1, scratch.Up, scratch.Down);
        _up.MoveTo(scratch.Up);
        _down.MoveTo(scratch.Down);
    }

    public override Complex Value()
    {
        Complex squares = 0;
        foreach (Complex variable in _z)
        {
            squares += variable * variable;
        }

        return squares / 2 - _up.Value() - _down.Value();
    }

    public override void Gradient(Span<Complex> gradient)
    {
        _up.Gradient(scratch.Up);
        _down.Gradient(scratch.Down);
        ToGradient(_z, scratch.Up, scratch.Down, gradient);
    }

    public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        ToPotentials(v, 0, 0, scratch.Up, scratch.Down);
        _up.HessianTimes(scratch.Up, scratch.UpChange);
        _down.HessianTimes(scratch.Down, scratch.DownChange);
        ToGradient(v, scratch.UpChange, scratch.DownChange, product);
    }

    public override void HessianTimes(ComplexMatrix vectors, ComplexMatrix products)
    {
        (ComplexMatrix up, ComplexMatrix down, ComplexMatrix upChange, ComplexMatrix downChange) = scratch.Blocks(vectors.Rows);
        for (int row = 0; row < vectors.Rows; row++)
        {
            ToPotentials(vectors.Row(row), 0, 0, up.Row(row), down.Row(row));
        }

        _up.HessianTimes(up, upChange);
        _down.HessianTimes(down, downChange);
        for (int row = 0; row < vectors.Rows; row++)
        {
            ToGradient(vectors.Row(row), upChange.Row(row), downChange.Row(row), products.Row(row));
        }
    }

    public override double StabilisationError() => Math.Max(_up.StabilisationError(), _down.StabilisationError());

    // Wick's theorem on each slice. The occupations are u = 1 − G↑_xx and, since the down spins are holes, d = G↓_xx.
    public override void Observe(Span<Complex> values)
    {
        (int slices, int sites) = (model.Fermion.Slices, model.Fermion.Sites);
        Complex density = 0, pairs = 0, hops = 0, spins = 0;
        for (int l = 0; l < slices; l++)
        {
            ComplexMatrix up = _up.Green(l), down = _down.Green(l);
            for (int x = 0; x < sites; x++)
            {
                density += 1 - up[x, x] + down[x, x];
                pairs += (1 - up[x, x]) * down[x, x];
            }

            foreach ((int x, int y, Complex hopping) in model.Bonds)
            {
                Complex moments = (1 - up[x, x] - down[x, x]) * (1 - up[y, y] - down[y, y]);
                hops += hopping.Real * (up[x, y] + up[y, x] + model.HoleSign * (down[x, y] + down[y, x]));
                spins += moments - up[x, y] * up[y, x] - down[x, y] * down[y, x];
            }
        }

        (values[0], values[1]) = (density / (slices * sites), pairs / (slices * sites));
        if (model.Bonds.Length > 0)
        {
            (values[2], values[3]) = (hops / (slices * sites), spins / (4 * slices * model.Bonds.Length));
        }
    }

    // φ = ±(odd + i c₀A) + even + c₁B.
    [MethodImpl(PackedComplex.Kernel)]
    private void ToPotentials(ReadOnlySpan<Complex> fields, double odd, double even, Span<Complex> up, Span<Complex> down)
    {
        ReadOnlySpan<PackedComplex> a = PackedComplex.View(fields)[..up.Length], b = PackedComplex.View(fields)[up.Length..];
        (double c0, double c1) = (_c0, _c1);
        for (int i = 0; i < a.Length; i++)
        {
            PackedComplex signed = odd + c0 * a[i].TimesI(), common = even + c1 * b[i];
            PackedComplex.At(ref up[i]) = common + signed;
            PackedComplex.At(ref down[i]) = common - signed;
        }
    }

    // With n = ∂ln det D/∂φ, ∂S/∂A = A − i c₀(n↑ − n↓) and ∂S/∂B = B − c₁(n↑ + n↓). Both are linear, so they also give the variation.
    [MethodImpl(PackedComplex.Kernel)]
    private void ToGradient(ReadOnlySpan<Complex> fields, Span<Complex> up, Span<Complex> down, Span<Complex> gradient)
    {
        ReadOnlySpan<PackedComplex> a = PackedComplex.View(fields)[..up.Length], b = PackedComplex.View(fields)[up.Length..];
        Span<PackedComplex> byA = PackedComplex.View(gradient)[..up.Length], byB = PackedComplex.View(gradient)[up.Length..];
        (double c0, double c1) = (_c0, _c1);
        for (int i = 0; i < a.Length; i++)
        {
            PackedComplex nUp = PackedComplex.At(ref up[i]), nDown = PackedComplex.At(ref down[i]);
            byA[i] = a[i] - c0 * (nUp - nDown).TimesI();
            byB[i] = b[i] - c1 * (nUp + nDown);
        }
    }

    /// <summary>For each spin, two vectors over [slice, site], or two blocks of them.</summary>
    internal sealed class Scratch(int length)
    {
        private (ComplexMatrix, ComplexMatrix, ComplexMatrix, ComplexMatrix)? _blocks;

        public Complex[] Up { get; } = new Complex[length];

        public Complex[] Down { get; } = new Complex[length];

        public Complex[] UpChange { get; } = new Complex[length];

        public Complex[] DownChange { get; } = new Complex[length];

        public (ComplexMatrix, ComplexMatrix, ComplexMatrix, ComplexMatrix) Blocks(int rows)
        {
            if (_blocks?.Item1.Rows != rows)
            {
                _blocks = (new(rows, length), new(rows, length), new(rows, length), new(rows, length));
            }

            return _blocks.Value;
        }
    }
}
