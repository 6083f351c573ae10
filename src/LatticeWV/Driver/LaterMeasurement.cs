using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Driver;

/// <summary>Measures another model's observables on a run's configurations, with the run's weights. For one thread.</summary>
/// <param name="sampled">Gives the run's own model. It is asked only if a configuration stands for several points.</param>
/// <param name="used">The run's settings.</param>
internal sealed class LaterMeasurement(Model observer, Func<Model> sampled, SamplerWishes used, ulong seed)
{
    private readonly LatticeAction _action = observer.Bind(observer.CreateLattice());

    private Field Z => field ??= _action.Lattice.NewField();

    private Sampler Sampler => field ??= NewSampler();

    /// <summary>A run's rows with other measurements: those given, and none elsewhere.</summary>
    public static Row[][] Rows(IReadOnlyList<IReadOnlyList<Row>> chains, (int Chain, long Trajectory, Measurement Result)[] measured)
    {
        // Control variates and the like are of use only if every configuration has them.
        bool keepsExtras = measured.All(one => !one.Result.Extras.Equals(default(Extras)));
        Dictionary<(int, long), Measurement> results = measured.ToDictionary(
            one => (one.Chain, one.Trajectory), one => keepsExtras ? one.Result : one.Result with { Extras = default });
        Row Changed(int chain, Row row) => row with { Measurement = results.GetValueOrDefault((chain, row.Number)) };
        return [.. chains.Select((rows, chain) => rows.Select(row => Changed(chain, row)).ToArray())];
    }

    public Measurement Of(KeptPoint point)
    {
        if (MethodCatalogue.Of(used) is { SumsOverPoints: false } method)
        {
            // The columns of a method that is not exact belong to more than this one point.
            Extras extras = method.IsExact ? point.Measurement.Extras : default;
            return point.Measurement with { Observables = Observe(point.Z), Rung = null, Extras = extras };
        }

        // The other points are made anew, and the weight with them. So even other random numbers than the row had would do.
        ChainState chain = new(point.Chain, Sampler.Lattice) { Updates = point.Updates };
        using Field x = chain.X;
        x.CopyFrom(point.X);
        Measurement again = Sampler.Transition.Measure(chain, Sampler.MeasurementRandom(chain));
        bool isAsBefore = (again.Weight - point.Measurement.Weight).Magnitude <= Ratio.Rounding * again.Weight.Magnitude;
        return (isAsBefore ? point.Measurement : again) with { Observables = Sampler.Transition.MeanAt(x, Observe) };
    }

    /// <summary>The observer's own action, which has no part in the results.</summary>
    public Complex ActionAt(KeptPoint point)
    {
        Z.CopyFrom(point.Z);
        return _action.Value(Z);
    }

    private Complex[] Observe(Field z) => Observe(z.Gather());

    private Complex[] Observe(Complex[] z)
    {
        Z.CopyFrom(z);
        var values = new Complex[observer.Observables.Count];
        _action.Observe(Z, values);
        return values;
    }

    private Sampler NewSampler()
    {
        Model model = sampled();
        var sampler = new Sampler(model, model.CreateLattice(), seed);
        sampler.Configure(MethodCatalogue.Read(model, used));
        return sampler;
    }
}
