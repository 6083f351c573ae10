namespace LatticeWV.Lattices;

/// <summary>A constant Hermitian matrix A that acts on fields, fused with the sum that it feeds. Collective.</summary>
internal interface IFieldFilter
{
    /// <summary>result = scale A v + Σ weights[j] terms[j]. The result may be one of the terms, but not v.</summary>
    /// <param name="isReal">Whether to take the real part.</param>
    void Apply(Field v, Field result, double scale, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms, bool isReal);

    /// <summary>The same, where single precision will do.</summary>
    void ApplyRoughly(Field v, Field result, double scale, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms, bool isReal) =>
        Apply(v, result, scale, weights, terms, isReal);
}
