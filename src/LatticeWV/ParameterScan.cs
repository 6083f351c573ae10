using LatticeWV.Analysis;
using LatticeWV.Derived;

namespace LatticeWV;

/// <summary>Simulations at many values of one parameter, as <c>latticewv scan</c> makes them.</summary>
/// <param name="simulationAt">Its seed is changed for each value, so that the points are independent.</param>
public sealed class ParameterScan(Func<double, Simulation> simulationAt)
{
    private readonly OrderedDictionary<double, SimulationResult> _results = [];

    /// <summary>By value, in the order in which they were run.</summary>
    public IReadOnlyDictionary<double, SimulationResult> Results => _results;

    private double First => _results.Keys.First();

    /// <summary>Runs the values that have no result yet, one after another.</summary>
    /// <inheritdoc cref="Simulation.Run" path="/exception"/>
    public void Run(IEnumerable<double> values, CancellationToken cancellation = default)
    {
        foreach (double value in values.Where(value => !_results.ContainsKey(value)))
        {
            uint offset = BitOperations.Crc32C(1u, BitConverter.DoubleToUInt64Bits(value));
            _results[value] = simulationAt(value).RunWithSeedMoved(offset, cancellation);
        }
    }

    /// <summary>
    /// By value, the integral of a quantity's real part from the first value: of the density over μ, the pressure.
    /// The error includes the quadrature's.
    /// </summary>
    /// <param name="name">Of an observable or a derived quantity.</param>
    public IReadOnlyDictionary<double, Expectation> Integrate(string name)
    {
        var curve = new ScanCurve(Points(name));
        return new OrderedDictionary<double, Expectation>(
            _results.Keys.Select(value => KeyValuePair.Create(value, new Expectation(curve.Integral(First, value).Estimate))));
    }

    /// <summary>The value at which a quantity's real part has a level. It runs up to 12 more points.</summary>
    /// <returns>Null if the results so far do not clearly pass the level.</returns>
    /// <inheritdoc cref="Integrate" path="/param"/>
    public Expectation? Find(string name, double level, CancellationToken cancellation = default)
    {
        Reading? found = LevelSearch.Find(Points(name), level, value =>
        {
            Run([value], cancellation);
            return new CurvePoint(value, _results[value].RealPartIfMeaningful(name));
        });
        return found is { Estimate: Estimate place } ? new Expectation(place) : null;
    }

    private IEnumerable<CurvePoint> Points(string name) =>
        _results.Select(one => new CurvePoint(one.Key, one.Value.RealPartIfMeaningful(name)));
}
