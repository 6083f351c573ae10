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

    internal List<(string Name, string Parameter)> Derivatives { get; } = [];

    internal List<(string Name, string? Fermion, DiracOperator<T> Operator)> Bilinears { get; } = [];

    internal List<(string Name, string? Fermion, DiracOperator<T> Source, DiracOperator<T> Sink, bool IsSinglet)> Mesons { get; } = [];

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
    /// Measures A B … on each configuration, where A = (1/V) Σ_x factors[0], B = (1/V) Σ_x factors[1] and so on: what a
    /// susceptibility or a Binder cumulant is made of. Products of one name add up.
    /// </summary>
    public void Product(string name, IReadOnlyList<T> factors, bool isReal = true)
    {
        if (factors.Count == 0)
        {
            throw new ArgumentException($"the product {name} has no factors");
        }

        int known = All.FindIndex(one => one.Measurement.Kind == MeasurementKind.Product && one.Measurement.Name == name);
        if (known < 0)
        {
            All.Add((new Measurement(MeasurementKind.Product, name, 1, isReal) { Factors = [factors.Count] }, [.. factors]));
            return;
        }

        (Measurement earlier, T[] values) = All[known];
        Measurement both = earlier with { IsReal = earlier.IsReal && isReal, Factors = [.. earlier.Factors, factors.Count] };
        All[known] = (both, [.. values, .. factors]);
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
    public void PointCorrelator(string name, T source, T sink, int lastTime, bool isReal = true) =>
        All.Add((new Measurement(MeasurementKind.PointCorrelator, name, TimesUpTo(lastTime, name), isReal), [source, sink]));

    /// <summary>Measures name_t = A(0) B(t) for t = 0…lastTime, where A and B are the means of source and sink over a slice.</summary>
    public void MeanCorrelator(string name, T source, T sink, int lastTime, bool isReal = true) =>
        All.Add((new Measurement(MeasurementKind.MeanCorrelator, name, TimesUpTo(lastTime, name), isReal), [source, sink]));

    /// <summary>Measures (1/V_s) Σ_n tr[M(0, n) M(1, n) …]/N, with the product once around time.</summary>
    public void PolyakovLoop(string name, LinkMatrix<T> matrix, bool isReal = true) =>
        All.Add((new Measurement(MeasurementKind.PolyakovLoop, name, 1, isReal) { Order = matrix.Order }, [.. matrix.Elements]));

    /// <summary>The same for a number at each site, such as a U(1) link: (1/V_s) Σ_n Π_t value(t, n).</summary>
    public void TimeProduct(string name, T value, bool isReal = true) =>
        All.Add((new Measurement(MeasurementKind.PolyakovLoop, name, 1, isReal) { Order = 1 }, [value]));

    /// <summary>Measures (1/V) ∂ln Z/∂p = −(1/V) ∂S/∂p, determinants included. It adds to a mean of the same name.</summary>
    /// <param name="name">Of the observable.</param>
    /// <param name="parameter">The name that the action gave p in <see cref="ActionTerms{T}.Parameter"/>.</param>
    /// <param name="isReal">Whether the expectation value is real.</param>
    public void Derivative(string name, string parameter, bool isReal = true)
    {
        Mean(name, T.Zero, isReal);
        Derivatives.Add((name, parameter));
    }

    /// <summary>Measures (power/V) tr(D⁻¹B), and returns B for you to fill in. It adds to a mean of the same name.</summary>
    /// <param name="name">Of the observable.</param>
    /// <param name="determinant">The name of D. It may be left out if the model has only one.</param>
    /// <param name="isReal">Whether the expectation value is real.</param>
    public DiracOperator<T> Bilinear(string name, string? determinant = null, bool isReal = true)
    {
        Mean(name, T.Zero, isReal);
        Bilinears.Add((name, determinant, new DiracOperator<T>()));
        return Bilinears[^1].Operator;
    }

    /// <summary>
    /// Measures name_τ = ⟨A(0) B(τ)⟩/V_s for every τ, where A and B are the sums of ψ̄ source ψ and ψ̄ sink ψ over a time slice.
    /// With the power f that is (f² tr[D⁻¹A] tr[D⁻¹B] − f tr[D⁻¹A D⁻¹B])/V_s.
    /// </summary>
    /// <param name="name">Of the correlator.</param>
    /// <param name="source">The block of A at this site.</param>
    /// <param name="sink">The block of B at this site.</param>
    /// <param name="isSinglet">If false, A and B join two different flavours, which leaves −tr[D⁻¹A D⁻¹B]/V_s and needs f ≥ 2.</param>
    /// <param name="determinant">The name of D. It may be left out if the model has only one.</param>
    /// <param name="isReal">Whether the expectation value is real.</param>
    public void Meson(
        string name, FermionBlock<T> source, FermionBlock<T> sink, bool isSinglet = true, string? determinant = null, bool isReal = true)
    {
        All.Add((new Measurement(MeasurementKind.Meson, name, _slices, isReal), []));
        Mesons.Add((name, determinant, new DiracOperator<T>(), new DiracOperator<T>(), isSinglet));
        Mesons[^1].Source.OnSite(source);
        Mesons[^1].Sink.OnSite(sink);
    }

    /// <summary>The index among the observables of a mean, or of a meson's first time.</summary>
    internal int PlaceOf(string name, MeasurementKind kind = MeasurementKind.Mean) =>
        All.Select(one => one.Measurement).TakeWhile(one => one.Name != name || one.Kind != kind).Sum(one => one.Count);

    private int TimesUpTo(int lastTime, string name) => lastTime >= 0 && lastTime < _slices
        ? lastTime + 1
        : throw new ArgumentException($"the correlator {name} cannot reach time {lastTime}: times run from 0 to {_slices - 1}");
}
