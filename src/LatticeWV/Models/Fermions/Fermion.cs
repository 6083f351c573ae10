namespace LatticeWV.Models.Fermions;

/// <summary>Adds (power/V) tr(D⁻¹B) to an observable.</summary>
internal sealed record Bilinear(int Observable, BlockOperator Operator);

/// <summary>The correlator of two bilinears on sites, which fills an observable for each time from the first on.</summary>
internal sealed record Meson(int FirstObservable, BlockOperator Source, BlockOperator Sink, bool IsSinglet);

/// <summary>A factor (det D)^power of the weight, and what is measured on it.</summary>
/// <param name="Values">The components that D reads of <see cref="BlockValues.OfOperators"/>. No other fermion reads them.</param>
/// <param name="Bilinears">They read <see cref="BlockValues.OfBilinears"/>, and so do the mesons.</param>
internal sealed record Fermion(string Name, int Power, BlockOperator Operator, Range Values, Bilinear[] Bilinears, Meson[] Mesons);
