using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using LatticeWV.Models.AutoDiff;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Determinants;

/// <summary>ln det M as a function of the entries of M, row by row. With K = (Mᵀ)⁻¹ the gradient is K, and δK = −K δMᵀ K.</summary>
internal sealed class DenseDeterminant(int order) : Expansion
{
    private readonly ComplexMatrix _k = new(order), _first = new(order), _second = new(order);
    private readonly Complex[] _work = new Complex[order * order];
    private Complex[] _entries = [];

    public override long Bytes => 4 * _k.Bytes;

    public override void MoveTo(Complex[] z)
    {
        Transpose(_entries = z, _k);
        _k.Invert(_work.AsSpan(0, order));
    }

    // The pivots of K would give another branch than the one that plain numbers get.
    public override Complex Value()
    {
        _entries.CopyTo(_work, 0);
        return Elimination.LogDeterminant(MemoryMarshal.Cast<Complex, PlainNumber>(_work.AsSpan()), order).Value;
    }

    public override void Gradient(Span<Complex> gradient) => Flatten(_k, gradient);

    public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        Transpose(v, _first);
        _second.SetProduct(_first, _k);
        _first.Clear();
        _first.SubtractProduct(_k, _second);
        Flatten(_first, product);
    }

    private void Transpose(ReadOnlySpan<Complex> entries, ComplexMatrix result)
    {
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                result[j, i] = entries[i * order + j];
            }
        }
    }

    private void Flatten(ComplexMatrix matrix, Span<Complex> entries)
    {
        for (int i = 0; i < order; i++)
        {
            matrix.Row(i).CopyTo(entries[(i * order)..]);
        }
    }

    /// <summary>The determinant of a given order, as a function to call from a tape.</summary>
    internal sealed class OfOrder(int order) : IExpandable
    {
        private const double WorkPerMultiplication = 0.6, WorkPerEntry = 30;

        private static readonly ConcurrentDictionary<int, OfOrder> Known = [];

        public double Work => (WorkPerMultiplication * order + WorkPerEntry) * order * order;

        public static OfOrder Get(int order) => Known.GetOrAdd(order, static n => new OfOrder(n));

        public Expansion NewExpansion() => new DenseDeterminant(order);
    }
}
