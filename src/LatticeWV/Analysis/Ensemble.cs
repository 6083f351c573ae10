using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Analysis;

/// <summary>
/// The measured rows of all chains, seen through a window of t. A row outside it keeps its place in the history with
/// F = 0, so that autocorrelations are those of the chain itself.
/// </summary>
internal sealed class Ensemble
{
    private const int MostBlocks = 1 << 14;

    private readonly Sample[][] _chains;
    private readonly int _block;
    private readonly Complex[][] _weights;

    // By observable, in the order of AllMeasurements.
    private readonly Dictionary<int, Complex[]> _improved;

    private Measurement[]? _inside;

    private Ensemble(Sample[][] chains, double spacing, Window window, int block, Dictionary<int, Complex[]> improved)
    {
        (_chains, Spacing, Window, _block, _improved) = (chains, spacing, window, block, improved);
        _weights = Inside(sample => sample.Weight);
        Count = chains.Sum(CountInside);
    }

    public Window Window { get; }

    /// <summary>Trajectories from one measurement to the next.</summary>
    public double Spacing { get; }

    /// <summary>The measurements inside the window.</summary>
    public int Count { get; }

    /// <summary>The measurements inside the window, in no special order.</summary>
    public Measurement[] Measurements => _inside ??= FindInside();

    /// <summary>Chain after chain, whatever the window.</summary>
    public Measurement[] AllMeasurements => [.. _chains.SelectMany(chain => Array.ConvertAll(chain, sample => sample.Measurement))];

    /// <summary>F on each of those, and 0 outside the window.</summary>
    public Complex[] AllWeights => [.. _chains.SelectMany(chain => Array.ConvertAll(chain, WeightInside))];

    /// <summary>|ΣF|²/Σ|F|²: how many measurements of equal weight and no phase these are worth, were they independent.</summary>
    public double WeightedCount
    {
        get
        {
            (Complex total, double squares) = (0, 0);
            foreach (Sample[] chain in _chains)
            {
                foreach (Sample sample in chain)
                {
                    Complex weight = WeightInside(sample);
                    (total, squares) = (total + weight, squares + (weight * Complex.Conjugate(weight)).Real);
                }
            }

            return Math.Pow(total.Magnitude, 2) / squares;
        }
    }

    /// <summary>The flow times of all measured rows, whatever the window.</summary>
    public Series FlowTimes => Series.Of(_chains, sample => sample.FlowTime, Spacing);

    public static Ensemble Of(IReadOnlyList<IReadOnlyList<Row>> chains, Window window)
    {
        Row[][] measured =
            [.. chains.Select(rows => rows.Where(row => row.Measurement is not null).ToArray()).Where(chain => chain.Length > 0)];
        int gaps = measured.Sum(chain => chain.Length - 1), index = 0;
        double spacing = gaps > 0 ? measured.Sum(chain => chain[^1].Number - chain[0].Number) / (double)gaps : 1;
        Sample[][] samples = Array.ConvertAll(measured, chain => Array.ConvertAll(chain, row => Sample.Of(row, index++)));
        return new Ensemble(samples, spacing, window, block: 1, improved: []);
    }

    /// <summary>
    /// Through another window. A long run is summed in blocks, which keeps errors and saves time, but overstates a small τ_int.
    /// </summary>
    public Ensemble Within(Window window) => new(_chains, Spacing, window, _chains.Sum(chain => chain.Length) / MostBlocks + 1, _improved);

    /// <summary>With what <see cref="ControlVariates.Improve"/> gives in the place of those observables.</summary>
    public Ensemble With(Dictionary<int, Complex[]> improved) => new(_chains, Spacing, Window, _block, improved);

    public bool Improves(int observable) => _improved.ContainsKey(observable);

    /// <summary>The same rows as TLT's lower rungs saw them. Null unless every row has one.</summary>
    public Ensemble? OnLowerRungs() => Measurements.Any(one => one.Rung is null)
        ? null
        : new(Array.ConvertAll(_chains, Sample.OnLowerRungs), Spacing, Window, _block, improved: []);

    /// <summary>⟨O⟩ = ⟨F O⟩/⟨F⟩.</summary>
    public Ratio Expectation(int observable) => Expectation(observable, (value, _) => value);

    /// <summary>The same for a function of O and of its row.</summary>
    public Ratio Expectation(int observable, Func<Complex, Measurement, Complex> function)
    {
        Complex[]? improved = _improved.GetValueOrDefault(observable);
        Complex Value(Sample sample) => improved?[sample.Index] ?? sample.Measurement.Observables[observable];
        return new(Inside(sample => sample.Weight * function(Value(sample), sample.Measurement)), _weights, _block * Spacing);
    }

    public Ratio Expectation(Func<Measurement, Complex> value) =>
        new(Inside(sample => sample.Weight * value(sample.Measurement)), _weights, _block * Spacing);

    /// <summary>The estimates without control variates, if the history is long enough to be summed in blocks.</summary>
    public ObservableEstimate[]? LongEstimatesOf(IReadOnlyList<Observable> observables)
    {
        if (_block > 1 || LongHistories.BlockOf(_chains) is not (> 1 and int block))
        {
            return null;
        }

        IEnumerable<Measurement[]> rows = _chains.Select(chain => Array.ConvertAll(chain, sample => sample.Measurement));
        return LongEstimates.Of(observables, [.. rows.Zip(_weights)], block, Spacing);
    }

    /// <summary>Of |F|.</summary>
    public Tail WeightTail() => Tail.OfModuli(_weights);

    /// <summary>⟨F⟩/⟨|F|⟩.</summary>
    public Ratio AveragePhase() =>
        new(_weights, Inside(sample => RowAverage.ModulusOf(sample.Measurement)), _block * Spacing) { HasModulus = true };

    /// <summary>The part of ⟨F⟩ that comes from some of the flow times.</summary>
    public Ratio Share(Window part) =>
        new(Inside(sample => part.Contains(sample.FlowTime) ? sample.Weight : 0), _weights, _block * Spacing);

    /// <summary>The plain mean over the window, without F.</summary>
    public Estimate Mean(Func<Measurement, double> value) =>
        new Ratio(Inside(sample => value(sample.Measurement)), Inside(_ => 1), _block * Spacing).Estimate().Re;

    /// <summary>The same over the rows where it is a number.</summary>
    public Estimate MeanOfKnown(Func<Measurement, double> value) => new Ratio(
        Inside(sample => value(sample.Measurement) is var x && !double.IsNaN(x) ? x : 0),
        Inside(sample => double.IsNaN(value(sample.Measurement)) ? 0 : 1),
        _block * Spacing).Estimate().Re;

    /// <summary>A quantity on all measured rows, whatever the window.</summary>
    public Series Trace(Func<Measurement, double> value) => Series.Of(_chains, sample => value(sample.Measurement), Spacing);

    private Complex WeightInside(Sample sample) => Window.Contains(sample.FlowTime) ? sample.Weight : 0;

    private int CountInside(Sample[] chain) => chain.Count(sample => Window.Contains(sample.FlowTime));

    private Measurement[] FindInside()
    {
        var inside = new Measurement[Count];
        int found = 0;
        foreach (Sample[] chain in _chains)
        {
            foreach (Sample sample in chain)
            {
                if (Window.Contains(sample.FlowTime))
                {
                    inside[found++] = sample.Measurement;
                }
            }
        }

        return inside;
    }

    private Complex[][] Inside(Func<Sample, Complex> value) => Array.ConvertAll(_chains, chain =>
    {
        var sums = new Complex[(chain.Length + _block - 1) / _block];
        for (int i = 0; i < chain.Length; i++)
        {
            if (Window.Contains(chain[i].FlowTime))
            {
                sums[i / _block] += value(chain[i]);
            }
        }

        return sums;
    });

    /// <param name="Index">In <see cref="AllMeasurements"/>.</param>
    private readonly record struct Sample(int Index, double FlowTime, Complex Weight, Measurement Measurement)
    {
        public static Sample Of(Row row, int index) => new(index, row.Update.FlowTime, row.Measurement!.Weight, row.Measurement);

        public static Sample[] OnLowerRungs(Sample[] chain) => Array.ConvertAll(chain, sample => sample.OnLowerRung());

        private Sample OnLowerRung() => Measurement.Rung is (var t, var weight, var observables)
            ? new(Index, t, weight, Measurement with { Weight = weight, Observables = observables })
            : this;
    }
}
