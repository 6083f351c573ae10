using LatticeWV.Lattices;
using LatticeWV.Models.Local.Links;

namespace LatticeWV.Models.Local;

/// <summary>Sums values at the sites into observables, by the formulas of <see cref="Measurements{T}"/>. Collective.</summary>
internal sealed class MeasurementSums(Measurement[] measurements, Lattice lattice)
{
    private readonly int _slices = lattice.Extents[0];
    private readonly int _ownSitesPerSlice = lattice.Box.Stride(0);

    private long SitesPerSlice => lattice.Volume / _slices;

    private Complex[] SliceSums => field ??= new Complex[2 * _slices];

    private Complex[] FirstSlice => field ??= new Complex[SitesPerSlice];

    private Dictionary<int, TimeLoops> Loops => field ??=
        measurements.Select(one => one.Order).Where(order => order > 0).Distinct().ToDictionary(n => n, n => new TimeLoops(lattice, n));

    /// <param name="atSites">Has <see cref="Formula.Measured"/> as its components.</param>
    public void Take(Field atSites, Span<Complex> observables)
    {
        int component = 0, filled = 0;
        foreach (Measurement measurement in measurements)
        {
            Span<Complex> values = observables.Slice(filled, measurement.Count);
            switch (measurement.Kind)
            {
                case MeasurementKind.Mean:
                    values[0] = Mean(atSites, component++);
                    break;
                case MeasurementKind.Product:
                    values[0] = SumOfProducts(atSites, ref component, measurement.Factors);
                    break;
                case MeasurementKind.SliceCorrelator:
                    CorrelateSlices(atSites, source: component++, sink: component++, values);
                    break;
                case MeasurementKind.MeanCorrelator:
                    CorrelateMeans(atSites, source: component++, sink: component++, values);
                    break;
                case MeasurementKind.PolyakovLoop:
                    values[0] = Loops[measurement.Order].MeanTrace(atSites, component);
                    component += measurement.Order * measurement.Order;
                    break;
                case MeasurementKind.Meson: // Its determinant fills it.
                    break;
                default:
                    CorrelatePoints(atSites, source: component++, sink: component++, values);
                    break;
            }

            filled += measurement.Count;
        }
    }

    private Complex SumOfProducts(Field atSites, ref int component, IReadOnlyList<int> factors)
    {
        Complex sum = 0;
        for (int term = 0; term < factors.Count; term++)
        {
            Complex product = 1;
            for (int factor = 0; factor < factors[term]; factor++)
            {
                product *= Mean(atSites, component++);
            }

            sum += product;
        }

        return sum;
    }

    private Complex Mean(Field atSites, int component)
    {
        Span<Complex> mean = [atSites.LocalSum(component) / lattice.Volume];
        lattice.Communicator.Sum(mean);
        return mean[0];
    }

    // The sources' sums, and then the sinks'.
    private void SumSlices(Field atSites, int source, int sink)
    {
        Array.Clear(SliceSums);
        Span<Complex> sources = SliceSums.AsSpan(0, _slices), sinks = SliceSums.AsSpan(_slices);
        for (int site = 0; site < lattice.Layout.Sites; site++)
        {
            sources[Time(site)] += atSites[source, site];
            sinks[Time(site)] += atSites[sink, site];
        }

        lattice.Communicator.Sum(SliceSums);
    }

    private void CorrelateMeans(Field atSites, int source, int sink, Span<Complex> correlator)
    {
        SumSlices(atSites, source, sink);
        for (int t = 0; t < correlator.Length; t++)
        {
            correlator[t] = SliceSums[0] / SitesPerSlice * SliceSums[_slices + t] / SitesPerSlice;
        }
    }

    private void CorrelateSlices(Field atSites, int source, int sink, Span<Complex> correlator)
    {
        SumSlices(atSites, source, sink);
        Span<Complex> sources = SliceSums.AsSpan(0, _slices), sinks = SliceSums.AsSpan(_slices);
        for (int tau = 0; tau < _slices; tau++)
        {
            Complex sum = 0;
            for (int t = 0; t < _slices; t++)
            {
                sum += sources[t] * sinks[(t + tau) % _slices];
            }

            correlator[tau] = sum / lattice.Volume;
        }
    }

    private void CorrelatePoints(Field atSites, int source, int sink, Span<Complex> correlator)
    {
        Array.Clear(FirstSlice);
        for (int site = 0; site < lattice.Layout.Sites && Time(site) == 0; site++)
        {
            FirstSlice[Place(site)] = atSites[source, site];
        }

        lattice.Communicator.Sum(FirstSlice);
        correlator.Clear();
        for (int site = 0; site < lattice.Layout.Sites && Time(site) < correlator.Length; site++)
        {
            correlator[Time(site)] += FirstSlice[Place(site)] * atSites[sink, site] / SitesPerSlice;
        }

        lattice.Communicator.Sum(correlator);
    }

    private int Time(int site) => lattice.Box.Origin[0] + site / _ownSitesPerSlice;

    private long Place(int site) => lattice.GlobalSite(site) % SitesPerSlice;
}
