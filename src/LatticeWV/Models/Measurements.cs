using LatticeWV.Models.Local;

namespace LatticeWV.Models;

/// <summary>The observables of a <see cref="LocalModel"/>. V counts the sites of the lattice, and V_s those of a time slice.</summary>
/// <remarks>Give isReal: false to one whose expectation value is complex, or the run warns of its imaginary part.</remarks>
/// <typeparam name="T">The number type.</typeparam>
public sealed class Measurements<T>
    where T : unmanaged, IComplexNumber<T>
{
    private readonly int _slices;

    internal Measurements(int slices) => _slices = slices;

    internal List<(Measurement Measurement, T[] Values)> All { get; } = [];

    /// <summary>Measures (1/V) Σ_x value. Values of one name add up.</summary>
    public void Mean(string name, T value, bool isReal = true)
    {
        int known = All.FindIndex(one => one.Measurement.Kind == MeasurementKind.Mean && one.Measurement.Name == name);
        if (known < 0)
        {
            All.Add((new Measurement(MeasurementKind.Mean, name, 1, isReal), [value]));
            return;
        }

        (Measurement earlier, T[] sum) = All[known];
        All[known] = (earlier with { IsReal = earlier.IsReal && isReal }, [sum[0] + value]);
    }

    /// <summary>
    /// Measures name_τ = (1/V) Σ_t A(t) B(t + τ) for every τ, where A and B are the sums of source and sink over a time slice.
    /// </summary>
    public void SliceCorrelator(string name, T source, T sink, bool isReal = true) =>
        All.Add((new Measurement(MeasurementKind.SliceCorrelator, name, _slices, isReal), [source, sink]));

    /// <summary>
    /// Measures name_t = (1/V_s) Σ_n source(0, n) sink(t, n) for t = 0…lastTime: both at one place n, with the source at time 0.
    /// It serves where the action changes with time.
    /// </summary>
    public void PointCorrelator(string name, T source, T sink, int lastTime, bool isReal = true)
    {
        if (lastTime < 0 || lastTime >= _slices)
        {
            throw new ArgumentException($"the correlator {name} cannot reach time {lastTime}: times run from 0 to {_slices - 1}");
        }

        All.Add((new Measurement(MeasurementKind.PointCorrelator, name, lastTime + 1, isReal), [source, sink]));
    }

    /// <summary>Measures (1/V_s) Σ_n tr[M(0, n) M(1, n) …]/N, with the product once around time.</summary>
    public void PolyakovLoop(string name, LinkMatrix<T> matrix, bool isReal = true) =>
        All.Add((new Measurement(MeasurementKind.PolyakovLoop, name, 1, isReal) { Order = matrix.Order }, [.. matrix.Elements]));
}
