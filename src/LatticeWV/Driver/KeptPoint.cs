using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Driver;

/// <summary>A configuration that a run has kept, with all that its measurement found but the observables.</summary>
/// <param name="X">In the order [component, site], as is <paramref name="Z"/>.</param>
internal sealed record KeptPoint(int Chain, long Trajectory, Complex[] X, Complex[] Z, Measurement Measurement)
{
    /// <summary>The <see cref="ChainState.Updates"/>, which key the random numbers of its measurement.</summary>
    public required long Updates { get; init; }

    /// <summary>Where a chain stands after its latest row.</summary>
    public static KeptPoint Of(Sampler sampler, ChainState chain, Row row)
    {
        using Field z = sampler.Lattice.Borrow();
        sampler.Transition.Flow(chain, z);
        return new KeptPoint(chain.Index, row.Number, chain.X.Gather(), z.Gather(), MeasurementOf(sampler, chain, row))
        {
            Updates = chain.Updates,
        };
    }

    /// <summary>At that point alone, even if the row has none or is a mean over several. Collective.</summary>
    public static Measurement MeasurementOf(Sampler sampler, ChainState chain, Row row) =>
        row.Measurement is { } own && !RowAverage.IsMean(own) ? own : sampler.Measure(chain);
}
