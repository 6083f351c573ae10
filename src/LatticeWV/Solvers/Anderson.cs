using LatticeWV.Lattices;

namespace LatticeWV.Solvers;

/// <summary>
/// Anderson acceleration (Anderson, 1965): of the last iterates it finds the affine combination whose combined residual
/// is least. An iterate is a field and one number. Collective, with one reduction an iteration.
/// Between <see cref="Begin"/> and <see cref="Dispose"/> it borrows two fields for each iterate that it remembers.
/// </summary>
/// <param name="memory">The iterates combined. With 1 it changes nothing.</param>
internal sealed class Anderson(Lattice lattice, int memory) : IDisposable
{
    // Added to the unit diagonal of the scaled Gram matrix, for residuals that are nearly dependent.
    private const double Regulator = 1e-12;

    private readonly Workspace _workspace = new(lattice);
    private readonly Field[] _iterates = new Field[memory];
    private readonly Field[] _residuals = new Field[memory];
    private readonly double[] _numbers = new double[memory];
    private readonly double[,] _gram = new double[memory, memory];
    private readonly ComplexMatrix _system = new(memory);
    private readonly Complex[] _pivots = new Complex[memory];
    private int _count;
    private int _slot;

    public Field Iterate => _iterates[_slot];

    public ref double Number => ref _numbers[_slot];

    public Field Residual => _residuals[_slot];

    /// <summary>Forgets all iterates. The caller then writes the first.</summary>
    public Anderson Begin()
    {
        _count = 0;
        Open(0);
        return this;
    }

    /// <summary>Takes note of the current iterate and its residual, and returns the residual's norm.</summary>
    public double Record()
    {
        Span<double> row = stackalloc double[_count];
        Residual.LocalDots(_residuals.AsSpan(0, _count), row);
        lattice.Communicator.Sum(row);
        for (int j = 0; j < _count; j++)
        {
            _gram[_slot, j] = _gram[j, _slot] = row[j];
        }

        return Math.Sqrt(row[_slot]);
    }

    /// <summary>Makes the best combination the current iterate and residual, for the caller to improve on.</summary>
    public void Mix()
    {
        if (memory == 1)
        {
            return;
        }

        int count = _count;
        Span<double> weights = stackalloc double[count];
        FindWeights(weights);
        double number = 0;
        for (int j = 0; j < count; j++)
        {
            number += weights[j] * _numbers[j];
        }

        Open((_slot + 1) % memory);
        Iterate.SetSum(weights, _iterates.AsSpan(0, count));
        Residual.SetSum(weights, _residuals.AsSpan(0, count));
        Number = number;
    }

    public void Dispose() => _workspace.Dispose();

    private void Open(int slot)
    {
        _slot = slot;
        if (slot == _count)
        {
            (_iterates[slot], _residuals[slot]) = (_workspace.Take(), _workspace.Take());
            _count++;
        }
    }

    // The weights are G⁻¹1, normalised to sum to 1. Residuals differ by many orders, so G is scaled to a unit diagonal.
    private void FindWeights(Span<double> weights)
    {
        int n = weights.Length;
        Span<double> scale = stackalloc double[n];
        for (int i = 0; i < n; i++)
        {
            scale[i] = 1 / Math.Sqrt(_gram[i, i]);
            for (int j = 0; j <= i; j++)
            {
                _system[i, j] = _system[j, i] = _gram[i, j] * scale[i] * scale[j] + (i == j ? Regulator : 0);
            }
        }

        _system.Invert(_pivots.AsSpan(0, n));
        double sum = 0;
        for (int i = 0; i < n; i++)
        {
            double solution = 0;
            for (int j = 0; j < n; j++)
            {
                solution += _system[i, j].Real * scale[j];
            }

            weights[i] = scale[i] * solution;
            sum += weights[i];
        }

        foreach (ref double weight in weights)
        {
            weight /= sum;
        }
    }
}
