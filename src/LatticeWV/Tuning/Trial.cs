using System.Runtime.InteropServices;
using LatticeWV.Analysis;
using LatticeWV.Analysis.Diagnostics;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Tuning;

/// <summary>What rows with the very settings that would be frozen have shown: the same measurement for every method.</summary>
/// <param name="Rows">Of all chains together.</param>
/// <param name="WorkPerRow">Counted work.</param>
/// <param name="Penalty">1/|average phase|², with what uneven weights add. Without a signal, the least that it can be.</param>
internal sealed record Trial(double Rows, double WorkPerRow, double Penalty, bool HasSignal)
{
    /// <summary>They give an error to a quarter.</summary>
    public const int FewestRows = 32;

    // A phase stands out by four errors once there are so many rows for each unit of the penalty.
    private const double RowsPerPenalty = 16;

    // A wide angle need not be Gaussian. So much of its variance is believed, less two errors.
    private const double BelievedShare = 0.8;

    /// <summary>The likeliest ln of the penalty. It ranks methods that have no signal.</summary>
    public double LogPenalty { get; init; } = Math.Log(Penalty);

    /// <summary>Rows × error²/⟨|O − R|²⟩, with the phase and the autocorrelation: a geometric mean over the first observables.</summary>
    public double RowsPerSample { get; init; } = Penalty;

    /// <summary>That ⟨|O − R|²⟩, which differs between surfaces. NaN if it is not known.</summary>
    public double Scatter { get; init; } = double.NaN;

    public double AveragePhase { get; init; } = double.NaN;

    /// <summary>By the clock. No choice of a method rests on it.</summary>
    public double SecondsPerRow { get; init; }

    /// <inheritdoc cref="SamplerWishes.SectorWeight"/>
    public double SectorWeight { get; init; }

    /// <summary>Whether the winding never changed, though several rows should have been in other sectors.</summary>
    public bool IsFrozen { get; init; }

    /// <inheritdoc cref="MotionReadings.AreStuck"/>
    public bool IsStuck { get; init; }

    /// <summary>The work of a sample, were the rows independent.</summary>
    public double LeastPrice => WorkPerRow * Penalty;

    /// <summary>Returns the plan with the settings that were tried.</summary>
    /// <param name="watchesSectors">False for a method that sums over them.</param>
    public static (Plan Plan, Trial Trial) Run(Plan plan, int rows, bool watchesSectors)
    {
        Instrument[] sectors = watchesSectors && SectorShift.Exists(plan.Model) ? [new SectorMeter()] : [];
        (Plan tried, Tally tally) = plan.Sample(rows, settling: 2, [new PhaseMeter(), new BlockMeter(), .. sectors]);
        double made = tally[MotionReadings.Sweeps].Count, weight = SectorMeter.WeightOfNeighbours(tally);
        Trial trial = Judge(tally, plan, made) with
        {
            SecondsPerRow = tally[MotionReadings.Seconds].Sum / tally[MotionReadings.Work].Count,
            IsStuck = MotionReadings.AreStuck(tally),
            SectorWeight = Round.Tidy(weight),
            IsFrozen = weight * made > RowsPerPenalty && !SectorMeter.HasMoved(tally),
        };
        return (tried with { Pacing = plan.Pacing with { Size = tried.Settings.Stride.Size } }, trial);
    }

    private static Trial Judge(Tally tally, Plan plan, double rows)
    {
        Complex[] weights = BlockMeter.Sums(tally, BlockMeter.Weight), moduli = BlockMeter.Sums(tally, BlockMeter.Modulus);
        ComplexEstimate phase = new Ratio([weights], [moduli], spacing: 1) { HasModulus = true }.Estimate();
        double unevenness = Math.Pow(tally[BlockMeter.Moduli].Rms / tally[BlockMeter.Moduli].Mean, 2);
        double work = tally[MotionReadings.Work].Mean;
        double penalty = unevenness / Math.Pow(phase.Value.Magnitude, 2), moved = tally[MotionReadings.SquareDistance].Count;
        if (Significance.IsResolved(phase) && moved > RowsPerPenalty / 2 * penalty)
        {
            double[] inRows = [.. plan.Model.Observables.Take(ScatterReadings.MostObservables).Select((observable, index) =>
            {
                (Estimate re, Estimate im) = new Ratio([BlockMeter.Sums(tally, index)], [weights], spacing: 1).Estimate();
                double square = re.Error * re.Error + (observable.IsReal ? 0 : im.Error * im.Error);
                return Math.Log(rows * square / ScatterReadings.OfOne(tally, index));
            }).Where(double.IsFinite)];
            return new Trial(rows, work, penalty, HasSignal: true)
            {
                RowsPerSample = inRows.Length > 0 ? Math.Max(penalty / 2, Math.Exp(inRows.Average())) : penalty,
                Scatter = ScatterReadings.Of(tally),
                AveragePhase = phase.Value.Magnitude,
            };
        }

        // The variance of an angle that is known whole gives the phase of a large lattice before its average does.
        (double variance, bool isResolved) = PhaseMeter.Variance(tally, plan.Model.IsEntire);
        double logPenalty = variance + Math.Log(double.MaxNumber(unevenness, 1));
        double leastLogPenalty = BelievedShare * logPenalty * (1 - 2 * Math.Sqrt(2 / rows));
        return isResolved && logPenalty < Math.Log(moved / 2) && variance < Math.Log(RowsPerPenalty)
            ? new Trial(rows, work, Math.Exp(logPenalty), HasSignal: true) { AveragePhase = Math.Exp(-variance / 2) }
            : new Trial(rows, work, Math.Max(rows / RowsPerPenalty, Math.Exp(leastLogPenalty)), HasSignal: false)
            {
                LogPenalty = logPenalty,
            };
    }

    /// <summary>F O, F and |F|, summed over all chains in each part of the round.</summary>
    private sealed class BlockMeter : Instrument
    {
        public const int Weight = ScatterReadings.MostObservables, Modulus = Weight + 1;

        private const int Width = 2 * (Modulus + 1);

        private static readonly Reading Blocks = new("blocks");

        public static Reading Moduli { get; } = new("modulus");

        public static Complex[] Sums(Tally tally, int column) =>
        [
            .. tally.SumOf(Blocks).Chunk(Width)
                .Where(block => block[2 * Modulus] > 0)
                .Select(block => new Complex(block[2 * column], block[2 * column + 1])),
        ];

        public override void Read(Sighting sighting, Tally tally)
        {
            (Complex weight, Complex[] observables) = (sighting.Measured.Weight, sighting.Measured.Observables);
            Span<Complex> sums = stackalloc Complex[Modulus + 1];
            for (int i = 0; i < Math.Min(Weight, observables.Length); i++)
            {
                sums[i] = weight * observables[i];
            }

            (sums[Weight], sums[Modulus]) = (weight, weight.Magnitude);
            tally.Accumulate(Blocks, MemoryMarshal.Cast<Complex, double>(sums), (int)(sighting.Progress * FewestRows) * Width);
            tally.Add(Moduli, weight.Magnitude);
        }
    }
}
