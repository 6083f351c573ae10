using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>One pass Output = Scale u Input + Σ Weights[j] Terms[j]. The output may be one of the terms, but not the input.</summary>
internal sealed class Hop(Field placeholder) : ISweep
{
    public const int MaxTerms = 7;

    private InlineArray7<Field> _terms;
    private InlineArray7<double> _weights;
    private int _count;

    public Field Input { get; private set; } = placeholder;

    public Field Output { get; private set; } = placeholder;

    public double Scale { get; private set; }

    /// <summary>How many planes of a block are read and written, from the first.</summary>
    public int Planes { get; private set; }

    /// <summary>Whether those are the real parts alone, which lie two apart.</summary>
    public bool IsReal { get; private set; }

    public ReadOnlySpan<Field> Terms => _terms[.._count];

    public ReadOnlySpan<double> Weights => _weights[.._count];

    /// <summary>Starts the pass anew, with no terms.</summary>
    public Hop Set(Field output, double scale, Field input, int planes, bool isReal)
    {
        (Output, Scale, Input, Planes, IsReal, _count) = (output, scale, input, planes, isReal, 0);
        return this;
    }

    public void Plus(double weight, Field term)
    {
        _weights[_count] = weight;
        _terms[_count++] = term;
    }
}
