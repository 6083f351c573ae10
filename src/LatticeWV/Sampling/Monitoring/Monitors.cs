using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>Measures what all rows hold for the diagnostics, in the order of <see cref="MonitorColumns.Of"/>. Collective.</summary>
internal sealed class Monitors(Sampler sampler)
{
    // Clear of the streams that a method's own measurement takes.
    private const int TangentStream = -2;

    private readonly Model _model = sampler.Model;
    private readonly string[] _columns = MonitorColumns.Of(sampler.Model);
    private readonly int[] _withPoleTerms = MonitorColumns.WithPoleTerms(sampler.Model.Observables);
    private readonly bool _hasAngles = sampler.Model.Angles is not [];

    /// <inheritdoc cref="SamplerWishes.PoleScale"/>
    public double PoleScale { get; set; }

    /// <inheritdoc cref="SamplerWishes.ControlVariates"/>
    public bool HasVariates { get; set => field = value && _model.VariateSums > 0; }

    private int Forces => Math.Min(_model.Components, MonitorColumns.MostForces);

    private SchwingerDyson Identity => field ??= new SchwingerDyson(_model, sampler.Action);

    private SmoothVariates Variates => field ??= new SmoothVariates(_model, sampler.Action);

    public Extras Measure(ChainState chain)
    {
        using Field z = sampler.Lattice.Borrow();
        sampler.Transition.Flow(chain, z);
        Complex[] quantities = _model is LinkModel links
            ? [LinkIdentity.At(links, sampler.Action, z)]
            : NearZeros(chain, z) ?? sampler.Transition.MeanAt(z, WithoutPoles);

        double[] values = new double[1 + 2 * quantities.Length];
        values[0] = Winding.Of(sampler, z);
        foreach ((int index, Complex quantity) in quantities.Index())
        {
            (values[1 + 2 * index], values[2 + 2 * index]) = (quantity.Real, quantity.Imaginary);
        }

        return new Extras(_columns, values);
    }

    private Complex[] WithoutPoles(Field z)
    {
        Complex[] variates = HasVariates ? Variates.At(z) : [];

        // The first has v = ∂S. Unlike sin z, that does not depend on the origin of the angles, and so has far less noise.
        return [HasVariates && _hasAngles ? variates[0] : Identity.At(z), .. variates];
    }

    // Null where poles are not to be cancelled, or cannot be.
    private Complex[]? NearZeros(ChainState chain, Field z)
    {
        if (_model.IsEntire || PoleScale == 0 || sampler.Transition.TangentField is not { } field)
        {
            return null;
        }

        using Field tangent = sampler.Lattice.Borrow();
        if (!sampler.Transition.DrawTangent(chain, sampler.MeasurementRandom(chain).Skip(TangentStream), tangent))
        {
            // The rows around it have the columns, and zero is the mean of each.
            return new Complex[_columns.Length / 2];
        }

        (Complex[] values, Complex[] terms) = new PoleTerms(field, PoleScale).Of(WithPoles, z, tangent);
        return [.. terms.Select((term, i) => i <= Forces ? values[i] + term : term)];
    }

    private Complex[] WithPoles(Field z)
    {
        Complex[] observables = sampler.Observe(z);
        return [Identity.At(z), .. Identity.MeanForces(z, Forces), 1, .. _withPoleTerms.Select(i => observables[i])];
    }
}
